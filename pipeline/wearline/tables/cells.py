"""What each file format hands to `Table`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.names import is_missing
from wearline.core.notices import Notice, listed
from wearline.tables import arrow


@dataclass
class Column:
    """Text, or values whose type the file states or the parser has found."""

    values: pa.ChunkedArray
    reread: Callable[[], pa.ChunkedArray] | None = None  # the text of values that were parsed as numbers
    stored: Floats | None = None  # a sheet's true numbers among the text, NaN elsewhere
    decimal: str | None = None  # the mark with which the values were parsed

    @property
    def is_text(self) -> bool:
        return bool(pa.types.is_string(self.values.type))

    @property
    def is_number(self) -> bool:
        return bool(pa.types.is_floating(self.values.type) or pa.types.is_integer(self.values.type))

    @cached_property
    def text(self) -> pa.ChunkedArray:
        """Each cell as written, without padding."""
        text = self.reread() if self.reread else self.values.cast(pa.string())
        if text.null_count:
            text = pc.coalesce(text, arrow.strings([""])[0])
        return pc.utf8_trim_whitespace(text)

    @cached_property
    def coded(self) -> tuple[Ints, pa.Array]:
        """Each row's index into the distinct texts, and those texts."""
        return arrow.encode(self.text)

    def blank(self) -> Flags:
        if self.is_text:
            return arrow.integers(pc.binary_length(self.text)) == 0
        return arrow.flags(self.values.is_null())

    def sample(self, is_empty: Callable[[str], bool] = is_missing) -> list[str]:
        """The first filled cells."""
        head = self.text.slice(0, 200).to_pylist()
        if all(map(is_empty, head)):
            head = self.coded[1].slice(0, 200).to_pylist()
        return [text for text in head if not is_empty(text)]

    def mostly(self, test: Callable[[str], object], is_empty: Callable[[str], bool] = is_missing) -> bool:
        """Whether most of the first filled cells pass the test."""
        sample = self.sample(is_empty)
        return 2 * sum(bool(test(text)) for text in sample) > len(sample)

    def select(self, keep: Flags) -> "Column":
        reread = self.reread
        return Column(
            arrow.select(self.values, keep),
            None if reread is None else lambda: arrow.select(reread(), keep),
            None if self.stored is None else self.stored[keep],
            self.decimal,
        )


@dataclass
class Cells:
    """A file's data rows, or a run of them."""

    columns: dict[str, Column]
    rows: Ints  # as an editor numbers them
    has_header: bool = True
    delimiter: str | None = None
    notices: list[Notice] = field(default_factory=list)
    is_last: bool = True  # whether they reach the end of their file
    units: dict[str, str] = field(default_factory=dict)  # by column, from a row below the header
    partitions: list[str] = field(default_factory=list)  # the columns that folder names gave
    parts: dict[Path, int] = field(default_factory=dict)  # if several files were joined: each one's rows
    empty_rows: Ints = field(default_factory=lambda: np.empty(0, np.int64))  # which were passed over

    def select(self, keep: Flags) -> "Cells":
        if keep.all():
            return self
        columns = {name: column.select(keep) for name, column in self.columns.items()}
        ends = np.cumsum([0, *self.parts.values()])
        parts = {part: int(keep[ends[at] : ends[at + 1]].sum()) for at, part in enumerate(self.parts)}
        return replace(self, columns=columns, rows=self.rows[keep], parts=parts)

    def heading(self, name: str) -> str:
        """The column's name, with what a row of units says of it in brackets."""
        unit = self.units.get(name)
        return f"{name} ({unit})" if unit and f"({unit})" not in name else name

    def without_blank_rows(self) -> "Cells":
        blank = np.ones(len(self.rows), bool)
        for column in self.columns.values():
            if blank.any():
                blank &= column.blank()
        return replace(self.select(~blank), empty_rows=self.rows[blank])


def name_rows(rows: Sequence[int] | Ints) -> str:
    """`row 7`, or `rows 7, 9, 12 and 40 more`."""
    noun = "row" if len(rows) == 1 else "rows"
    return f"{noun} {listed(rows, 3, str)}"


class BadCells(Exception):
    """Cells that cannot be converted. `Table` adds the file, row and column."""

    def __init__(self, bad: Flags, cause: str, remedy: str) -> None:
        self.bad = bad
        self.cause = cause
        self.remedy = remedy


def reject(bad: Flags, cause: str, remedy: str) -> None:
    if bad.any():
        raise BadCells(bad, cause, remedy)
