"""The names of a problem's rows and unknowns."""
from collections.abc import Iterable

from ._files import UNKNOWN, as_lines, as_list
from ._handle import Handle
from ._library import declare, library
from ._rows import Kind

declare(set_names="pks", names="s:pk")


class Names(Handle):
    def set_names(self, names: Iterable[object] | None, kind: Kind | None = None) -> None:
        """Names the unknowns or, given a kind, those rows. Warnings show the names, and checkpoints keep them."""
        self._call("set_names", UNKNOWN if kind is None else Kind(kind), as_lines(names))

    def names(self, kind: Kind | None = None) -> list[str] | None:
        """The names of the unknowns or of a kind of rows, if they have any."""
        return as_list(library.rowmerge_names(self._open_pointer(), UNKNOWN if kind is None else Kind(kind)))
