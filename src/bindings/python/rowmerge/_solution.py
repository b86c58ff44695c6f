"""What the one-call driver returns."""
import dataclasses
from typing import Any, cast

from ._arrays import Numbers
from ._problem import Problem


def absent_problem() -> Problem:
    problem = Problem(0)
    problem._closure = "the problem stayed behind when its solution was pickled; use save and load"
    problem.close()
    return problem


@dataclasses.dataclass(frozen=True, eq=False)
class Solution:
    """It can be pickled, without its problem: a factor may be far larger than the results."""

    x: Numbers
    residuals: Numbers  # A x - b
    rank: int  # of [C; A]
    degrees_of_freedom: int
    sigma0: float | None  # None without degrees of freedom
    condition: float | None
    problem: Problem  # holds the factor, for statistics and further right-hand sides

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "problem"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, problem=absent_problem())

    def __copy__(self) -> "Solution":
        return dataclasses.replace(self)


def solution_of(problem: Problem) -> Solution:
    return Solution(problem.solve(), problem.residuals(), cast(int, problem.figure("rank")),
                    cast(int, problem.figure("degrees_of_freedom")), cast(float | None, problem.figure("sigma0")),
                    cast(float | None, problem.figure("condition")), problem)
