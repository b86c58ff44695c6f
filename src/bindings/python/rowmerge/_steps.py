"""A problem's steps and results."""
import ctypes
from enum import IntEnum

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from ._arrays import Flags, Integers, Numbers, Reals, optional_reals
from ._errors import warn
from ._library import declare
from ._rows import Kind, Rows

declare(analyze="p", memory_needed="pp", factor="p", update="p", solve="pD", solve_for="piDDDp",
        residuals="pkD", residual_norms="pkD", null_space="pD", undetermined="pI", dependent_constraints="pID",
        export_r="pIIDI")


class ConstraintState(IntEnum):
    INDEPENDENT = 0
    REDUNDANT = 1  # implied by the others, and met
    CONTRADICTORY = 2  # in conflict with others, so met only in the least-squares sense


class Steps(Rows):
    def analyze(self) -> None:
        """Orders the unknowns and plans the merges, unless that is done."""
        self._call("analyze")

    def memory_needed(self) -> int:
        """After `analyze`: the most bytes held while factoring and solving, unless pivots are delayed."""
        size = ctypes.c_int64()
        self._call("memory_needed", ctypes.byref(size))
        return size.value

    def factor(self) -> None:
        """Analyzes and factors, each unless it is done."""
        self.analyze()
        self._call("factor")

    def update(self) -> None:
        """Brings the factor up to date with the rows added or withdrawn, by rotations where that pays."""
        self._call("update")

    def solve(self) -> Reals:
        """Takes the steps that are missing, and returns x. Doubts are issued as SolutionWarning."""
        self.factor()
        x = self._result("solve", self._shape(self._count("columns")))
        self._issue_warnings()
        return x

    def _issue_warnings(self) -> None:
        for message in self.warnings():
            warn(message)

    def solve_for(self, b: ArrayLike, d: ArrayLike | None = None) -> tuple[Reals, float]:
        """After `factor`: x for other right-hand sides, and its estimated relative error."""
        if d is None and self._count("constraints"):
            warn("solve_for was given no d, so x meets C x = 0; pass the constraints' right-hand side")
        sides = np.shape(b)[1:2]
        x = np.empty((self._count("columns"), *sides), order="F")
        error = ctypes.c_double()
        self._call("solve_for", *(sides or (1,)), optional_reals("b", b, (self._count("rows"), *sides)),
                   optional_reals("d", d, (self._count("constraints"), *sides)), x, ctypes.byref(error))
        return x, error.value

    def as_operator(self) -> LinearOperator:
        """The n by m operator that takes b to its solution on this factor, with C x = 0.

        Without weights and constraints it is the pseudoinverse of A. It follows the problem's later factors.
        """
        self.factor()

        def apply(b: Numbers) -> Numbers:
            if np.iscomplexobj(b):
                return np.asarray(apply(b.real) + 1j * apply(b.imag))
            return self.solve_for(b, np.zeros((self._count("constraints"), *b.shape[1:])))[0]

        return LinearOperator((self._count("columns"), self._count("rows")), apply, matmat=apply, dtype=np.float64)

    def residuals(self, kind: Kind = Kind.EQUATION) -> Reals:
        """A x - b or C x - d, unweighted."""
        return self._result("residuals", self._shape(self._rows(kind)), kind)

    def residual_norms(self, kind: Kind = Kind.EQUATION) -> Reals:
        """The weighted norm for each right-hand side."""
        return self._result("residual_norms", (self._count("sides"),), Kind(kind))

    def null_space(self) -> Reals:
        """An orthonormal basis of the null space of [C; A], in columns."""
        return self._result("null_space", (self._count("columns"), max(self._count("nullity"), 0)))

    def undetermined(self) -> Flags:
        """True for each unknown that some null vector moves."""
        flags = np.empty(self._count("columns"), np.int64)
        self._call("undetermined", flags)
        return flags.astype(bool)

    def dependent_constraints(self) -> tuple[Integers, Reals]:
        """Each constraint's ConstraintState, and by how much it is missed."""
        state = np.empty(self._count("constraints"), np.int64)
        return state, self._result("dependent_constraints", state.shape, state)

    def export_r(self) -> tuple[sp.csr_matrix, Integers]:
        """The triangle R, and the unknown in each of its columns."""
        n = self._count("columns")
        start, order = np.empty(n + 1, np.int64), np.empty(n, np.int64)
        self._call("export_r", start, None, None, None)
        column, value = np.empty(start[n], np.int64), np.empty(start[n])
        self._call("export_r", start, column, value, order)
        return sp.csr_matrix((value, column, start), (n, n)), order
