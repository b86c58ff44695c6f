"""Giving a problem its rows, and changing them."""
from collections.abc import Iterable
from enum import IntEnum

from numpy.typing import ArrayLike

from ._arrays import (Matrix, Reals, entries, indices, integer, integers, laid_out, marks, optional_reals,
                      optional_weights, reals, sparse, triplets)
from ._files import UNKNOWN, MatrixFile, as_lines
from ._handle import Handle
from ._library import declare

declare(add_row="pkiIDDdi", add_entries="pkkiiJJZZD", add_matrix="pkpDD",
        stream_begin="pki", stream_triplets="piIID", stream_end="pDD",
        set_entries="pkkiJJZ", set_weights="pkD", set_rhs="pkD", set_labels="pkI",
        set_covariance="piIID", set_covariance_block="piiD", set_datum="pI", set_column_order="pI",
        withdraw_rows="pkiI")

DENSE = 2


class Kind(IntEnum):
    """Equations and constraints are numbered apart, each from 0 in the order given."""

    EQUATION = 0
    CONSTRAINT = 1


class Rows(Handle):
    def _rows(self, kind: Kind) -> int:
        return self._count("constraints" if Kind(kind) is Kind.CONSTRAINT else "rows")

    def _rhs_and_weights(self, rows: int, rhs: ArrayLike | None,
                         weights: ArrayLike | None) -> tuple[Reals | None, Reals | None]:
        return optional_reals("the right-hand side", rhs, self._shape(rows)), optional_weights(weights, rows)

    def add_rows(self, matrix: Matrix, rhs: ArrayLike | None = None, weights: ArrayLike | None = None, *,
                 kind: Kind = Kind.EQUATION, dense: bool = False) -> None:
        """Appends rows. `rhs` defaults to zeros and `weights` to ones; `dense` keeps the rows out of R."""
        matrix = sparse("the matrix", matrix, columns=self._count("columns"))
        layout, *arrays = laid_out("the matrix", matrix)
        self._call("add_entries", Kind(kind) + DENSE * bool(dense), layout, matrix.shape[0], *arrays,
                   *self._rhs_and_weights(matrix.shape[0], rhs, weights))

    def add_row(self, columns: ArrayLike, values: ArrayLike, rhs: ArrayLike | None = None, weight: float = 1.0, *,
                kind: Kind = Kind.EQUATION, dense: bool = False, label: int = 0) -> None:
        """Appends one row. `rhs` is a number, or one for each right-hand side."""
        where = indices("columns", columns)
        sides = None if rhs is None else reals("rhs", rhs, (self._count("sides"),))
        self._call("add_row", Kind(kind) + DENSE * bool(dense), len(where), where,
                   reals("values", values, where.shape), sides, weight, integer("label", label))

    def add_stream(self, rows: int, pieces: Iterable[tuple[ArrayLike, ArrayLike, ArrayLike]],
                   rhs: ArrayLike | None = None, weights: ArrayLike | None = None, *,
                   kind: Kind = Kind.EQUATION, dense: bool = False) -> None:
        """Appends `rows` rows from pieces (row, column, value). With the option spool they wait on disk."""
        tail = self._rhs_and_weights(rows, rhs, weights)
        self._call("stream_begin", Kind(kind) + DENSE * bool(dense), integer("rows", rows))
        for piece in pieces:
            self._call("stream_triplets", *triplets("a piece", *piece))
        self._call("stream_end", *tail)

    def add_file(self, file: MatrixFile, rhs: ArrayLike | None = None, weights: ArrayLike | None = None, *,
                 kind: Kind = Kind.EQUATION, dense: bool = False) -> None:
        """Moves the file's rows in without a copy, and leaves it empty. `rhs` defaults to the file's own.

        Its header names the unknowns, and its row names are taken if the problem had no such rows before.
        """
        tail = self._rhs_and_weights(file.shape[0], file.rhs() if rhs is None else rhs, weights)
        self._call("add_matrix", Kind(kind) + DENSE * bool(dense), file._pointer, *tail)
        if file.column_names:
            self._call("set_names", UNKNOWN, as_lines(file.column_names))
        if len(file.row_names or ()) == self._rows(kind) > 0:
            self._call("set_names", Kind(kind), as_lines(file.row_names))

    def set_values(self, matrix: Matrix, kind: Kind = Kind.EQUATION) -> None:
        """New values within the pattern given before. The analysis stays valid."""
        matrix = sparse("the matrix", matrix, self._rows(kind), self._count("columns"))
        self._call("set_entries", kind, *laid_out("the matrix", matrix))

    def set_weights(self, weights: ArrayLike | None, kind: Kind = Kind.EQUATION) -> None:
        """The analysis stays valid."""
        self._call("set_weights", kind, optional_weights(weights, self._rows(kind)))

    def set_rhs(self, rhs: ArrayLike | None, kind: Kind = Kind.EQUATION) -> None:
        """The factor stays valid."""
        self._call("set_rhs", kind, optional_reals("the right-hand side", rhs, self._shape(self._rows(kind))))

    def set_labels(self, labels: ArrayLike, kind: Kind = Kind.EQUATION) -> None:
        """For the row order "label"."""
        self._call("set_labels", kind, integers("labels", labels, (self._rows(kind),)))

    def set_covariance(self, covariance: Matrix | None) -> None:
        """The block-diagonal covariance of b, or None to remove it."""
        m = self._count("rows")
        given = (0, None, None, None) if covariance is None else entries("covariance",
                                                                         sparse("covariance", covariance, m, m))
        self._call("set_covariance", *given)

    def set_covariance_block(self, first: int, covariance: Matrix) -> None:
        """The covariance of consecutive equations, from `first` on."""
        size = sparse("covariance", covariance).shape[0]
        self._call("set_covariance_block", integer("first", first), size, reals("covariance", covariance, (size, size)))

    def set_datum(self, marked: ArrayLike | None) -> None:
        """A truth value for each unknown: the norm is first minimised over those marked."""
        self._call("set_datum", None if marked is None else marks("datum", marked, self._count("columns")))

    def set_column_order(self, order: ArrayLike) -> None:
        """order[k] is the unknown to eliminate k-th."""
        self._call("set_column_order", indices("order", order, (self._count("columns"),)))

    def withdraw_rows(self, rows: ArrayLike, kind: Kind = Kind.EQUATION) -> None:
        """Gives the rows the weight zero. They keep their numbers and residuals."""
        which = indices("rows", rows)
        self._call("withdraw_rows", Kind(kind), len(which), which)
