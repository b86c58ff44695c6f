"""Wide and rank-deficient problems, datums and variances, in units from 1e-8 to 1e8, against exact answers.

An answer may be wrong by a hundred times its own estimate at most, unless it comes with a warning; and few
may come with one. ROWMERGE_TEST_SEED chooses other problems, and ROWMERGE_TEST_SIZE multiplies their number.
"""
import os
import random
import unittest
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

import rowmerge
from exact import minimise_in_turn

SEED, SIZE = int(os.environ.get("ROWMERGE_TEST_SEED", 0)), int(os.environ.get("ROWMERGE_TEST_SIZE", 1))
ROUNDING = 1e-13
DOUBTS = ("is doubtful", "ill-conditioned")


def sparse_row(rng, n, shape):
    row, start = [0] * n, rng.randrange(n)
    for _ in range({"network": 1, "long": 2 * n}.get(shape) or rng.randint(1, 4)):
        j = rng.randrange(n) if shape in ("scattered", "long") else (start + rng.randint(1, 4)) % n
        row[j] = rng.choice((-3, -2, -1, 1, 2, 3))
        row[start] -= row[j] * (shape == "network")
    return row


def whole_rows(rng, m, n, wide):
    """Small whole numbers, with some rows and columns that depend on others."""
    shape = rng.choice(("scattered", "banded", "network"))
    rows = [sparse_row(rng, n, "long" if wide and (i < 2 or rng.random() < 0.5) else shape) for i in range(m)]
    for _ in range(rng.randint(0, 2)):
        rows[rng.randrange(m)] = [x - y for x, y in zip(rng.choice(rows), rng.choice(rows))]
    for _ in range(rng.randint(0, 3)):
        j, one, other, factor = rng.randrange(n), rng.randrange(n), rng.randrange(n), rng.randint(-1, 2)
        for row in rows:
            row[j] = row[one] + factor * row[other]
    return rows


def draw(seed, wide=False, datum=False, mixed=False, stiff=False):
    """Decimal units round the entries, so the stored problem is only close to the one that is meant."""
    rng = random.Random(seed)
    n = rng.randint(44, 48) if wide else rng.randint(2, 12)
    m = rng.randint(2, 7) if wide else rng.randint(1, 2 * n)
    base, most = rng.choice(((10, 8), (10, 8), (2, 27), (10, 3)))
    unit = [Fraction(base) ** rng.randint(-most, most) for _ in range(n)]
    rows = [[entry * u for entry, u in zip(row, unit)] for row in whole_rows(rng, m, n, wide)]
    kinds = [rng.choice((0, 0, 0, 0, 0, 1, 1, 2, 3)) if mixed else 0 for _ in rows]
    weights = [Fraction(10) ** rng.randint(-12, 12) if stiff else Fraction(rng.randint(0, 9)) for _ in rows]
    share = rng.random()
    return SimpleNamespace(n=n, rows=rows, kinds=kinds, weights=weights, b=[rng.randint(-9, 9) for _ in rows],
                           marked=[int(rng.random() < share) for _ in range(n)] if datum else None,
                           options=dict(ordering=rng.choice(("auto", "amd" if wide else "natural")),
                                        basis_entries=rng.choice((0, 0, 0, 1))))


def exact(p):
    """x, the variances, the rank and the datum's defect. Side 0 is b, and the others are the equations' units."""
    equations = [i for i, kind in enumerate(p.kinds) if not kind & 1 and p.weights[i]]
    given = [(row, w, [b] + [int(i == e) for e in equations])
             for i, (row, w, b) in enumerate(zip(p.rows, p.weights, p.b))]
    norm = [([int(i == j) for j in range(p.n)], 1, [0] * (1 + len(equations))) for i in range(p.n)]
    levels = [[row for row, kind in zip(given, p.kinds) if kind & 1 == hard] for hard in (1, 0)]
    levels += [[row for row, mark in zip(norm, p.marked or []) if mark], norm]
    x, nullities = minimise_in_turn(p.n, 1 + len(equations), levels)
    variances = [sum(side[j] ** 2 / p.weights[e] for side, e in zip(x[1:], equations)) for j in range(p.n)]
    return SimpleNamespace(x=np.array(x[0], float), variances=np.array(variances, float), rank=p.n - nullities[1],
                           defect=nullities[2] if p.marked else None)


def pose(p):
    problem = rowmerge.Problem(p.n, **p.options)
    for row, kind, weight, b in zip(p.rows, p.kinds, p.weights, p.b):
        columns = [j for j in range(p.n) if row[j]]
        problem.add_row(columns, [float(row[j]) for j in columns], b, float(weight), kind=rowmerge.Kind(kind & 1),
                        dense=kind > 1)
    if p.marked:
        problem.set_datum(p.marked)
    return problem


def distance(got, want, size, floor):
    """Relative, in the scaled unknowns and in the caller's units. An answer of zero has only the first."""
    scaled = abs((got - want) * size).max() / max(abs(want * size).max(), floor)
    return max(scaled, abs(got - want).max() / abs(want).max()) if abs(want * size).max() > floor else scaled


def judge(p, want):
    """"right", "warned", or what is wrong."""
    with pose(p) as problem:
        try:
            x, variances = problem.solve(), problem.variances()
        except rowmerge.Untrustworthy:
            return "warned"
        if any(doubt in warning for warning in problem.warnings() for doubt in DOUBTS):
            return "warned"
        if problem.figure("rank") != want.rank:
            return f"the rank is {problem.figure('rank')}, not {want.rank}"
        if p.marked and ("datum is too small" in "".join(problem.warnings())) != (want.defect > 0):
            return f"the datum's defect is {want.defect}"
        size = np.array([max(abs(row[j]) for row in p.rows) for j in range(p.n)], float)
        measure = distance if want.rank < p.n else lambda x, y, size, floor: distance(x * size, y * size, 1, floor)
        error, estimate = measure(x, want.x, size, 1e-2), problem.figure("error_estimate")
        if not error <= 100 * max(estimate, ROUNDING):
            return f"x is off by {error:.1e}, with an estimate of {estimate:.1e}"
        deviations = np.sqrt(want.variances)
        error = measure(np.sqrt(variances), deviations, size, 1e-3 / np.sqrt(float(max(p.weights)) or 1))
        return "right" if error <= 1e-6 else f"the standard deviations are off by {error:.1e}"


MIXES = {
    "deficient": (60, {}),
    "datum": (60, dict(datum=True)),
    "every kind": (60, dict(mixed=True)),
    "every kind and a datum": (60, dict(mixed=True, datum=True)),
    "stiff": (40, dict(mixed=True, stiff=True)),
    "wide": (4, dict(wide=True)),
    "wide, every kind": (4, dict(wide=True, mixed=True)),
    "wide and stiff": (4, dict(wide=True, stiff=True)),
}


class Exact(unittest.TestCase):
    def test_right_or_warned(self):
        warned = total = 0
        for name, (count, features) in MIXES.items():
            for number in range(count * SIZE):
                p = draw(f"{name} {SEED} {number}", **features)
                verdict = judge(p, exact(p))
                total, warned = total + 1, warned + (verdict == "warned")
                with self.subTest(mix=name, number=number):
                    self.assertIn(verdict, ("right", "warned"))
        self.assertLessEqual(warned, total / 50)


if __name__ == "__main__":
    unittest.main()
