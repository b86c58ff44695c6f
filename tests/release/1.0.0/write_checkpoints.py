"""Wrote checkpoints/, with the library and the Python package of 1.0.0. It needs mpmath.

Each kind of problem is a levelling network on a grid. It is saved at every stage, and all its files lead to the
same answers, which KIND.txt holds. Those come from the normal equations in 400 digits, not from the library.
"""
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import mpmath as mp
import numpy as np

import rowmerge

FOLDER = Path(__file__).with_name("checkpoints")
SIDE, SIDES = 4, 2
N = SIDE * SIDE
WITHDRAWN = 4  # this equation ends with the weight zero
LATE = 1  # so many equations, the last ones, come by an update


@dataclass
class Network:
    A: Any
    b: Any
    weights: Any
    C: Any = field(default_factory=lambda: np.zeros((0, N)))
    dense: int = 0  # so many equations, the first ones, are marked dense
    covariance: Any = None
    datum: Any = None
    order: Any = None
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def d(self) -> Any:
        return self.C @ np.arange(N * SIDES).reshape(N, SIDES)


def network(kind: str) -> Network:
    random, unit = np.random.default_rng(1), np.eye(N)
    pairs = [(j, j + 1) for j in range(N) if (j + 1) % SIDE] + [(j, j + SIDE) for j in range(N - SIDE)] + [(0, N - 1)]
    rows = [unit[j] - unit[i] for i, j in pairs]
    if kind not in ("free", "datum"):
        rows.insert(0, unit[5])
    if kind in ("dense", "mixed"):
        rows.insert(0, random.integers(1, 4, N) / 4)
    m = len(rows)
    net = Network(np.array(rows), random.integers(-40, 40, (m, SIDES)) / 8, random.integers(1, 5, m) ** 2.0)
    net.dense = int(kind in ("dense", "mixed"))
    if kind == "datum":
        net.datum = np.arange(N) % 5 == 1
    if kind in ("constraints", "mixed"):  # the third is redundant
        net.C = np.array([unit[2] - unit[9], unit[9] + 2 * unit[12], unit[2] + 2 * unit[12]])
    if kind in ("covariance", "mixed"):
        net.covariance = np.eye(m)
        for block in ([2, WITHDRAWN, 17], [3, 11], [6, 7, 8]):
            net.covariance[np.ix_(block, block)] += 0.5
    if kind == "stiff":
        net.weights[[2, 9, 20]] = 2.0**60
    if kind == "options":
        net.order = random.permutation(N)
        net.options = {"row_order": "label", "merge": "givens", "keep_q": 1, "refine": 1, "tolerance": 2.0**-30}
    return net


def answers(net: Network) -> list[Any]:
    """Penalties of very different sizes put the constraints, equations, datum and norm in their order."""
    mp.mp.dps = 400
    m, big = len(net.A), mp.mpf(10) ** 60
    A, b = mp.matrix(net.A.tolist()), mp.matrix(net.b.tolist())
    covariance = np.eye(m) if net.covariance is None else net.covariance.copy()
    covariance[WITHDRAWN, :] = covariance[:, WITHDRAWN] = np.eye(m)[WITHDRAWN]
    roots = mp.diag((np.sqrt(net.weights) * (np.arange(m) != WITHDRAWN)).tolist())
    W = roots * mp.matrix(covariance.tolist()) ** -1 * roots
    normal = A.T * W * A
    datum = mp.diag([0] * N if net.datum is None else net.datum.astype(int).tolist())
    inverse = (big * mp.matrix((net.C.T @ net.C).tolist()) + normal + datum / big + mp.eye(N) / big**2) ** -1
    x = inverse * (A.T * W * b + big * mp.matrix((net.C.T @ net.d).tolist()))
    Q, v = inverse * normal * inverse, A * x - b
    hat, squares = A * Q * A.T * W, v.T * W * v
    rank = np.linalg.matrix_rank(np.vstack([net.C, np.delete(net.A, WITHDRAWN, 0)]))
    return [[m, N, SIDES, len(net.C), rank], net.b.T.ravel(), net.d.T.ravel(), x.T, v.T,
            [mp.sqrt(squares[k, k]) for k in range(SIDES)], [Q[j, j] for j in range(N)],
            [1 - hat[i, i] for i in range(m)]]


def build(net: Network, m: int) -> rowmerge.Problem:
    problem = rowmerge.Problem(N, SIDES, amalgamation=1, **net.options)
    for i in range(m):
        add_equation(problem, net, i)
    if len(net.C):
        problem.add_rows(net.C, net.d, kind=rowmerge.Kind.CONSTRAINT)
    if net.covariance is not None:
        problem.set_covariance(net.covariance[:m, :m])
    if net.datum is not None:
        problem.set_datum(net.datum)
    if net.order is not None:
        problem.set_column_order(net.order)
    return problem


def add_equation(problem: rowmerge.Problem, net: Network, i: int) -> None:
    columns = np.flatnonzero(net.A[i])
    problem.add_row(columns, net.A[i, columns], net.b[i], net.weights[i], dense=i < net.dense,
                    label=-i if net.options else 0)


def write(kind: str) -> None:
    net = network(kind)
    m = len(net.A)

    def save(stage: str) -> None:
        problem.save(FOLDER / f"{kind}.{stage}.rmc")
        print(kind, stage, {key: problem.figure(key) for key in ("stage", "updated_rows", "dense_rows", "fronts")})

    problem = build(net, m)
    problem.withdraw_rows([WITHDRAWN])
    for stage, step in (("rows", problem.analyze), ("analyzed", problem.factor), ("factored", problem.solve)):
        save(stage)
        step()
    save("solved")

    problem = build(net, m)
    problem.withdraw_rows([WITHDRAWN])
    problem.set_rhs(None)
    problem.factor()
    problem.set_rhs(net.b)
    save("new_rhs")

    problem = build(net, m - LATE)
    problem.factor()
    for i in range(m - LATE, m):
        add_equation(problem, net, i)
    problem.withdraw_rows([WITHDRAWN])
    save("waiting")
    problem.update()
    save("updated")
    problem.solve()
    save("updated_solved")

    lines = (" ".join(f"{float(value):.17g}" for value in values) for values in answers(net))
    (FOLDER / f"{kind}.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    assert rowmerge.version() == "1.0.0"
    for name in ("plain", "free", "datum", "constraints", "dense", "covariance", "stiff", "options", "mixed"):
        write(name)
