"""The precision of the unknowns, and the reliability of the equations."""
import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Reals, indices
from ._library import declare
from ._steps import Steps

declare(variances="pD", cofactors="piIID", cofactor_block="piID", redundancy="pD", standardized_residuals="pDI")


class Statistics(Steps):
    def variances(self) -> Reals:
        """The diagonal of the cofactor matrix Q, not scaled by sigma0 squared."""
        return self._result("variances", (self._count("columns"),))

    def cofactors(self, rows: ArrayLike, columns: ArrayLike) -> Reals:
        """The entries Q[rows[k], columns[k]]."""
        first = indices("rows", rows)
        return self._result("cofactors", first.shape, len(first), first, indices("columns", columns, first.shape))

    def cofactor_block(self, unknowns: ArrayLike) -> Reals:
        """The square block of Q on the unknowns."""
        which = indices("unknowns", unknowns)
        return self._result("cofactor_block", (len(which), len(which)), len(which), which)

    def redundancy(self) -> Reals:
        """Each equation's redundancy number."""
        return self._result("redundancy", (self._count("rows"),))

    def standardized_residuals(self) -> tuple[Reals, Flags]:
        """Each residual over its standard deviation, and True for the equations without redundancy."""
        m = self._count("rows")
        standardized, uncontrolled = np.empty(self._shape(m), order="F"), np.empty(m, np.int64)
        self._call("standardized_residuals", standardized, uncontrolled)
        return standardized, uncontrolled.astype(bool)
