"""Turns the caller's arrays into what the library takes.

The library checks values, but only this module can check lengths and types.
"""
import operator
from typing import Any, cast

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Reals = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Matrix = Any  # a SciPy sparse matrix or array, or whatever NumPy takes as two-dimensional
Numbers = NDArray[Any]  # real or complex

KINDS: dict[type, tuple[str, str]] = {np.float64: ("biuf", "real numbers"), np.complex128: ("biufc", "numbers")}
LAYOUTS = {"csr": 0, "csc": 1, "coo": 2}
INT32, COMPLEX = 4, 8


def integer(name: str, value: int) -> int:
    """ctypes would wrap a larger number around in silence."""
    if not -2**63 <= operator.index(value) < 2**63:
        raise InputError(f"{name} does not fit in 64 bits")
    return int(value)


def converted(name: str, values: Any, dtype: type, shape: tuple[int, ...] | None) -> NDArray[Any]:
    """`shape` None stands for a vector of any length.

    A vector serves for a single column, and the reverse; a number serves for a vector of one.
    """
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise InputError(f"{name} has masked values; fill them, and give their rows the weight zero")
    array = np.asarray(values.toarray() if sp.issparse(values) else values)
    kinds, wanted = KINDS.get(dtype, ("biu", "integers"))
    if array.size and array.dtype.kind not in kinds:
        raise InputError(f"{name} must hold {wanted}, not {array.dtype}")
    shape = (array.size,) if shape is None else shape
    single_column = [shape[:1], (shape[0], 1)] if shape[1:] in ((), (1,)) else []
    if (array.shape or (1,)) not in [shape, *single_column]:
        raise InputError(f"{name} has the shape {array.shape}, not {shape}")
    return np.asfortranarray(array.reshape(shape), dtype)


def reals(name: str, values: ArrayLike, shape: tuple[int, ...] | None = None) -> Reals:
    return converted(name, values, np.float64, shape)


def optional_reals(name: str, values: ArrayLike | None, shape: tuple[int, ...]) -> Reals | None:
    return None if values is None else reals(name, values, shape)


def optional_weights(values: ArrayLike | None, rows: int) -> Reals | None:
    """A number stands for all the rows."""
    if values is not None and np.isscalar(values) or getattr(values, "shape", None) == ():
        return np.full(rows, reals("weights", cast(ArrayLike, values))[0])
    return optional_reals("weights", values, (rows,))


def marks(name: str, values: ArrayLike, length: int) -> Integers:
    """Truth values, which may be given as 0 and 1 of any type."""
    numbers = reals(name, values, (length,))
    if not np.isin(numbers, (0, 1)).all():
        place = np.flatnonzero(~np.isin(numbers, (0, 1)))[0]
        raise InputError(f"element {place} of {name} is {numbers[place]:g}, not 0 or 1")
    return numbers.astype(np.int64)


def integers(name: str, values: ArrayLike, shape: tuple[int, ...] | None = None) -> Integers:
    return converted(name, values, np.int64, shape)


def indices(name: str, values: ArrayLike, shape: tuple[int, ...] | None = None) -> Integers:
    """A mask would be read as the indices 0 and 1."""
    if np.asarray(values).dtype == bool:
        raise InputError(f"{name} must hold indices, not a mask; see numpy.flatnonzero")
    return integers(name, values, shape)


def sparse(name: str, matrix: Matrix, rows: int | None = None, columns: int | None = None) -> Any:
    """The matrix in the format csr, csc or coo, after a check of the sizes that are given."""
    if not sp.issparse(matrix):
        if np.ndim(matrix) != 2:
            raise InputError(f"{name} must have two dimensions, not {np.ndim(matrix)}")
        matrix = sp.coo_matrix(converted(name, matrix, np.complex128 if np.iscomplexobj(matrix) else np.float64,
                                         np.shape(matrix)))
    for size, wanted, what in zip(matrix.shape, (rows, columns), ("rows", "columns")):
        if wanted not in (None, size):
            raise InputError(f"{name} has {size} {what}, not {wanted}")
    return matrix if matrix.format in ("csr", "csc") else matrix.tocoo()


def laid_out(name: str, matrix: Any, dtype: type = np.float64) -> tuple[int, int, Numbers, Numbers, Numbers]:
    """The layout, count, first, second and value of rowmerge.h, for a result of `sparse`.

    SciPy's own arrays are passed on, whichever the width of their integers.
    """
    compressed = matrix.format != "coo"
    first, second = (matrix.indptr, matrix.indices) if compressed else (matrix.row, matrix.col)
    narrow = first.dtype == second.dtype == np.int32
    width = np.int32 if narrow else np.int64
    lines = matrix.shape[matrix.format == "csc"]
    first = converted(name, first, width, (lines + 1,) if compressed else None)
    count = max(int(first.max()), 0) if compressed else len(first)
    return (LAYOUTS[matrix.format] + INT32 * narrow + COMPLEX * (dtype is np.complex128), count, first,
            converted(name, second[:count], width, (count,)), converted(name, matrix.data[:count], dtype, (count,)))


def triplets(name: str, row: ArrayLike, column: ArrayLike, value: ArrayLike) -> tuple[int, Integers, Integers, Reals]:
    values = reals(name, value)
    return len(values), indices(name, row, values.shape), indices(name, column, values.shape), values


def entries(name: str, matrix: Any) -> tuple[int, Integers, Integers, Reals]:
    coordinates = matrix.tocoo()
    return triplets(name, coordinates.row, coordinates.col, coordinates.data)
