"""Sparse least squares by parallel row merging.

`lstsq` solves a problem in one call. `Problem` takes it step by step, and keeps the
analysis and the factor for reuse.
"""
from ._driver import Solution, SolutionWarning, lstsq
from ._errors import Cancelled, Error, FileError, InputError, OutOfMemory, OutOfSequence, Untrustworthy
from ._files import FileWarning, MatrixFile, write_array
from ._library import version
from ._problem import ConstraintState, Problem
from ._rows import Kind

__all__ = ["Cancelled", "ConstraintState", "Error", "FileError", "FileWarning", "InputError", "Kind", "MatrixFile",
           "OutOfMemory", "OutOfSequence", "Problem", "Solution", "SolutionWarning", "Untrustworthy", "lstsq",
           "version", "write_array"]
