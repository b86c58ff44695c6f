"""The analysis of an adjustment, and the factor as a tool."""
import ctypes
import enum

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Integers, Matrix, Reals, indices, integer, integers, laid_out, reals, sparse
from ._errors import InputError
from ._library import declare
from ._steps import Steps

declare(residual_variances="pD", function_cofactors="piiIIDDI", detectable_bias="pddD", bias_effects="pddiIDI",
        test_groups="piIDID", variance_factors="piIDD", log_determinant="pp", apply="pkiDD")


class Operation(enum.IntEnum):
    """What `Problem.apply` multiplies by; see rowmerge_apply in rowmerge.h."""
    QXX = 0
    SOLVE_TRANSPOSED = 1
    R_INVERSE = 2
    R_INVERSE_TRANSPOSED = 3
    Q = 4
    Q_TRANSPOSED = 5


class Adjustment(Steps):
    def residual_variances(self) -> Reals:
        """The diagonal of the residuals' cofactor matrix."""
        return self._result("residual_variances", (self._count("rows"),))

    def function_variances(self, functions: Matrix) -> tuple[Reals, Flags]:
        """The diagonal of F Q F', and True for the functions that the rows do not determine."""
        blocks, undetermined = self.function_cofactors(functions, 1)
        return blocks.ravel(), undetermined

    def function_cofactors(self, functions: Matrix, size: int | None = None) -> tuple[Reals, Flags]:
        """F Q F' or, with `size`, a stack of its diagonal blocks; and the same flags."""
        f = sparse("functions", functions, columns=self._count("columns")).tocsr()
        count = f.shape[0]
        if size is not None and (integer("size", size) < 1 or count % size):
            raise InputError(f"the size {size} does not divide the {count} functions")
        side = count if size is None else size
        blocks, undetermined = np.empty((side, count), order="F"), np.empty(count, np.int64)
        _, _, start, column, value = laid_out("functions", f)
        self._call("function_cofactors", count, side, integers("functions", start), integers("functions", column),
                   value, blocks, undetermined)
        return blocks if size is None else blocks.T.reshape(-1, size, size), undetermined.astype(bool)

    def detectable_bias(self, level: float = 0.001, power: float = 0.8) -> Reals:
        """The least blunder in each equation that a test at `level` finds with the probability `power`."""
        return self._result("detectable_bias", (self._count("rows"),), level, power)

    def bias_effects(self, equations: ArrayLike | None = None, level: float = 0.001,
                     power: float = 0.8) -> tuple[Reals, Integers]:
        """Each such blunder's largest change of an unknown, and that unknown. It takes a solve for each."""
        which = indices("equations", np.arange(self._count("rows")) if equations is None else equations)
        effect, unknown = np.empty(len(which)), np.empty(len(which), np.int64)
        self._call("bias_effects", level, power, len(which), which, effect, unknown)
        return effect, unknown

    def _groups(self, groups: ArrayLike) -> tuple[int, Integers]:
        group = indices("groups", groups, (self._count("rows"),))
        if group.max(initial=-1) >= len(group):
            raise InputError(f"groups holds {group.max()}, but there are only {len(group)} equations")
        return int(group.max(initial=-1)) + 1, group

    def test_groups(self, groups: ArrayLike) -> tuple[Reals, Integers, Reals]:
        """Each group's chi-square, degrees of freedom and probability. `groups` has one per equation, or -1."""
        count, group = self._groups(groups)
        statistic, probability = (np.empty(self._shape(count), order="F") for _ in range(2))
        freedom = np.empty(count, np.int64)
        self._call("test_groups", count, group, statistic, freedom, probability)
        return statistic, freedom, probability

    def variance_factors(self, groups: ArrayLike) -> tuple[Reals, Reals]:
        """Each group's factor on its variances, and its redundancy. Leaves the problem solved with the new weights."""
        count, group = self._groups(groups)
        factors = np.empty(count)
        return factors, self._result("variance_factors", (count,), count, group, factors)

    def log_determinant(self) -> float:
        """Of A' W A, for full rank and no constraints."""
        value = ctypes.c_double()
        self._call("log_determinant", ctypes.byref(value))
        return value.value

    def apply(self, operation: Operation, operand: ArrayLike) -> Reals:
        """An operator of the factor times a vector or the columns of an array."""
        m, n = self._count("rows"), self._count("columns")
        given, made = (m, m) if operation >= Operation.Q else (n, m if operation == Operation.SOLVE_TRANSPOSED else n)
        columns = np.shape(operand)[1:2]
        values = reals("operand", operand, (given, *columns))
        return self._result("apply", (made, *columns), Operation(operation), columns[0] if columns else 1, values)
