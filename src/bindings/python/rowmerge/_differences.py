"""Jacobians by finite differences."""
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ._arrays import Integers, Matrix, Reals, sparse
from ._errors import InputError

# Relative steps at which the errors of truncation and of rounding balance. The complex step has no rounding.
STEPS = {"2-point": 2.0**-26, "3-point": 2.0**-17, "cs": 2.0**-100}


def colours(pattern: sp.csc_matrix) -> Integers:
    """Columns of one colour share no row, so one evaluation serves them all (Curtis, Powell and Reid)."""
    taken = [0] * pattern.shape[0]  # a bit for each colour in the row
    colour = np.empty(pattern.shape[1], np.int64)
    for j in range(pattern.shape[1]):
        rows, used = pattern.indices[pattern.indptr[j]:pattern.indptr[j + 1]].tolist(), 0
        for i in rows:
            used |= taken[i]
        free = ~used & (used + 1)
        colour[j] = free.bit_length() - 1
        for i in rows:
            taken[i] |= free
    return colour


class Differences:
    """The Jacobian of `fun`, from points that stay within the bounds."""

    def __init__(self, fun: Callable[[Any], Any], method: str, pattern: Matrix | None, shape: tuple[int, int],
                 bounds: tuple[Reals, Reals]) -> None:
        if method not in STEPS:
            raise InputError(f"jac is {method!r}, not a function or one of {', '.join(STEPS)}")
        self.fun, self.method, self.bounds = fun, method, bounds
        given = sparse("jac_sparsity", np.ones(shape) if pattern is None else pattern, *shape).tocsc() != 0
        self.colour = np.arange(shape[1]) if pattern is None else colours(given)
        self.pattern = given.tocoo()

    def ends(self, x: Reals) -> tuple[Any, Any]:
        """The two values of each unknown."""
        lower, upper = self.bounds
        step = STEPS[self.method] * np.maximum(1, abs(x))
        if self.method == "cs":
            return x, x + 1j * step
        if self.method == "3-point":
            return np.maximum(x - step, lower), np.minimum(x + step, upper)
        return x, np.clip(np.where((x + step > upper) & (x - lower > upper - x), x - step, x + step), lower, upper)

    def __call__(self, x: Reals) -> sp.coo_matrix:
        row, column = self.pattern.row, self.pattern.col
        near, far = self.ends(x)
        centre = None if self.method == "3-point" else self.fun(x)
        value = np.zeros(len(row))
        for colour in np.unique(self.colour):
            moved = (self.colour == colour) & (near != far)
            base = self.fun(np.where(moved, near, x)) if centre is None else centre
            change = self.fun(np.where(moved, far, x)) - base
            own = moved[column]
            value[own] = (change[row[own]] / (far - near)[column[own]]).real
        return sp.coo_matrix((value, (row, column)), self.pattern.shape)
