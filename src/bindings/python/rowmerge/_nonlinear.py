"""Nonlinear least squares in one call, shaped like scipy.optimize.least_squares."""
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ._arrays import Integers, Matrix, Reals, reals, sparse
from ._differences import Differences
from ._errors import InputError
from ._handle import Option
from ._problem import Problem
from ._rows import Kind

# By the figure "convergence": SciPy's status, and a message.
ENDINGS = {"gradient": (1, "the gradient is below gtol"), "cost": (2, "the change of the cost is below ftol"),
           "step": (3, "the step is below xtol"), "limit": (0, "the limit on iterations was reached"),
           "stalled": (-1, "no step gains what the Jacobian promises")}


@dataclass(frozen=True, eq=False)
class NonlinearSolution:
    x: Reals
    cost: float  # half the weighted squares, or the loss; with the damping's share
    fun: Reals  # the residuals at x
    jac: sp.csr_matrix  # their derivatives
    active_mask: Integers  # -1 on a lower bound, 1 on an upper, else 0
    weights: Reals  # that the loss has left
    nfev: int
    njev: int
    status: int
    message: str
    success: bool
    problem: Problem  # the undamped linearization at x, solved: ask it for statistics


class Counted:
    """A user's function with its further arguments."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> None:
        self.function, self.args, self.kwargs, self.calls = function, args, kwargs, 0

    def __call__(self, x: Reals) -> Any:
        self.calls += 1
        result = self.function(x, *self.args, **self.kwargs)
        return result if sp.issparse(result) else np.array(result, ndmin=1)


def limits(bounds: Any, n: int) -> tuple[Reals, Reals]:
    """From a pair, or from SciPy's Bounds."""
    lower, upper = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    low, high = (reals("a bound", np.full(n, side) if np.size(side) == 1 else side, (n,)) for side in (lower, upper))
    return low, high


def least_squares(fun: Callable[..., Any], x0: ArrayLike, jac: Callable[..., Matrix] | str = "2-point",
                  bounds: Any = (-np.inf, np.inf), *, ftol: float | None = None, xtol: float | None = None,
                  gtol: float | None = None, loss: str = "linear", f_scale: float = 1.0,
                  jac_sparsity: Matrix | None = None, max_nfev: int | None = None, args: tuple[Any, ...] = (),
                  kwargs: Mapping[str, Any] | None = None, weights: ArrayLike | None = None,
                  constraints: tuple[Matrix, ArrayLike] | None = None, covariance: Matrix | None = None,
                  datum: ArrayLike | None = None, damping: ArrayLike | None = None,
                  progress: Callable[[str, float], bool | None] | None = None, **options: Option) -> NonlinearSolution:
    """The x near x0 that minimises the weighted squares of fun(x), within the bounds and with C x = d.

    The arguments up to `kwargs` are SciPy's. `jac` returns a sparse or dense matrix, on any pattern; or it is
    "2-point", "3-point" or "cs", for differences on `jac_sparsity`. `loss` is "linear", "huber", "cauchy" or
    "tukey", with the threshold `f_scale`. `max_nfev` limits the steps tried. The rest are as for `lstsq`.
    """
    start = reals("x0", np.atleast_1d(x0))
    box = limits(bounds, len(start))
    problem = Problem(len(start))
    problem.set_bounds(*box)
    residuals = Counted(fun, args, kwargs or {})
    shape = (np.size(residuals(np.clip(start, *box))), len(start))
    derivatives = (Counted(jac, args, kwargs or {}) if callable(jac) else
                   Counted(Differences(residuals, jac, jac_sparsity, shape, box), (), {}))
    if not f_scale > 0:
        raise InputError(f"f_scale is {f_scale}, but must be positive")
    named = dict(cost_tolerance=ftol, step_tolerance=xtol, gradient_tolerance=gtol, max_iterations=max_nfev)
    problem.set_options(robust="none" if loss == "linear" else loss, robust_threshold=f_scale)
    problem.set_options(**{key: value for key, value in named.items() if value is not None}, **options)
    problem.add_rows(sp.csr_matrix(shape), weights=weights)
    if constraints is not None:
        problem.add_rows(sparse("C", constraints[0], columns=shape[1]), constraints[1], kind=Kind.CONSTRAINT)
    problem.set_covariance(covariance)
    problem.set_datum(datum)
    problem.set_damping(damping)
    problem.set_progress(progress)

    def jacobian(x: Reals) -> Any:
        matrix = derivatives(x)
        return sparse("the Jacobian", matrix if sp.issparse(matrix) else np.atleast_2d(matrix), *shape).tocsr()

    x = problem.solve_nonlinear(residuals, jacobian, start)
    status, message = ENDINGS[cast(str, problem.figure("convergence"))]
    return NonlinearSolution(x, cast(float, problem.figure("cost")), residuals(x.copy()), jacobian(x.copy()),
                             problem.active_bounds()[0], problem.final_weights(), residuals.calls, derivatives.calls,
                             status, message, status > 0, problem)
