"""The whole solve in one call."""
import warnings
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Matrix, Reals, sparse
from ._errors import InputError
from ._handle import Option
from ._problem import Problem
from ._rows import Kind


class SolutionWarning(UserWarning):
    """The solution comes with a doubt, such as undetermined unknowns or contradictory constraints."""


@dataclass(frozen=True, eq=False)
class Solution:
    x: Reals
    residuals: Reals  # A x - b
    rank: int  # of [C; A]
    degrees_of_freedom: int
    sigma0: float | None  # None without degrees of freedom
    condition: float | None
    problem: Problem  # holds the factor, for statistics and further right-hand sides


def lstsq(A: Matrix, b: ArrayLike, *, weights: ArrayLike | None = None,
          constraints: tuple[Matrix, ArrayLike] | None = None, constraint_weights: ArrayLike | None = None,
          covariance: Matrix | None = None, datum: ArrayLike | None = None, damping: ArrayLike | None = None,
          bounds: tuple[ArrayLike | None, ArrayLike | None] = (None, None), **options: Option) -> Solution:
    """The x of least norm that meets C x = d, and then minimises the weighted norm of A x - b.

    `b` is a vector, or has a column for each right-hand side; a vector d serves them all. A weight is
    1 / sigma**2. `covariance` is that of b, and block diagonal. `datum` marks the unknowns whose norm is
    minimised first. `damping` and each of the lower and upper `bounds` is a number, or one for each unknown.
    `options` are those of the C interface, such as threads=4, missing=True or robust="huber".
    """
    if b is None or (constraints is not None and constraints[1] is None):
        raise InputError(f"{'b' if b is None else 'd'} is None, but a right-hand side is needed")
    A = sparse("A", A)
    sides = np.shape(b)[1] if np.ndim(b) == 2 else None
    problem = Problem(A.shape[1], sides, **options)
    problem.add_rows(A, b, weights)
    if constraints is not None:
        C, d = constraints
        if sides is not None and np.shape(d)[1:] in ((), (1,)):
            d = np.repeat(np.reshape(d, (-1, 1)), sides, axis=1)
        problem.add_rows(sparse("C", C, columns=A.shape[1]), d, constraint_weights, kind=Kind.CONSTRAINT)
    elif constraint_weights is not None:
        raise TypeError("constraint_weights were given without constraints")
    if covariance is not None:
        problem.set_covariance(covariance)
    if datum is not None:
        problem.set_datum(datum)
    problem.set_damping(damping)
    problem.set_bounds(*bounds)
    x = problem.solve()
    for message in problem.warnings():
        warnings.warn(message, SolutionWarning, stacklevel=2)
    return Solution(x, problem.residuals(), cast(int, problem.figure("rank")),
                    cast(int, problem.figure("degrees_of_freedom")), cast(float | None, problem.figure("sigma0")),
                    cast(float | None, problem.figure("condition")), problem)
