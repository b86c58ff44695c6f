"""The library's readers and writers of matrix files."""
import ctypes
import os
import warnings
import weakref
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ._arrays import Reals, reals
from ._errors import InputError, error_for
from ._library import ProgressFunction, c_string, declare, library, text
from ._target import Target, is_csv_name, replacing

declare(matrix_create="p", matrix_destroy="-:p", matrix_message="s:p", matrix_remark="s:p", matrix_set_text="pss",
        matrix_read="psk", matrix_size="ppppp", matrix_get_csr="pIID", matrix_get_dense="pD", matrix_get_rhs="pD",
        matrix_write="pkk", matrix_write_array="pkkiiD", matrix_names="s:pk", matrix_get_integer="psp",
        matrix_set_progress="pfp")

EXPECTATIONS = {"any": 0, "vector": 1, "matrix": 2}
EXPECT_NAMES = 3
UNKNOWN = 4  # in the place of a kind of row
YES_OR_NO = ("header", "name_column", "triplets")


def as_lines(names: Iterable[object] | None) -> bytes:
    lines = [] if names is None else [f"{name}\n" for name in names]
    if isinstance(names, str) or any(line.count("\n") > 1 or "\0" in line for line in lines):
        raise InputError("names must be a list of texts without control characters")
    return "".join(lines).encode(errors="replace")


def as_list(lines: bytes) -> list[str] | None:
    return text(lines).split("\n")[:-1] or None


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

    def _read(self, path: str | os.PathLike[str], expect: int, options: dict[str, object],
              progress: Callable[[str, float], bool | None] | None = None) -> None:
        for key, value in options.items():
            if isinstance(value, bool):
                value = ("no", "yes")[value] if key in YES_OR_NO else int(value)
            self._call("set_text", c_string(key), c_string(str(value)))
        raised: list[BaseException] = []

        def relay(data: object, stage: bytes, fraction: float) -> int:
            try:
                return int(bool(progress and progress(text(stage), fraction)))
            except BaseException as exception:  # it cannot cross the C frames
                raised.append(exception)
                return 1

        function = ProgressFunction(relay) if progress else ProgressFunction(0)
        self._call("set_progress", function, None)
        try:
            self._call("read", c_string(path), expect)
        finally:
            self._call("set_progress", ProgressFunction(0), None)
            if raised:
                raise raised.pop() from None

    def _names(self, kind: int) -> list[str] | None:
        return as_list(library.rowmerge_matrix_names(self._pointer, kind))

    def _write(self, name: str, file: Target, csv: bool, row_names: Iterable[object] | None,
               column_names: Iterable[object] | None, *arguments: object) -> None:
        if isinstance(file, (str, os.PathLike)):
            with replacing(file) as opened:
                return self._write(name, opened, csv or is_csv_name(file), row_names, column_names, *arguments)
        self._call("set_text", b"row_names", as_lines(row_names))
        self._call("set_text", b"column_names", as_lines(column_names))
        file.flush()
        self._call(name, file.fileno(), int(bool(csv)), *arguments)


class MatrixFile(MatrixHandle):
    """A Matrix Market, Harwell-Boeing, Rutherford-Boeing, Octave or NumPy file, or a table; plain or gzipped."""

    def __init__(self, path: str | os.PathLike[str], expect: Literal["any", "vector", "matrix"] = "any",
                 *, progress: Callable[[str, float], bool | None] | None = None, **options: object) -> None:
        """`expect` settles whether a line such as 1,5 holds one number or two.

        The options are those of the C interface, such as header=True or separator="tab". `progress` is as for a
        problem. What the reader assumes is issued as a FileWarning.
        """
        if expect not in EXPECTATIONS:
            raise InputError(f"expect is {expect!r}, not one of {', '.join(EXPECTATIONS)}")
        super().__init__()
        self._read(path, EXPECTATIONS[expect], options, progress)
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

    @property
    def doubts(self) -> int:
        """In how many ways the remark says that the file could mean something else."""
        count = ctypes.c_int64()
        self._call("get_integer", b"doubts", ctypes.byref(count))
        return count.value

    @property
    def row_names(self) -> list[str] | None:
        return self._names(0)

    @property
    def column_names(self) -> list[str] | None:
        return self._names(UNKNOWN)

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

    def write(self, file: Target, *, csv: bool = False, row_names: Iterable[object] | None = None,
              column_names: Iterable[object] | None = None) -> None:
        """Writes the matrix as Matrix Market coordinates or as CSV, which a path in .csv always is."""
        self._write("write", file, csv, row_names, column_names)


def write_array(file: Target, values: ArrayLike, *, csv: bool = False,
                row_names: Iterable[object] | None = None, column_names: Iterable[object] | None = None) -> None:
    """Writes a vector or a dense matrix as `MatrixFile.write` does, in a form that reads back to the same bits."""
    shape = (*np.shape(values), 1, 1)[:2]
    MatrixHandle()._write("write_array", file, csv, row_names, column_names, *shape, reals("values", values, shape))


def read_names(path: str | os.PathLike[str], *, header: bool = False) -> list[str]:
    """The names in a file that has one on each line."""
    handle = MatrixHandle()
    handle._read(path, EXPECT_NAMES, {"header": header})
    return handle._names(0) or []
