"""Where a writer writes: to an open file, or to a path."""
import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from typing import BinaryIO

from ._errors import Error, FileError

Path = str | os.PathLike[str]
Target = BinaryIO | Path


def is_csv_name(path: Path) -> bool:
    return os.fspath(path).lower().endswith(".csv")


@contextlib.contextmanager
def beside(final: str) -> Iterator[BinaryIO]:
    draft = os.path.join(os.path.dirname(final), f".rowmerge-{secrets.token_hex(8)}")
    try:
        with open(draft, "xb") as file:
            if os.path.exists(final):
                shutil.copymode(final, draft)
            yield file
        os.replace(draft, final)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(draft)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` whole or not at all. A device or a pipe is written directly."""
    special = os.path.exists(path) and not os.path.isfile(path)
    try:
        with contextlib.ExitStack() as stack:
            file = stack.enter_context(open(path, "wb")) if special else None
            yield file or stack.enter_context(beside(os.path.realpath(path)))
    except Error:
        raise
    except OSError as error:
        raise FileError(f"cannot write {os.fspath(path)}: {error.strerror}") from error
