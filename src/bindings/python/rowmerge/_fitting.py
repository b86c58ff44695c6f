"""Damping, bounds and nonlinear models, and the results of fits."""
import ctypes
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Integers, Matrix, Reals, laid_out, optional_reals, reals, sparse
from ._library import declare, library
from ._rows import Kind
from ._steps import Steps

declare(set_damping="piD", set_bounds="piDD", set_start="pD", active_bounds="pID", constraint_multipliers="pD",
        final_weights="pD", rejected="pIID", solve_nonlinear="pppD")

Doubles = ctypes.POINTER(ctypes.c_double)
ModelFunction = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, Doubles, Doubles, ctypes.c_void_p)
EVALUATED, FAILED, CANCEL = 0, 1, -1


class Model:
    """Calls the user's functions for the library, and keeps what cannot cross its frames."""

    def __init__(self, fun: Callable[[Reals], ArrayLike], jac: Callable[[Reals], Matrix], shape: tuple[int, int],
                 raised: list[BaseException]) -> None:
        self.fun, self.jac, self.shape, self.raised = fun, jac, shape, raised
        self.latest: tuple[Reals, Reals] | None = None

    def residuals(self, x: Reals) -> Reals:
        """The Jacobian is mostly wanted where the residuals just were."""
        if self.latest is None or not np.array_equal(x, self.latest[0]):
            self.latest = x, reals("the residuals", np.atleast_1d(self.fun(x.copy())), self.shape[:1]).copy()
        return self.latest[1]

    def __call__(self, data: object, x: "ctypes._Pointer[ctypes.c_double]", out: "ctypes._Pointer[ctypes.c_double]",
                 jacobian: int | None) -> int:
        try:
            point = np.frombuffer(ctypes.string_at(x, 8 * self.shape[1]))
            residuals = self.residuals(point)
            ctypes.memmove(out, residuals.ctypes.data, residuals.nbytes)
            if jacobian:
                matrix = sparse("the Jacobian", self.jac(point.copy()), *self.shape)
                library.rowmerge_set_entries(jacobian, Kind.EQUATION, *laid_out("the Jacobian", matrix))
            return CANCEL if self.raised else EVALUATED
        except BaseException as exception:
            if isinstance(exception, ArithmeticError) and self.latest is not None:
                return FAILED
            self.raised.append(exception)
            return CANCEL


class Fitting(Steps):
    def _per_unknown(self, name: str, values: ArrayLike | None) -> Reals | None:
        n = self._count("columns")
        return None if values is None else reals(name, np.full(n, values) if np.ndim(values) == 0 else values, (n,))

    def set_damping(self, damping: ArrayLike | None) -> None:
        """Also minimises the squares of damping * x: a number, one for each unknown, or None to remove it."""
        values = self._per_unknown("damping", damping)
        self._call("set_damping", 0 if values is None else len(values), values)

    def set_bounds(self, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        """Each is a number, one for each unknown, or None. An infinite bound is none."""
        self._call("set_bounds", self._count("columns"), self._per_unknown("lower", lower),
                   self._per_unknown("upper", upper))

    def set_start(self, x: ArrayLike | None) -> None:
        """Where a bounded or robust fit starts, such as an earlier solution."""
        self._call("set_start", optional_reals("the start", x, self._shape(self._count("columns"))))

    def active_bounds(self) -> tuple[Integers, Reals]:
        """-1 for each unknown on its lower bound, 1 on its upper, else 0; and the bounds' multipliers."""
        active = np.empty(self._shape(self._count("columns")), np.int64, order="F")
        return active, self._result("active_bounds", active.shape, active)

    def constraint_multipliers(self) -> Reals:
        """With these, A' W (A x - b) + damping**2 x + C' lambda equals the bounds' multipliers."""
        return self._result("constraint_multipliers", self._shape(self._count("constraints")))

    def final_weights(self) -> Reals:
        """The weights that gaps, a loss and snooping have left."""
        return self._result("final_weights", self._shape(self._count("rows")))

    def rejected(self) -> tuple[Integers, Integers, Reals]:
        """What snooping withdrew, in turn: the equations, their right-hand sides and standardised residuals."""
        equation, side = (np.empty(max(self._count("rejected"), 0), np.int64) for _ in range(2))
        return equation, side, self._result("rejected", equation.shape, equation, side)

    def solve_nonlinear(self, fun: Callable[[Reals], ArrayLike], jac: Callable[[Reals], Matrix],
                        x0: ArrayLike) -> Reals:
        """Minimises the weighted squares of fun(x), whose derivatives are jac(x), on any pattern.

        The problem's equations lend their weights, and become the linearization at the result. NaN or an
        ArithmeticError shortens a step; any other exception ends the fit.
        """
        n = self._count("columns")
        x = reals("x0", x0, (n,)).copy()
        raised: list[BaseException] = []
        model = ModelFunction(Model(fun, jac, (self._count("rows"), n), raised))
        self._call_with_callbacks("solve_nonlinear", raised, model, None, x)
        self._issue_warnings()
        return x
