"""Complex problems, as real ones.

With a complex matrix each unknown and each row becomes a pair, the real part first. A real matrix stays as it is,
and each right-hand side becomes a pair.
"""
import dataclasses
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Numbers, converted, laid_out, marks, optional_weights, reals
from ._errors import InputError
from ._handle import Option
from ._problem import Problem
from ._rows import Kind
from ._solution import Solution, solution_of

# These options would treat the two parts of a residual apart.
REAL_ONLY = ("missing", "robust", "snoop")


class Block(NamedTuple):
    """The rows of one kind."""

    kind: Kind
    matrix: Any  # a result of `sparse`
    rhs: ArrayLike
    weights: ArrayLike | None


def is_complex(blocks: list[Block]) -> bool:
    return any(np.iscomplexobj(block.matrix) or np.iscomplexobj(block.rhs) for block in blocks)


def refuse(options: dict[str, Option], **arguments: object) -> None:
    given = [key for key in REAL_ONLY if options.get(key, 0) not in (0, "0", "none")]
    given += [key for key, value in arguments.items() if value is not None]
    if given:
        raise InputError(f"{given[0]} is only for real problems, and this one is complex")


def add_block(problem: Problem, block: Block, sides: int, paired: bool) -> None:
    rows = block.matrix.shape[0]
    rhs = converted("the right-hand side", block.rhs, np.complex128, (rows, sides))
    weights = optional_weights(block.weights, rows)
    if paired:
        layout, *arrays = laid_out("the matrix", block.matrix, np.complex128)
        problem._call("add_entries", block.kind, layout, rows, *arrays, rhs, weights)
        return
    for row, side in np.argwhere(~np.isfinite(rhs) & (weights is None or weights[:, None] != 0))[:1]:
        raise InputError(f"{block.kind.name.lower()} {row}: right-hand side {side} is not finite")
    problem.add_rows(block.matrix, np.ascontiguousarray(rhs).view(np.float64), weights, kind=block.kind)


def solve_complex(blocks: list[Block], sides: int | None, datum: ArrayLike | None, damping: ArrayLike | None,
                  names: tuple[Iterable[object] | None, Iterable[object] | None],
                  options: dict[str, Option]) -> Solution:
    paired = any(np.iscomplexobj(block.matrix) for block in blocks)
    columns, count, parts = blocks[0].matrix.shape[1], 1 if sides is None else sides, 1 + paired
    problem = Problem(parts * columns, 2 * count // parts, **options)
    for block in blocks:
        add_block(problem, block, count, paired)
    if datum is not None:
        problem.set_datum(np.repeat(marks("datum", datum, columns), parts))
    if damping is not None:
        problem.set_damping(np.repeat(reals("damping", damping, (columns,)), parts) if np.ndim(damping) else damping)
    problem.set_names(names[0])
    problem.set_names(names[1], Kind.EQUATION)
    real = solution_of(problem)

    def joined(pairs: Numbers) -> Numbers:
        whole: Numbers = pairs[::2] + 1j * pairs[1::2] if paired else pairs[:, ::2] + 1j * pairs[:, 1::2]
        return whole[:, 0] if sides is None else whole

    return dataclasses.replace(real, x=joined(real.x), residuals=joined(real.residuals), rank=real.rank // parts,
                               degrees_of_freedom=(real.degrees_of_freedom + paired) // parts,
                               sigma0=real.sigma0 and math.sqrt(2) * real.sigma0)
