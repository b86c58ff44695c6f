"""Helmert blocks: problems reduced to their junction unknowns."""
import ctypes
import os
import weakref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Integers, Reals, indices, integer, reals
from ._errors import error_for
from ._files import as_list
from ._library import c_string, declare, library, text
from ._rows import Kind, Rows

declare(block_create="p", block_destroy="-:p", block_message="s:p", block_get_integer="psp", block_names="s:p",
        block_save="ps", block_load="ps", block_pack="pp", block_unpack="ppi",
        used_unknowns="pI", reduce="piIp", substitute="piDD", partition="piII", add_block="ppI", complement="pip")


class Block:
    """What some rows say about their junction. `Problem.reduce` makes one. It can be pickled, without its names."""

    def __init__(self, packed: bytes | None = None) -> None:
        self._pointer = ctypes.c_void_p()
        status = library.rowmerge_block_create(ctypes.byref(self._pointer))
        if status:
            raise error_for(status, "cannot create a block")
        weakref.finalize(self, library.rowmerge_block_destroy, self._pointer)
        if packed is not None:
            self._call("unpack", packed, len(packed))

    def __reduce__(self) -> Any:
        packed = ctypes.create_string_buffer(self.figure("bytes"))
        self._call("pack", packed)
        return Block, (packed.raw,)

    def _call(self, name: str, *arguments: object) -> None:
        status = getattr(library, f"rowmerge_block_{name}")(self._pointer, *arguments)
        if status:
            raise error_for(status, text(library.rowmerge_block_message(self._pointer)))

    def figure(self, key: str) -> int:
        """A figure such as "unknowns", "rows" or "rank"."""
        value = ctypes.c_int64()
        self._call("get_integer", c_string(key), ctypes.byref(value))
        return value.value

    def names(self) -> list[str] | None:
        """The names of the block's unknowns, if they have any."""
        return as_list(library.rowmerge_block_names(self._pointer))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a block file."""
        self._call("save", c_string(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Block":
        """The block in a file."""
        block = cls()
        block._call("load", c_string(path))
        return block


class Blocks(Rows):
    _junction = 0

    def used_unknowns(self) -> Flags:
        """Which unknowns some row has an entry in."""
        used = np.empty(self._count("columns"), np.int64)
        self._call("used_unknowns", used)
        return used.astype(bool)

    def reduce(self, junction: ArrayLike) -> Block:
        """Eliminates all unknowns but these, which must include every one that other rows have."""
        unknowns, block = indices("junction", junction), Block()
        self._call("reduce", len(unknowns), unknowns, block._pointer)
        self._junction = len(unknowns)
        return block

    def substitute(self, junction: ArrayLike) -> Reals:
        """After `reduce`: the x that belongs to these values of the junction, a vector or columns."""
        further = np.shape(junction)[1:2]
        values = reals("junction", junction, (self._junction, *further))
        return self._result("substitute", (self._count("columns"), *further), further[0] if further else 1, values)

    def partition(self, parts: int) -> tuple[Integers, Integers]:
        """For each equation and each constraint its block, from 0, by nested dissection."""
        equations, constraints = (np.empty(self._rows(kind), np.int64) for kind in (Kind.EQUATION, Kind.CONSTRAINT))
        self._call("partition", integer("parts", parts), equations, constraints)
        return equations, constraints

    def add_block(self, block: Block, unknowns: ArrayLike) -> None:
        """Adds a block, with an unknown of the problem for each of its own."""
        self._call("add_block", block._pointer, indices("unknowns", unknowns, (block.figure("unknowns"),)))

    def complement(self, number: int) -> Block:
        """After `factor`: all but the added block of that number, reduced to that one's unknowns."""
        block = Block()
        self._call("complement", integer("number", number), block._pointer)
        return block
