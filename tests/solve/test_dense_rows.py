"""Problems with enough dense rows for the blocked and the sparse forms of their stage, against dense algebra.

ROWMERGE_TEST_SEED chooses other problems.
"""
import os
import unittest
from types import SimpleNamespace

import numpy as np
import scipy.linalg
import scipy.sparse as sp

import rowmerge

SEED = int(os.environ.get("ROWMERGE_TEST_SEED", 0))
CONSTRAINT = rowmerge.Kind.CONSTRAINT


def scattered(rng, rows, columns, length):
    a = np.zeros((rows, columns))
    for row in a:
        row[rng.choice(columns, length, replace=False)] = rng.standard_normal(length)
    return a


def draw(number, full=False, constraints=0, redundant=0, missing=0, weak=0, close=0, heavy=1.0):
    """Blocks of three unknowns, linked by dense rows. The blocks lack `missing` rows, and `weak` ones are light.
    `close` dense equations nearly repeat others, and `redundant` constraints combine two others."""
    rng, n = np.random.default_rng([SEED, number]), 300
    a = scipy.linalg.block_diag(*(np.eye(3) + 0.2 * rng.standard_normal((n // 3, 3, 3))))[missing:]
    long = scattered(rng, 80 + constraints, n, n if full else 8)
    long[np.arange(2 * (missing + weak)), np.arange(2 * (missing + weak)) // 2] = 1
    long[40:40 + close] = long[20:20 + close] * (1 + 1e-7 * rng.standard_normal((close, n)))
    c = long[80:]
    c[:redundant] = c[redundant:2 * redundant] - 2 * c[2 * redundant:3 * redundant]
    w = np.r_[np.full(weak, 1e-8), np.ones(len(a) - weak), np.full(80, heavy)]
    return SimpleNamespace(a=np.r_[a, long[:80]], w=w, b=rng.standard_normal(len(w)), c=c, first_dense=len(a),
                           d=rng.standard_normal(constraints), redundant=redundant)


def pose(p, **options):
    problem = rowmerge.Problem(p.a.shape[1], **options)
    for i, (row, b, w) in enumerate(zip(p.a, p.b, p.w)):
        problem.add_row(np.flatnonzero(row), row[row != 0], b, w, dense=i >= p.first_dense)
    for row, d in zip(p.c, p.d):
        problem.add_row(np.flatnonzero(row), row[row != 0], d, kind=CONSTRAINT, dense=True)
    return problem


def reference(p):
    """By the null space of the constraints, with the heavy rows first."""
    n = p.a.shape[1]
    start = np.linalg.pinv(p.c, 1e-10) @ p.d if len(p.c) else np.zeros(n)
    free = scipy.linalg.null_space(p.c, 1e-10) if len(p.c) else np.eye(n)
    root = np.sqrt(p.w)[::-1]
    q, r, order = scipy.linalg.qr(root[:, None] * p.a[::-1] @ free, mode="economic", pivoting=True)
    gain = free[:, order] @ np.linalg.inv(r)
    return SimpleNamespace(x=start + gain @ (q.T @ (root * (p.b - p.a @ start)[::-1])), variances=(gain**2).sum(1),
                           redundancy=1 - (q**2).sum(1)[::-1])


def totals(sizes, rng):
    """A table to be held to its sums along each axis."""
    def sums(axis):
        c = sp.eye(1)
        for k, size in enumerate(sizes):
            c = sp.kron(c, np.ones((1, size)) if k == axis else sp.eye(size))
        return c
    c = sp.vstack([sums(axis) for axis in range(len(sizes))], "csr")
    problem = rowmerge.Problem(c.shape[1], threads=1)
    problem.add_rows(sp.eye(c.shape[1]), rng.standard_normal(c.shape[1]), 1 / rng.integers(1, 1000, c.shape[1]))
    problem.add_rows(c, c @ rng.standard_normal(c.shape[1]), kind=CONSTRAINT)
    return problem


MIXES = [{}, dict(constraints=70, redundant=3), dict(constraints=20, redundant=2, missing=6),
         dict(weak=9), dict(close=5),
         dict(constraints=10, missing=3, heavy=1e14)]


class DenseRows(unittest.TestCase):
    def assert_close(self, got, want, tolerance):
        self.assertLessEqual(abs(got - want).max(), tolerance * abs(want).max())

    def test_every_mix_agrees_with_dense_algebra_on_any_threads(self):
        for number, features in enumerate(mix | dict(full=full) for mix in MIXES for full in (False, True)):
            p = draw(number, **features)
            want = reference(p)
            with self.subTest(**features), pose(p, threads=1) as problem, pose(p, threads=3) as other:
                x = problem.solve()
                self.assert_close(x, want.x, 1e-10)
                self.assertEqual(x.tobytes(), other.solve().tobytes())
                self.assertEqual(problem.figure("dense_rows"), 80 + len(p.c))
                self.assertEqual(problem.figure("constraint_rank"), len(p.c) - p.redundant)
                self.assertEqual(list(np.flatnonzero(problem.dependent_constraints()[0])), list(range(3 * p.redundant)))
                self.assert_close(problem.variances(), want.variances, 1e-8)
                self.assert_close(problem.redundancy(), want.redundancy, 1e-8)

    def test_a_table_held_to_its_totals_keeps_them_sparse_and_within_the_prediction(self):
        with totals((150, 130), np.random.default_rng(SEED)) as problem:
            problem.solve()
            self.assertEqual((problem.figure("dense_rows"), problem.figure("constraint_rank")), (280, 279))
            self.assertLessEqual(abs(problem.residuals(CONSTRAINT)).max(), 1e-11)
            self.assertTrue(problem.dependent_constraints()[0].all())
            self.assertLessEqual(problem.figure("peak_bytes"), problem.figure("predicted_bytes"))
            self.assertLess(problem.figure("predicted_bytes"), 8 * 280 * 150 * 130)

    def test_the_rank_of_many_constraints_allows_for_their_rounding(self):
        """A tight tolerance stands in for ten times as many constraints."""
        with totals((17, 17, 17), np.random.default_rng(SEED)) as problem:
            problem.set_options(dense_rows=1, tolerance=1e-14)
            problem.solve()
            self.assertEqual(problem.figure("constraint_rank"), 17**3 - 16**3)

    def test_a_sparse_constraint_among_dependent_dense_ones_is_named(self):
        p = draw(0, constraints=30)
        p.c[5] = p.c[9] + np.eye(300)[7]
        with pose(p) as problem:
            for j in (7, 8):
                problem.add_row([j], [1.0], 0, kind=CONSTRAINT)
            problem.solve()
            self.assertEqual(list(np.flatnonzero(problem.dependent_constraints()[0])), [5, 9, 30])


if __name__ == "__main__":
    unittest.main()
