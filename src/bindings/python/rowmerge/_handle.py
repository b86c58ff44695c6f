"""The life of a problem's handle: calls, options, figures and progress."""
import ctypes
import functools
import itertools
import math
import numbers
import os
import threading
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ._arrays import Reals, integer
from ._errors import InputError, OutOfSequence, error_for
from ._interrupt import interruptibly, on_this_thread
from ._library import MESSAGE_SIZE, ProgressFunction, c_string, declare, library, text

declare(create="iip", destroy="-:p", message="s:p", warning="s:pi", figure_key="s:i", set_progress="pfp",
        set_text="pss", set_integer="psi", set_real="psd", get_integer="psp", get_real="psp", get_text="pspi")

Option = str | int | float | os.PathLike[str]
Figure = int | float | str | None
Self = TypeVar("Self", bound="Handle")
Progress = Callable[[str, float], bool | None]

# The beginnings of the names of the functions that report no progress, and so cannot be cancelled.
UNREPORTED = ("get_", "set_", "add_", "stream_", "withdraw_", "residual", "memory_needed", "solve_for")
# With fewer entries and unknowns even a full R takes under a second, which is not worth a thread.
QUICK_SIZE = 2000


class Handle:
    def __init__(self, columns: int, sides: int | None = None, **options: Option) -> None:
        """Without `sides` there is one right-hand side, and b, x and residuals are vectors."""
        self._vectors = sides is None
        self._pointer = ctypes.c_void_p()
        self._progress: Progress | None = None
        self._closure = "the problem is closed"
        status = library.rowmerge_create(integer("columns", columns), integer("sides", 1 if sides is None else sides),
                                         ctypes.byref(self._pointer))
        if status:
            raise error_for(status, f"cannot create a problem of {columns} unknowns and {sides or 1} right-hand "
                            f"sides: {text(library.rowmerge_status_text(status))}")
        self._destroy = weakref.finalize(self, library.rowmerge_destroy, self._pointer)
        self.set_options(**options)

    def close(self) -> None:
        """Frees the memory now, and not only when the problem is collected."""
        self._destroy()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> Any:
        raise TypeError("a problem cannot be copied or pickled; use save and load")

    def _open_pointer(self) -> ctypes.c_void_p:
        if not self._destroy.alive:
            raise OutOfSequence(self._closure)
        return self._pointer

    def _is_watched(self, name: str) -> bool:
        if name.startswith(UNREPORTED):
            return False
        return bool(self._progress) or (threading.current_thread() is threading.main_thread() and (
            name == "load" or self._count("entries") + self._count("columns") >= QUICK_SIZE))

    def _watch(self, call: Callable[[], int], raised: list[BaseException],
               runner: Callable[[Callable[[], int], list[BaseException]], int]) -> int:
        """Makes the call with a callback that relays progress, and cancels once anything has been raised."""
        def relay(data: object, stage: bytes, fraction: float) -> int:
            try:
                return int(bool(raised or (self._progress and self._progress(text(stage), fraction))))
            except BaseException as exception:  # it cannot cross the C frames
                raised.append(exception)
                return 1

        function = ProgressFunction(relay)
        try:
            library.rowmerge_set_progress(self._pointer, function, None)
            return runner(call, raised)
        finally:
            library.rowmerge_set_progress(self._pointer, ProgressFunction(0), None)

    def _call(self, name: str, *arguments: object) -> None:
        call = functools.partial(getattr(library, f"rowmerge_{name}"), self._open_pointer(), *arguments)
        self._check(self._watch(call, [], interruptibly) if self._is_watched(name) else call())

    def _call_with_callbacks(self, name: str, raised: list[BaseException], *arguments: object) -> None:
        """The callbacks run on the caller's thread, and put what they raise into `raised`."""
        call = functools.partial(getattr(library, f"rowmerge_{name}"), self._open_pointer(), *arguments)
        self._check(self._watch(call, raised, on_this_thread))

    def _check(self, status: int) -> None:
        if status:
            raise error_for(status, text(library.rowmerge_message(self._pointer)))

    def _result(self, name: str, shape: tuple[int, ...], *arguments: object) -> Reals:
        """Calls a function whose last argument is an array of results."""
        result = np.empty(shape, order="F")
        self._call(name, *arguments, result)
        return result

    def _count(self, key: str) -> int:
        value = ctypes.c_int64()
        self._call("get_integer", c_string(key), ctypes.byref(value))
        return value.value

    def _shape(self, length: int) -> tuple[int, ...]:
        """The shape of an array with a column for each right-hand side."""
        sides = self._count("sides")
        return (length,) if self._vectors and sides == 1 else (length, sides)

    def set_options(self, **options: Option) -> None:
        """Sets options by their keys in the C interface: threads=4, ordering="nd", refine=True."""
        for key, value in options.items():
            if key == "index_base":
                raise InputError("index_base is always 0 in Python")
            if isinstance(value, (str, os.PathLike)):
                self._call("set_text", c_string(key), c_string(value))
            elif isinstance(value, numbers.Integral):
                self._call("set_integer", c_string(key), integer(key, int(value)))
            elif value is not None and np.ndim(value) == 0:
                self._call("set_real", c_string(key), float(value))
            else:
                raise InputError(f"{key} was taken for an option, but is neither a number nor a text")

    def figure(self, key: str) -> Figure:
        """A figure such as "rank" or "sigma0", or None while it does not exist; or "option.NAME"."""
        whole, real, words = ctypes.c_int64(), ctypes.c_double(), ctypes.create_string_buffer(MESSAGE_SIZE)
        if library.rowmerge_get_integer(self._open_pointer(), c_string(key), ctypes.byref(whole)) == 0:
            return None if whole.value == -1 and not key.startswith("option.") else whole.value
        if library.rowmerge_get_real(self._pointer, c_string(key), ctypes.byref(real)) == 0:
            return None if math.isnan(real.value) else real.value
        self._call("get_text", c_string(key), words, MESSAGE_SIZE)
        return text(words.value) or None

    def figures(self) -> dict[str, Figure]:
        """Every figure by its key."""
        keys = map(text, itertools.takewhile(bool, map(library.rowmerge_figure_key, itertools.count())))
        return {key: self.figure(key) for key in keys}

    def warnings(self) -> list[str]:
        """The doubts about the current factor and solution."""
        return [text(library.rowmerge_warning(self._pointer, index)) for index in range(self._count("warnings"))]

    def set_progress(self, callback: Progress | None) -> None:
        """`callback(stage, fraction)` cancels the running call by returning True, or by raising."""
        self._open_pointer()
        self._progress = callback
