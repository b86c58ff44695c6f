"""Seeded problems on a grid, with any mix of the features that blocks must carry, and their plain solutions."""
import os
import warnings
from types import SimpleNamespace

import numpy as np
import scipy.sparse as sp

import rowmerge
from rowmerge import Kind

SEED, SIZE = int(os.environ.get("ROWMERGE_TEST_SEED", 0)), int(os.environ.get("ROWMERGE_TEST_SIZE", 1))
FEATURES = ("weights", "stiff", "constraints", "contradictory", "free", "loose", "dense", "units", "sides", "datum")


def local_rows(rng, side, count, free):
    """Each joins two to four neighbours. In a free network every row sums to zero."""
    rows = np.zeros((count, side * side))
    for row, corner in zip(rows, rng.integers(0, side - 1, (count, 2))):
        cell = corner[0] * side + corner[1] + rng.permutation([0, 1, side, side + 1])[:rng.integers(2, 5)]
        row[cell] = rng.integers(1, 9, len(cell)) * rng.choice((-1, 1), len(cell))
        row[cell[0]] -= row.sum() * free
    return rows


def draw(seed, features=None):
    rng = np.random.default_rng(seed)
    has = {name for name in FEATURES if rng.random() < 0.4} if features is None else set(features)
    side, free = int(rng.integers(4, 15)), "free" in has
    n, sides = side * side, 3 if "sides" in has else 1
    p = int(rng.integers(1, side)) * bool(has & {"constraints", "contradictory"})
    rows = local_rows(rng, side, 4 * n + p, free)
    if "dense" in has:
        for row in (*rows[:2], *rows[4 * n:][:1]):
            row[:] = rng.integers(-3, 4, n)
            row[0] -= row.sum() * free
    if "loose" in has:
        rows[:, rng.integers(n)] = 0
        for j in rng.integers(0, n - 1, 3):
            rows[:, j] = rows[:, j + 1] = rows[:, j] + rows[:, j + 1]
    if p:
        rows = np.vstack([rows, rows[-1] - rows[4 * n]])
    rhs = rows @ rng.integers(-5, 6, (n, sides))
    noisy = len(rows) if "contradictory" in has else 4 * n
    rhs[:noisy] += rng.standard_normal((noisy, sides))
    weights = rng.integers(0, 40, len(rows)) / 4 if "weights" in has else np.ones(len(rows))
    if "stiff" in has:
        weights[rng.integers(0, 4 * n, side)] *= 1e12
    if "units" in has:
        rows *= 2.0 ** rng.integers(-8, 9, n)
    return SimpleNamespace(has=has, n=n, sides=sides, rows=sp.csr_matrix(rows), rhs=rhs, weights=weights,
                           hard=np.arange(len(rows)) >= 4 * n, covariance=None,
                           datum=rng.random(n) < 0.2 if "datum" in has else None)


def pose(p, rows=None, columns=None, **options):
    """Some of the rows, on some of the columns. The equations keep their order, and so do the constraints."""
    rows = np.arange(len(p.hard)) if rows is None else rows
    columns = np.arange(p.n) if columns is None else columns
    problem = rowmerge.Problem(len(columns), p.sides, **options)
    for kind in (Kind.EQUATION, Kind.CONSTRAINT):
        mine = rows[p.hard[rows] == kind]
        correlated = p.covariance is not None and kind == Kind.EQUATION and len(mine)
        problem.add_rows(p.rows[mine][:, columns], p.rhs[mine], None if correlated else p.weights[mine], kind=kind)
        if correlated:
            problem.set_covariance(p.covariance[mine][:, mine])
    return problem


def solve(problem):
    problem.analyze()
    problem.factor()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return problem.solve()


def assert_close(actual, wanted, tolerance, what, least=0):
    error, size = np.abs(np.subtract(actual, wanted)).max(initial=0), np.abs(wanted).max(initial=least)
    assert error <= tolerance * size, f"{what}: off by {error:.1e} in {size:.1e}"
