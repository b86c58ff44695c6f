"""The library's statuses as exceptions, and its warnings."""
import inspect
import warnings


class Error(Exception):
    """Any failure of the library. The message names its place and cause."""


class InputError(Error, ValueError):
    """An argument, an element of an array or the content of a file is illegal."""


class OutOfSequence(Error):
    """An earlier step is missing, or the problem is closed."""


class OutOfMemory(Error, MemoryError):
    """The system, or the option memory_limit, does not allow the memory needed."""


class FileError(Error, OSError):
    """A file cannot be opened, read or written."""


class Cancelled(Error):
    """The progress callback asked to stop."""


class Untrustworthy(Error):
    """The solution failed its own check."""


BY_STATUS: dict[int, type[Error]] = {1: InputError, 2: OutOfSequence, 3: OutOfMemory, 4: OutOfMemory,
                                     5: FileError, 6: FileError, 7: Cancelled, 8: Untrustworthy}


def error_for(status: int, message: str) -> Error:
    return InputError(message) if status < 0 else BY_STATUS.get(status, Error)(message)


class SolutionWarning(UserWarning):
    """The solution comes with a doubt, such as undetermined unknowns or contradictory constraints."""


def warn(message: str) -> None:
    """Issues a SolutionWarning in the name of the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SolutionWarning, stacklevel=level)
