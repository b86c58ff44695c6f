"""The whole solve in one call."""
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Matrix, sparse
from ._complex import Block, is_complex, refuse, solve_complex
from ._errors import InputError
from ._handle import Option
from ._problem import Problem
from ._rows import Kind
from ._solution import Solution, solution_of


def blocks_of(A: Matrix, b: ArrayLike, weights: ArrayLike | None, constraints: tuple[Matrix, ArrayLike] | None,
              constraint_weights: ArrayLike | None) -> list[Block]:
    if b is None or (constraints is not None and constraints[1] is None):
        raise InputError(f"{'b' if b is None else 'd'} is None, but a right-hand side is needed")
    equations = Block(Kind.EQUATION, sparse("A", A), b, weights)
    if constraints is None:
        if constraint_weights is not None:
            raise TypeError("constraint_weights were given without constraints")
        return [equations]
    C, d = constraints
    if np.ndim(b) == 2 and np.shape(d)[1:] in ((), (1,)):
        d = np.repeat(np.reshape(d, (-1, 1)), np.shape(b)[1], axis=1)
    return [equations, Block(Kind.CONSTRAINT, sparse("C", C, columns=equations.matrix.shape[1]), d, constraint_weights)]


def lstsq(A: Matrix, b: ArrayLike, *, weights: ArrayLike | None = None,
          constraints: tuple[Matrix, ArrayLike] | None = None, constraint_weights: ArrayLike | None = None,
          covariance: Matrix | None = None, datum: ArrayLike | None = None, damping: ArrayLike | None = None,
          bounds: tuple[ArrayLike | None, ArrayLike | None] = (None, None), names: Iterable[object] | None = None,
          row_names: Iterable[object] | None = None, **options: Option) -> Solution:
    """The x of least norm that meets C x = d, and then minimises the weighted norm of A x - b.

    `b` is a vector, or has a column for each right-hand side; a vector d serves them all. A weight is
    1 / sigma**2. `covariance` is that of b, and block diagonal. `datum` marks the unknowns whose norm is
    minimised first. `damping` and each of the lower and upper `bounds` is a number, or one for each unknown.
    `names` and `row_names` are those of the unknowns and the equations, for the warnings.
    `options` are those of the C interface, such as threads=4, missing=True or robust="huber".
    A, b, C and d may be complex.
    """
    blocks = blocks_of(A, b, weights, constraints, constraint_weights)
    sides = np.shape(b)[1] if np.ndim(b) == 2 else None
    if is_complex(blocks):
        refuse(options, covariance=covariance, lower=bounds[0], upper=bounds[1])
        return solve_complex(blocks, sides, datum, damping, (names, row_names), options)
    problem = Problem(blocks[0].matrix.shape[1], sides, **options)
    for block in blocks:
        problem.add_rows(block.matrix, block.rhs, block.weights, kind=block.kind)
    if covariance is not None:
        problem.set_covariance(covariance)
    if datum is not None:
        problem.set_datum(datum)
    problem.set_damping(damping)
    problem.set_names(names)
    problem.set_names(row_names, Kind.EQUATION)
    problem.set_bounds(*bounds)
    return solution_of(problem)
