"""Loads librowmerge, and gives its functions their types."""
import ctypes
import os
import sys
from ctypes import c_char_p, c_double, c_int, c_int64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import InputError

SONAME = "librowmerge.0.dylib" if sys.platform == "darwin" else "librowmerge.so.0"
MESSAGE_SIZE = 512

ProgressFunction = ctypes.CFUNCTYPE(c_int, c_void_p, c_char_p, c_double)


def array_argument(*dtypes: type) -> Any:
    """The ctypes type of an argument that is a column-major array of one of `dtypes`, or None."""
    class Argument:
        @staticmethod
        def from_param(array: Any) -> Any:
            if array is None:
                return None
            assert array.dtype in dtypes and array.flags.f_contiguous
            return array.ctypes.data_as(c_void_p)
    return Argument


# One letter per argument; a capital stands for an array.
TYPES = {"p": c_void_p, "k": c_int, "i": c_int64, "d": c_double, "s": c_char_p, "f": ProgressFunction,
         "I": array_argument(np.int64), "D": array_argument(np.float64), "-": None,
         "J": array_argument(np.int32, np.int64), "Z": array_argument(np.float64, np.complex128)}


def library_path() -> str:
    """$ROWMERGE_LIBRARY, else the library in this package or installed with it, else the system's."""
    record = Path(__file__).with_name("libdir.txt")
    installed = Path(record.read_text().rstrip("\n") if record.exists() else record.parent, SONAME)
    return os.environ.get("ROWMERGE_LIBRARY") or (str(installed) if installed.exists() else SONAME)


try:
    library = ctypes.CDLL(library_path())
except OSError as error:
    raise OSError(f"cannot load rowmerge's C library: {error}. It needs the shared libraries of hwloc, zlib "
                  "and OpenMP") from None


def declare(**signatures: str) -> None:
    """Gives functions of rowmerge.h, named without their prefix, their types. Each module declares those it calls.

    A signature has a letter of TYPES for each argument. A result other than a status goes first, as in "s:pi".
    """
    for name, signature in signatures.items():
        result, _, arguments = signature.rpartition(":")
        function = getattr(library, f"rowmerge_{name}")
        function.restype = TYPES[result or "k"]
        function.argtypes = [TYPES[letter] for letter in arguments]


declare(version="s:", status_text="s:k")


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
