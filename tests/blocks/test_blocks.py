"""Blocks nested three deep against the plain solver, and the guards of their interface."""
import contextlib
import itertools
import pickle
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import rowmerge
from mixes import FEATURES, SEED, SIZE, assert_close, draw, pose, solve
from rowmerge import Block, InputError


class Node:
    """The rows of some parts. A leaf has them itself; any other node has the blocks of its two halves."""

    def __init__(self, p, part, parts, **options):
        inside = np.isin(part, parts)
        self.children = [Node(p, part, half, **options) for half in np.array_split(parts, 2) if len(parts) > 1]
        self.rows = np.flatnonzero(inside & (len(parts) == 1))
        self.columns = np.unique(np.concatenate([p.rows[self.rows].indices, *(c.junction for c in self.children)]))
        self.junction = np.intersect1d(self.columns, p.rows[~inside].indices)[::-1]
        self.problem = pose(p, self.rows, self.columns, **options)
        for child in self.children:
            self.problem.add_block(child.problem.reduce(child.place(child.junction)), self.place(child.junction))

    def place(self, columns):
        return np.searchsorted(self.columns, columns)

    def solved(self):
        """Yields this node and those below, each solved with its complement."""
        self.x = solve(self.problem)
        yield self
        for number, child in enumerate(self.children):
            child.problem.add_block(self.problem.complement(number), child.place(child.junction))
            yield from child.solved()

    def substitute(self, values, x):
        x[self.columns] = values
        for child in self.children:
            child.substitute(child.problem.substitute(x[child.junction]), x)


def share_out(p, parts, seed):
    """By nested dissection, or in bands. Rows of the same part are correlated in some problems."""
    if seed % 2:
        part = np.concatenate(pose(p).partition(parts))
    else:
        part = np.array([row.indices[:1].sum() * parts // p.n for row in p.rows])
    if seed % 3 == 0 and not p.has & {"weights", "stiff"}:
        p.covariance = sp.identity(np.sum(~p.hard), format="lil")
        for members in (np.flatnonzero((part == k) & ~p.hard)[:5] for k in range(parts)):
            p.covariance[np.ix_(members, members)] = 0.6 + 0.9 * np.eye(len(members))
        p.covariance = p.covariance.tocsr()
    return part


def compare(p, seed):
    """The datum of blocks is the top problem's. The plain solver is told so, where that settles all."""
    top = Node(p, share_out(p, 8, seed), np.arange(8))
    plain = pose(p)
    plain.set_datum(np.isin(np.arange(p.n), top.columns))
    x, substituted = solve(plain), np.zeros((p.n, p.sides))
    top.substitute(solve(top.problem), substituted)
    unused = p.n - len(np.unique(p.rows.indices))
    settled = (plain.figure("datum_defect") or 0) == unused
    tolerance = 1e-6 if "stiff" in p.has else 1e-9
    assert_close(p.rows @ substituted * (p.weights > 0)[:, None], p.rows @ x * (p.weights > 0)[:, None], tolerance,
                 "substituted rows")
    if settled:
        assert_close(substituted, x, tolerance, "substituted x")
    variances, redundancy, residuals = plain.variances(), plain.redundancy(), plain.residuals()
    for node in top.solved():
        for key in ("whole_rank", "degrees_of_freedom"):
            assert node.problem.figure(key) == plain.figure(key), f"{key}: {node.problem.figure(key)}"
        for key in ("sigma0", "residual_norm", "constraint_residual_norm"):
            assert_close(node.problem.figure(key), plain.figure(key), tolerance, key, 1e-1)
        if "stiff" in p.has and "interior is doubtful" in " ".join(node.problem.warnings()):
            continue
        own = node.rows[~p.hard[node.rows]]
        used = p.weights[own] > 0
        assert_close(node.problem.residuals()[:len(own)][used], residuals[own][used], tolerance, "residuals", 1)
        assert_close(node.problem.redundancy()[:len(own)], redundancy[own], tolerance, "redundancy", 1)
        if settled:
            assert_close(node.x, x[node.columns], tolerance, "x", np.abs(x).max())
            assert_close(node.problem.variances(), variances[node.columns], tolerance, "variances", variances.max())


class Nested(unittest.TestCase):
    def test_each_pair_of_features(self):
        for seed, pair in enumerate(itertools.combinations(FEATURES[:-1], 2), 1000 * SEED):
            with self.subTest(seed=seed, features=pair):
                compare(draw(seed, pair), seed)

    def test_random_mixes(self):
        for seed in range(1000 * SEED, 1000 * SEED + 30 * SIZE):
            with self.subTest(seed=seed, features=draw(seed).has):
                compare(draw(seed), seed)

    def test_faint_entries_in_constraints_are_right_or_warned_of(self):
        """A block cannot delay a pivot beyond its junction."""
        right = 0
        for seed in range(1000 * SEED, 1000 * SEED + 30):
            p, rng = draw(seed, ()), np.random.default_rng(seed)
            constraints = np.zeros((3, p.n))
            for row in constraints:
                row[rng.choice(p.n, 6, replace=False)] = [1, -2, 3, *[10 ** -rng.uniform(2, 12)] * 3]
            p.rows, p.rhs = sp.vstack([p.rows, constraints]).tocsr(), np.vstack([p.rhs, np.ones((3, 1))])
            p.weights, p.hard = np.append(p.weights, [1] * 3), np.append(p.hard, [True] * 3)
            x = solve(pose(p))
            with self.subTest(seed=seed), contextlib.suppress(rowmerge.Untrustworthy):
                for node in Node(p, share_out(p, 8, 1), np.arange(8)).solved():
                    if "doubtful" not in " ".join(node.problem.warnings()):
                        assert_close(node.x, x[node.columns], 1e-8, "x", np.abs(x).max())
                        right += 1
        self.assertGreater(right, 30 * 15 / 3)

    def test_threads_give_the_same_bits(self):
        p = draw(SEED, FEATURES)
        part = share_out(p, 4, 1)
        one, three = ([node.x for node in Node(p, part, np.arange(4), threads=k).solved()] for k in (1, 3))
        self.assertEqual(pickle.dumps(one), pickle.dumps(three))


class Interface(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.path = Path(folder.name, "file")

    @staticmethod
    def line(names):
        """A levelled line, in which each step rises by 1."""
        problem = rowmerge.Problem(len(names))
        problem.add_rows(np.diff(np.eye(len(names)), axis=0), np.ones(len(names) - 1))
        problem.set_names(list(names))
        return problem

    def combined(self, block):
        top = rowmerge.Problem(2)
        top.add_row([0], [1], 10)
        top.add_block(block, [0, 1])
        return top

    def test_files_messages_and_checkpoints_keep_a_block(self):
        block = self.line("abcd").reduce([0, 3])
        block.save(self.path)
        loaded = Block.load(self.path)
        self.assertEqual((loaded.names(), loaded.figure("rank")), (["a", "d"], 2))
        self.combined(block).save(self.path)
        for top in (self.combined(loaded), self.combined(pickle.loads(pickle.dumps(block))),
                    rowmerge.Problem.load(self.path)):
            assert_close(solve(top), [10, 13], 1e-14, "x")
            self.assertEqual((top.figure("whole_rank"), top.figure("degrees_of_freedom")), (4, 0))
            self.assertEqual(top.complement(0).figure("complement"), 1)

    def test_any_damage_to_a_file_is_noticed(self):
        self.line("abcd").reduce([0, 3]).save(self.path)
        whole = self.path.read_bytes()
        for at in range(len(whole)):
            for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1:]):
                self.path.write_bytes(damaged)
                self.assertRaises(InputError, Block.load, self.path)

    def test_an_unknown_that_one_block_eliminated_is_refused_in_another(self):
        top = self.combined(self.line("abcd").reduce([0, 3]))
        with self.assertRaisesRegex(InputError, "eliminated"):
            top.add_block(self.line("abed").reduce([0, 3]), [0, 1])
        self.assertEqual(top.figure("blocks"), 1)

    def test_a_doubtful_rank_goes_up(self):
        problem = rowmerge.Problem(4, tolerance=1e-8)
        problem.add_rows([[1, 1, 1, 0], [0, 1, 1 + 3e-8, 1], [1, 0, 0, 1]], [1, 2, 3])
        top = self.combined(problem.reduce([0, 3]))
        solve(top)
        self.assertRegex(" ".join(top.warnings()), "interior is doubtful")

    def test_misuse(self):
        problem = self.line("abc")
        self.assertRaises(rowmerge.OutOfSequence, problem.substitute, [])
        self.assertRaisesRegex(InputError, "listed twice", problem.reduce, [1, 1])
        self.assertRaises(InputError, problem.reduce, [3])
        top = self.combined(problem.reduce([0, 2]))
        self.assertRaisesRegex(InputError, "not finite", problem.substitute, [0, np.nan])
        problem.add_row([0], [1])
        self.assertRaises(rowmerge.OutOfSequence, problem.substitute, [0, 1])
        self.assertRaisesRegex(InputError, "with blocks", top.set_weights, None)
        solve(top)
        self.assertRaises(InputError, top.complement, 1)


if __name__ == "__main__":
    unittest.main()
