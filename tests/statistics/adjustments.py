"""Seeded problems of every mix, and their statistics by the definitions, from dense matrices."""
from types import SimpleNamespace

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp

import rowmerge

FEATURES = ("constraints", "dense", "free", "datum", "blocks", "band", "masked", "units", "heavy")


def sparse_rows(rng, m, n, differences):
    a = np.zeros((m, n))
    for row in a:
        columns = (rng.integers(n) + rng.choice(min(n, 6), rng.integers(2, 4), replace=False)) % n
        row[columns] = rng.choice([-2, -1, 1, 2, 3], len(columns))
        row[columns[0]] -= row.sum() * differences
    return a


def covariance(rng, m, features):
    """A band over shuffled or consecutive rows, and small full blocks among the others."""
    s, order = np.eye(m), rng.permutation(m) if rng.random() < 0.5 else np.arange(m)
    first = 70 if "band" in features else 0
    if first:
        root = np.eye(first) + sum(np.diag(rng.uniform(0.1, 0.45, first - k), -k) for k in range(1, rng.integers(2, 4)))
        s[np.ix_(order[:first], order[:first])] = root @ root.T
    while "blocks" in features and first < m:
        block = order[first:first + rng.integers(1, 6)]
        root = rng.standard_normal((len(block), 2))
        s[np.ix_(block, block)] += root @ root.T
        first += len(block)
    return s


def draw(rng, features):
    n = int(rng.integers(4, 30))
    m = int(rng.integers(n, 3 * n)) + 70 * ("band" in features)
    free = "free" in features or "datum" in features
    a = sparse_rows(rng, m, n, free)
    dense = (rng.random(m) < 3 / m) & ("dense" in features)
    a[dense] = rng.integers(-3, 4, (dense.sum(), n))
    a[dense, 0] -= a[dense].sum(1) * (free and rng.random() < 0.5)
    if free:
        a[:, rng.integers(n)] = a[:, rng.integers(n)] * rng.integers(2)
    else:
        a = np.r_[a, np.eye(n)]
    m = len(a)
    c = sparse_rows(rng, rng.integers(1, 4) * ("constraints" in features), n, free)
    unit = 2.0 ** rng.integers(-6, 7, n) if "units" in features else np.ones(n)
    w = rng.uniform(0.5, 4, m) * np.where((rng.random(m) < 0.1) & ("masked" in features), 0, 1)
    w[rng.integers(m)] *= 1e4 if "heavy" in features else 1
    return SimpleNamespace(a=a * unit, b=rng.standard_normal((m, 2)), w=w, s=covariance(rng, m, features), c=c * unit,
                           dense=np.r_[dense, np.zeros(m - len(dense), bool)], dense_c="dense" in features, unit=unit,
                           marked=rng.random(n) < 0.5 if "datum" in features else None)


def random_options(rng):
    """Small blocks and tasks, which also send the leverages through square roots; and each kind of null space."""
    choices = dict(ordering=["auto", "natural", "nd"], merge=["givens", "householder"], task_flops=[0, 1],
                   amalgamation=[0, 1], basis_entries=[0, 0, 1, 40], dense_rows=["none"], panel_columns=[0, 2])
    return {key: values[rng.integers(len(values))] for key, values in choices.items()}


def add_equations(problem, p, first):
    for row, b, w, dense in zip(p.a[first:], p.b[first:], p.w[first:], p.dense[first:]):
        problem.add_row(np.flatnonzero(row), row[row != 0], b, w, dense=bool(dense))


def pose(p, **options):
    problem = rowmerge.Problem(p.a.shape[1], 2, **options)
    for k, row in enumerate(p.c):
        problem.add_row(np.flatnonzero(row), row[row != 0], [0, 0], kind=rowmerge.Kind.CONSTRAINT,
                        dense=p.dense_c and k == 0)
    add_equations(problem, p, 0)
    if np.count_nonzero(p.s) > len(p.s):
        problem.set_covariance(sp.coo_matrix(np.tril(p.s)))
    else:
        assert (p.s == np.eye(len(p.s))).all()
    if p.marked is not None:
        problem.set_datum(p.marked)
    return problem


def oracle(p):
    """x = G b, and all that follows from that. W has zeros for the rows that take no part."""
    (m, n), on = p.a.shape, p.w > 0
    s = p.s[np.ix_(on, on)] / np.sqrt(np.outer(p.w[on], p.w[on]))
    whiten = np.zeros((on.sum(), m))
    whiten[:, on] = la.inv(la.cholesky(s, lower=True))
    allowed = la.null_space(np.r_[p.c / p.unit, np.zeros((1, n))], 1e-10) / p.unit[:, None]
    null = la.null_space(np.r_[p.c, p.a[on]] / p.unit, 1e-10) / p.unit[:, None]
    root = allowed @ la.pinv(whiten @ p.a @ allowed, atol=1e-9)
    if null.size:
        null = la.qr(null, mode="economic")[0]
        root -= null @ (null.T @ root)
    if null.size and p.marked is not None and p.marked.any():
        root -= null @ la.pinv(null[p.marked], atol=1e-9) @ root[p.marked]
    g, weight = root @ whiten, whiten.T @ whiten
    complement = np.eye(m) - p.a @ g
    variances = np.full(m, np.inf)
    variances[on] = np.diag(s) - ((p.a[on] @ root) ** 2).sum(1)
    return SimpleNamespace(g=g, q=root @ root.T, x=g @ p.b, v=-complement @ p.b, weight=weight, null=null, on=on,
                           redundancy=np.diag(complement), tested=weight @ complement, residual_variances=variances)
