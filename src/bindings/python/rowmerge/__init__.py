"""Sparse least squares by parallel row merging.

`lstsq` solves a problem in one call. `Problem` takes it step by step, and keeps the
analysis and the factor for reuse. `least_squares` fits a nonlinear model.
"""
from ._adjustment import Operation
from ._blocks import Block
from ._driver import lstsq
from ._errors import Cancelled, Error, FileError, InputError, OutOfMemory, OutOfSequence, SolutionWarning, Untrustworthy
from ._files import FileWarning, MatrixFile, read_names, write_array
from ._library import version
from ._nonlinear import NonlinearSolution, least_squares
from ._problem import Problem
from ._rows import Kind
from ._solution import Solution
from ._steps import ConstraintState

__version__ = version()

__all__ = [
    "Solution", "SolutionWarning", "lstsq",
    "NonlinearSolution", "least_squares",
    "Cancelled", "Error", "FileError", "InputError", "OutOfMemory", "OutOfSequence", "Untrustworthy",
    "FileWarning", "MatrixFile", "read_names", "write_array",
    "Block", "ConstraintState", "Kind", "Operation", "Problem", "version",
]
