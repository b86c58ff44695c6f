"""Loads librowmerge, and declares the functions of rowmerge.h."""
import ctypes
import os
from ctypes import c_char_p, c_double, c_int, c_int64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import InputError

SONAME = "librowmerge.so.0"
MESSAGE_SIZE = 512

ProgressFunction = ctypes.CFUNCTYPE(c_int, c_void_p, c_char_p, c_double)


def array_argument(dtype: type) -> Any:
    """The ctypes type of an argument that is a column-major array of `dtype`, or None."""
    class Argument:
        @staticmethod
        def from_param(array: Any) -> Any:
            if array is None:
                return None
            assert array.dtype == dtype and array.flags.f_contiguous
            return array.ctypes.data_as(c_void_p)
    return Argument


# One letter per argument; a capital stands for an array.
TYPES = {"p": c_void_p, "k": c_int, "i": c_int64, "d": c_double, "s": c_char_p, "f": ProgressFunction,
         "I": array_argument(np.int64), "D": array_argument(np.float64), "-": None}

# Functions that do not return a status: the result's letter, then the arguments'.
OTHER_FUNCTIONS = {"version": "s", "status_text": "sk", "destroy": "-p", "message": "sp", "warning": "spi",
                   "figure_key": "si", "matrix_destroy": "-p", "matrix_message": "sp", "matrix_remark": "sp"}

STATUS_FUNCTIONS = {
    "create": "iip", "set_progress": "pfp",
    "set_text": "pss", "set_integer": "psi", "set_real": "psd",
    "get_integer": "psp", "get_real": "psp", "get_text": "pspi",
    "add_row": "pkiIDDdi", "add_csr": "pkiIIDDD", "add_csc": "pkiIIDDD", "add_triplets": "pkiiIIDDD",
    "stream_begin": "pki", "stream_triplets": "piIID", "stream_end": "pDD",
    "set_values_csr": "pkIID", "set_values_triplets": "pkiIID",
    "set_weights": "pkD", "set_rhs": "pkD", "set_labels": "pkI",
    "set_covariance": "piIID", "set_covariance_block": "piiD",
    "set_datum": "pI", "set_column_order": "pI", "withdraw_rows": "pkiI",
    "analyze": "p", "memory_needed": "pp", "factor": "p", "update": "p", "solve": "pD", "solve_for": "piDDDp",
    "residuals": "pkD", "residual_norms": "pkD", "null_space": "pD", "undetermined": "pI",
    "dependent_constraints": "pID", "export_r": "pIIDI",
    "variances": "pD", "cofactors": "piIID", "cofactor_block": "piID", "redundancy": "pD",
    "standardized_residuals": "pDI",
    "save": "ps", "load": "ps", "write_trace": "ps",
    "matrix_create": "p", "matrix_set_text": "pss", "matrix_read": "psk", "matrix_size": "ppppp",
    "matrix_get_csr": "pIID", "matrix_get_dense": "pD", "matrix_get_rhs": "pD", "add_matrix": "pkpDD",
    "matrix_write": "pkk", "matrix_write_array": "pkkiiD",
}


def library_path() -> str:
    """$ROWMERGE_LIBRARY, else the library installed with this package, else the system's."""
    record = Path(__file__).with_name("libdir.txt")
    installed = Path(record.read_text().rstrip("\n"), SONAME) if record.exists() else None
    return os.environ.get("ROWMERGE_LIBRARY") or (str(installed) if installed and installed.exists() else SONAME)


def load() -> ctypes.CDLL:
    loaded = ctypes.CDLL(library_path())
    for name, letters in (OTHER_FUNCTIONS | {name: "k" + rest for name, rest in STATUS_FUNCTIONS.items()}).items():
        function = getattr(loaded, f"rowmerge_{name}")
        function.restype, *arguments = (TYPES[letter] for letter in letters)
        function.argtypes = arguments
    return loaded


library = load()


def c_string(value: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(value)
    if b"\0" in encoded:
        raise InputError(f"{value!r} holds a null character")
    return encoded


def text(value: bytes) -> str:
    return value.decode(errors="replace")


def version() -> str:
    """The version of the C library in use."""
    return text(library.rowmerge_version())
