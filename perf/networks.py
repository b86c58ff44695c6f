"""The benchmark's families of adjustment problems, at any scale and from any seed."""
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.spatial import Delaunay, cKDTree

Array = NDArray[Any]
Network = tuple[sp.csr_matrix, sp.csr_matrix]  # the observations, and the rows that fix the datum


def rows(columns: Array, values: Array, n: int) -> sp.csr_matrix:
    """One matrix row per row of the equally shaped arrays `columns` and `values`."""
    m, k = columns.shape
    return sp.csr_matrix((values.ravel(), columns.ravel(), np.arange(0, m * k + 1, k)), (m, n))


def fix(unknowns: Sequence[int], n: int) -> sp.csr_matrix:
    """Observations of the given unknowns themselves: the datum."""
    columns = np.asarray(unknowns).reshape(-1, 1)
    return rows(columns, np.ones(columns.shape), n)


def triangulate(rng: Generator, stations: int) -> tuple[Array, Array, Array]:
    """Stations about one unit apart, and the sides of their triangulation."""
    xy = rng.random((stations, 2)) * np.sqrt(stations)
    tri = Delaunay(xy).simplices
    sides = np.unique(np.sort(np.vstack([tri[:, :2], tri[:, 1:], tri[:, ::2]]), axis=1), axis=0)
    return xy, sides, xy[sides[:, 1]] - xy[sides[:, 0]]


def level(rng: Generator, scale: float) -> Network:
    """Levelling network: height differences, weighted by line length."""
    n = int(400_000 * scale)
    _, sides, delta = triangulate(rng, n)
    w = (np.hypot(*delta.T) + 0.05) ** -0.5
    return rows(sides, np.c_[-w, w], n), fix([0], n)


def plane(rng: Generator, scale: float) -> Network:
    """Horizontal network: distances and directions; east, north, orientation per station."""
    stations = int(60_000 * scale)
    n = 3 * stations
    _, sides, delta = triangulate(rng, stations)
    i, j = 3 * sides.T
    length = np.hypot(*delta.T)
    c, s = (delta / length[:, None]).T
    ends = np.c_[i, i + 1, j, j + 1]
    turn = np.c_[s, -c, -s, c] / length[:, None]
    sigma = np.hypot(1, 0.1 / length)[:, None]
    sights = [rows(np.c_[ends, at + 2], np.c_[turn, -np.ones_like(c)] / sigma, n) for at in (i, j)]
    return sp.vstack([rows(ends, np.c_[-c, -s, c, s], n), *sights]), fix([0, 1, 3, 4], n)


def gnss(rng: Generator, scale: float) -> Network:
    """Baseline network: whitened 3-vectors between neighbours and to reference stations."""
    stations = int(40_000 * scale)
    n = 3 * stations
    xy, sides, _ = triangulate(rng, stations)
    references = max(stations // 200, 3)
    near = cKDTree(xy[:references]).query(xy[references::4], k=2)[1]
    ties = np.c_[near.ravel(), np.repeat(np.arange(references, stations, 4), 2)]
    i, j = 3 * np.vstack([sides, ties]).T
    whiten = (np.eye(3) + 0.25 * rng.standard_normal((len(i), 3, 3))).reshape(-1, 3)
    columns = np.repeat(np.c_[i, i + 1, i + 2, j, j + 1, j + 2], 3, axis=0)
    return rows(columns, np.c_[-whiten, whiten], n), fix([0, 1, 2], n)


def bundle(rng: Generator, scale: float) -> Network:
    """Aerial block's pattern: 6 unknowns per photo, 3 per point, 3 to 8 rays; random values."""
    photos, points = int(2_500 * scale), int(60_000 * scale)
    n = 6 * photos + 3 * points
    near = cKDTree(rng.random((photos, 2))).query(rng.random((points, 2)), k=8)[1]
    point, ray = np.nonzero(np.arange(8) < rng.integers(3, 9, points)[:, None])
    photo_columns = 6 * near[point, ray, None] + np.arange(6)
    point_columns = 6 * photos + 3 * point[:, None] + np.arange(3)
    columns = np.repeat(np.c_[photo_columns, point_columns], 2, axis=0)
    rays = rows(columns, rng.standard_normal(columns.shape), n)
    return sp.vstack([rays, fix(range(6 * photos), n)]), fix([0], n)


def volume(rng: Generator, scale: float) -> Network:
    """A field on a cubic grid from its weighted differences: few, large fronts."""
    k = round(48 * scale ** (1 / 3))
    at = np.arange(k**3).reshape(k, k, k)
    sides = np.vstack([np.c_[np.delete(at, -1, a).ravel(), np.delete(at, 0, a).ravel()] for a in range(3)])
    w = 0.5 + rng.random(len(sides))
    return rows(sides, np.c_[-w, w], k**3), fix([0], k**3)


def surface(rng: Generator, scale: float) -> Network:
    """Bicubic spline through scattered heights, lightly damped: many rows per unknown."""
    k = round(200 * scale**0.5)
    cell, t = np.divmod(rng.random((2, 10 * k * k)) * (k - 3), 1)
    basis = np.stack([(1 - t) ** 3, 3 * t**3 - 6 * t**2 + 4, -3 * t**3 + 3 * t**2 + 3 * t + 1, t**3], -1) / 6
    knot = cell.astype(int)[..., None] + np.arange(4)
    columns = (k * knot[0][:, :, None] + knot[1][:, None, :]).reshape(-1, 16)
    values = (basis[0][:, :, None] * basis[1][:, None, :]).reshape(-1, 16)
    return sp.vstack([rows(columns, values, k * k), 0.01 * sp.eye(k * k)]), fix([0], k * k)


def chain(rng: Generator, scale: float) -> Network:
    """A levelling line, run forward and back: the deepest tree there is."""
    n = int(1_000_000 * scale)
    start = np.tile(np.arange(n - 1), 2)
    w = 0.5 + rng.random(len(start))
    return rows(np.c_[start, start + 1], np.c_[-w, w], n), fix([0], n)


def star(rng: Generator, scale: float) -> Network:
    """Every point levelled twice from one benchmark: the widest tree there is."""
    n = int(1_000_000 * scale)
    point = np.tile(np.arange(1, n), 2)
    w = 0.5 + rng.random(len(point))
    return rows(np.c_[np.zeros_like(point), point], np.c_[-w, w], n), fix([0], n)


GENERATORS = {f.__name__: f for f in (level, plane, gnss, bundle, volume, surface, chain, star)}

# The six families, with the nullity of each when its datum is left out.
FAMILIES = {"level": 1, "plane": 3, "gnss": 3, "bundle": 0, "volume": 1, "surface": 0}


@dataclass(frozen=True)
class Recipe:
    """All that determines one problem."""

    family: str
    scale: float = 1.0
    seed: int = 0
    free: bool = False  # leave out the datum
    constraints: float = 0.0  # sparse constraints per unknown
    dense: int = 0  # full rows added to A, and to C if there is one
    islands: int = 1  # unconnected networks of equal size


def build(recipe: Recipe) -> dict[str, Any]:
    """The problem's arrays by name: A and b, and C and d where it has constraints."""
    rng = np.random.default_rng(recipe.seed)
    parts = [GENERATORS[recipe.family](rng, recipe.scale / recipe.islands) for _ in range(recipe.islands)]
    a = sp.block_diag([part[0] if recipe.free else sp.vstack(part) for part in parts], "csr")
    n = a.shape[1]
    c = a[rng.choice(a.shape[0], int(recipe.constraints * n), replace=False)]
    c.data = c.data * (1 + 0.5 * rng.random(c.nnz))

    def with_dense_rows(matrix: sp.csr_matrix) -> sp.csr_matrix:
        return sp.vstack([matrix, sp.csr_matrix(rng.standard_normal((recipe.dense, n)) / np.sqrt(n))], "csr")

    if recipe.dense:
        a = with_dense_rows(a)
        if recipe.constraints:
            c = with_dense_rows(c)
    truth = rng.standard_normal(n)
    problem = {"A": a, "b": a @ truth + 0.01 * rng.standard_normal(a.shape[0])}
    if c.shape[0]:
        problem |= {"C": c, "d": c @ truth}
    return problem
