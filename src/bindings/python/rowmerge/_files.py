"""The library's readers and writers of matrix files."""
import ctypes
import os
import warnings
import weakref
from typing import Any, Literal

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ._arrays import Reals, reals
from ._errors import InputError, error_for
from ._library import c_string, declare, library, text
from ._target import Target, is_csv_name, replacing

declare(matrix_create="p", matrix_destroy="-:p", matrix_message="s:p", matrix_remark="s:p", matrix_set_text="pss",
        matrix_read="psk", matrix_size="ppppp", matrix_get_csr="pIID", matrix_get_dense="pD", matrix_get_rhs="pD",
        matrix_write="pkk", matrix_write_array="pkkiiD")

EXPECTATIONS = {"any": 0, "vector": 1, "matrix": 2}


class FileWarning(UserWarning):
    """The reader assumed or passed over something, such as a header row."""


class MatrixHandle:
    def __init__(self) -> None:
        self._pointer = ctypes.c_void_p()
        if status := library.rowmerge_matrix_create(ctypes.byref(self._pointer)):
            raise error_for(status, text(library.rowmerge_status_text(status)))
        weakref.finalize(self, library.rowmerge_matrix_destroy, self._pointer)

    def __reduce__(self) -> Any:
        raise TypeError("a matrix file cannot be copied or pickled")

    def _call(self, name: str, *arguments: object) -> None:
        if status := getattr(library, f"rowmerge_matrix_{name}")(self._pointer, *arguments):
            raise error_for(status, text(library.rowmerge_matrix_message(self._pointer)))

    def _write(self, name: str, file: Target, csv: bool | None, *arguments: object) -> None:
        if isinstance(file, (str, os.PathLike)):
            with replacing(file) as opened:
                return self._write(name, opened, is_csv_name(file) if csv is None else csv, *arguments)
        file.flush()
        self._call(name, file.fileno(), int(bool(csv)), *arguments)


class MatrixFile(MatrixHandle):
    """A Matrix Market, Harwell-Boeing or Rutherford-Boeing file, or a table of numbers; plain or gzipped."""

    def __init__(self, path: str | os.PathLike[str], expect: Literal["any", "vector", "matrix"] = "any",
                 **options: object) -> None:
        """`expect` settles whether a line such as 1,5 holds one number or two.

        The options are threads, bind and spool. What the reader assumes is issued as a FileWarning.
        """
        if expect not in EXPECTATIONS:
            raise InputError(f"expect is {expect!r}, not one of {', '.join(EXPECTATIONS)}")
        super().__init__()
        for key, value in options.items():
            self._call("set_text", c_string(key), c_string(str(value)))
        self._call("read", c_string(path), EXPECTATIONS[expect])
        if self.remark:
            warnings.warn(f"{os.fsdecode(path)}: {self.remark}", FileWarning, stacklevel=2)

    def _sizes(self) -> list[int]:
        sizes = [ctypes.c_int64() for _ in range(4)]
        self._call("size", *map(ctypes.byref, sizes))
        return [size.value for size in sizes]

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns, _, _ = self._sizes()
        return rows, columns

    @property
    def remark(self) -> str:
        """What the reader assumed or passed over, such as a header row."""
        return text(library.rowmerge_matrix_remark(self._pointer))

    def sparse(self) -> sp.csr_matrix:
        rows, columns, entries, _ = self._sizes()
        start, column, value = np.empty(rows + 1, np.int64), np.empty(entries, np.int64), np.empty(entries)
        self._call("get_csr", start, column, value)
        return sp.csr_matrix((value[:start[rows]], column[:start[rows]], start), (rows, columns))

    def dense(self) -> Reals:
        values = np.empty(self.shape, order="F")
        self._call("get_dense", values)
        return values

    def rhs(self) -> Reals | None:
        """The right-hand sides that the file held, in columns."""
        rows, _, _, sides = self._sizes()
        if not sides:
            return None
        values = np.empty((rows, sides), order="F")
        self._call("get_rhs", values)
        return values

    def write(self, file: Target, *, csv: bool | None = None) -> None:
        """Writes the matrix as Matrix Market coordinates or as CSV, which is the default for a path in .csv."""
        self._write("write", file, csv)


def write_array(file: Target, values: ArrayLike, *, csv: bool | None = None) -> None:
    """Writes a vector or a dense matrix as `MatrixFile.write` does, in a form that reads back to the same bits."""
    shape = (*np.shape(values), 1, 1)[:2]
    MatrixHandle()._write("write_array", file, csv, *shape, reals("values", values, shape))
