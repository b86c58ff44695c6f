"""The whole problem: each subject's methods come from a base class in a module of its own."""
import os

from ._adjustment import Adjustment
from ._blocks import Blocks
from ._fitting import Fitting
from ._library import c_string, declare
from ._names import Names
from ._statistics import Statistics

declare(save="ps", load="ps", write_trace="ps")


class Problem(
    Adjustment,
    Fitting,
    Statistics,
    Names,
    Blocks,
):
    """A least-squares problem that keeps its analysis and its factor.

    Any number of threads may call `solve_for` at once; every other method needs the problem alone.
    """

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a checkpoint, at any stage."""
        self._call("save", c_string(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Problem":
        """The problem in a checkpoint."""
        problem = cls(0)
        problem._call("load", c_string(path))
        return problem

    def write_trace(self, path: str | os.PathLike[str]) -> None:
        """After `factor` with the option trace: writes the tasks in the Chrome trace format."""
        self._call("write_trace", c_string(path))
