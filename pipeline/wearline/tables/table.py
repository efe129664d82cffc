"""A table as read, with typed access that reports bad cells by file, row and column."""

from collections.abc import Sequence
from copy import copy
from functools import partial
from pathlib import Path

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.notices import Notice, listed, question, texts, warning
from wearline.params.base import ReadOptions
from wearline.tables.cell_units import usual_unit
from wearline.tables.cells import Cells
from wearline.tables.field import Field, with_details
from wearline.tables.headings import contradicts, restated
from wearline.tables.labels import doubts
from wearline.tables.numbers import mostly_numbers
from wearline.tables.times import ages_in, holds_dates, instants_of, microseconds


class Table:
    """A table as read, whose columns are converted on request.

    `read_table` and `read_pieces` make it. A `column` is its exact name, and `allow_missing` accepts
    empty cells. Positions count data rows from 0. A bad cell raises an `InputError`
    that names its file, row and column.

    Attributes
    ----------
    columns : list of str
        The columns' names.
    has_header : bool
        Whether the file gave those names.
    partition_columns : list of str
        The columns that came from folder names such as `site=north`.
    notes : list of str
        Sentences on whatever was skipped or assumed. Converting a column may add one.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from wearline.tables import read_table, write_csv
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder) / "simulated.csv"
    ...     write_csv(path, {"Time (h)": [120, 340], "failed": ["yes", "no"]})
    ...     table = read_table(path)
    >>> table.numbers(table.require("time", None, ["time"])).tolist(), table.failures("failed").tolist()
    ([120.0, 340.0], [True, False])
    """

    def __init__(self, path: Path, cells: Cells, options: ReadOptions) -> None:
        self.path = path
        self.has_header = cells.has_header
        self.columns: list[str] = list(cells.columns)
        self.partition_columns: list[str] = cells.partitions
        self.notices: list[Notice] = [each.reworded(f"{each}.").about(path.name) for each in cells.notices]
        self._cells = cells
        self._follow(options)

    def _follow(self, options: ReadOptions) -> None:
        self._options = options
        self.filter_columns = [column for name in options.where for column in matching(name, self.columns)]
        self._headings = {}
        for name, unit in options.units.items():
            for column in matching(name, self.columns):
                heading = self._cells.heading(column)
                if contradicts(heading, unit):
                    cause = f"`read.units` gives it in {unit}, but the heading states another unit"
                    raise self.error(None, column, cause, "Correct the heading, or `read.units`")
                self._headings[column] = restated(heading, unit)

    @property
    def notes(self) -> list[str]:
        """Sentences on whatever was skipped or assumed."""
        return texts(self.notices)

    def read_by(self, options: ReadOptions) -> "Table":
        """The same cells and notices, under options that differ only in what cells mean."""
        table = copy(self)
        table._follow(options)
        return table

    def _select(self, keep: Flags) -> "Table":
        table = copy(self)
        table._cells = self._cells.select(keep)
        return table

    def __len__(self) -> int:
        return len(self._cells.rows)

    def __getitem__(self, column: str) -> Field:
        def error(position: int | None, cause: str, remedy: str) -> InputError:
            return self.error(position, column, cause, remedy)

        cells = self._cells
        heading = self._headings.get(column)
        warn = partial(self._warn, column)
        ask = partial(self._ask, column)
        return Field(column, heading, cells.columns[column], cells, self._options, warn, ask, error)

    def find(self, role: str, named: str | None, guesses: Sequence[str]) -> str | None:
        """The column that params name for `role`, else the first guess present.

        Case, padding, the marks between words and a unit such as `(h)` are ignored.

        Parameters
        ----------
        role : str
            What the column is for, as a key of `columns` in params.
        named : str or None
            The name that the user gave, which must then exist.
        guesses : sequence of str
            Usual names, best first.
        """
        for wanted in [named] if named else guesses:
            found = matching(wanted, self.columns)
            if len(found) > 1:
                cause = f"several columns could be `{role}`: {listed(found)}"
                raise self.error(None, None, cause, f"Give the exact name of one in `columns.{role}`")
            if found:
                return found[0]
        if named:
            raise no_column(self, f"there is no column {named!r}", f"Correct `columns.{role}`")
        return None

    def require(self, role: str, named: str | None, guesses: Sequence[str]) -> str:
        """Like `find`, but the column must exist."""
        found = self.find(role, named, guesses)
        if found is None:
            raise no_column(self, f"no column looks like `{role}`", f"Name it in `columns.{role}`")
        return found

    def heading(self, column: str) -> str:
        """The column's name, with the unit that `read.units`, a row of units or the cells give it."""
        return self[column].heading

    def is_numeric(self, column: str) -> bool:
        """Whether most filled cells are numbers, which may carry a unit."""
        cells = self._cells.columns[column]
        return mostly_numbers(cells) or usual_unit(cells) is not None

    def numbers(self, column: str, allow_missing: bool = False) -> Floats:
        """Finite numbers; NaN for missing cells where those are allowed."""
        return self[column].numbers(allow_missing)

    def labels(self, column: str, allow_missing: bool = False) -> tuple[Ints, list[str]]:
        """Text as written (007 stays 007): each row's code, and the names in natural sort order.

        A missing cell, where allowed, has the name "".

        Returns
        -------
        codes : ndarray of int, shape (rows,)
            Each row's place in `names`.
        names : list of str
            The distinct texts.
        """
        codes, names = self[column].labels(allow_missing)
        if not allow_missing:  # required names identify things, so a slip in one changes the answer
            for code, text in doubts(names):
                self._warn(column, code, text)
        return codes, names

    def texts(self, column: str, allow_missing: bool = False) -> list[str]:
        """Each row's text as written; "" for a missing cell."""
        codes, names = self[column].labels(allow_missing)
        return [names[code] for code in codes.tolist()]

    def failures(self, column: str, allow_missing: bool = False) -> Flags:
        """Whether each row failed, by `read.failed_values` or else by words such as 1/0, yes/no and F/S.

        Missing means not failed.
        """
        return self[column].failures(allow_missing)

    def is_dates(self, column: str) -> bool:
        """Whether the column holds dates or timestamps, which may be written as numbers."""
        return holds_dates(self[column])

    def times(self, column: str, time_unit: str | None, groups: Ints | None = None) -> Floats:
        """Times in `time_unit`s. Dates count from the earliest date of the row's group.

        Numbers are converted from the unit that the heading states, if it states one.

        Parameters
        ----------
        column : str
            The column's exact name.
        time_unit : str or None
            The unit to count dates in, such as "hours" or "days".
        groups : ndarray of int, shape (rows,), optional
            Each row's group, numbered from 0. By default all rows are one group.
        """
        field = self[column]
        if not holds_dates(field):
            return ages_in(field, time_unit, False)
        instants, _ = instants_of(field, False)
        groups = np.zeros(len(self), np.int64) if groups is None else groups
        earliest = np.full(groups.max() + 1, instants.max())
        np.minimum.at(earliest, groups, instants)
        return (instants - earliest[groups]) / microseconds(self[column], time_unit)

    def dates(self, column: str, time_unit: str | None, allow_missing: bool = False) -> Floats:
        """Dates as `time_unit`s since 1970, for differences between columns or files."""
        instants, missing = instants_of(self[column], allow_missing)
        return np.where(missing, np.nan, instants / microseconds(self[column], time_unit))

    @property
    def rows(self) -> Ints:
        """Every row's number in an editor."""
        return self._cells.rows

    def error(self, position: int | None, column: str | None, cause: str, remedy: str) -> InputError:
        """An error that names the file, and the row as an editor numbers it."""
        row = None if position is None else int(self.rows[position])
        file = self.path
        parts = self._cells.parts
        if parts and position is not None:
            file = list(parts)[np.searchsorted(np.cumsum(list(parts.values())), position, "right")]
        return InputError(cause, remedy, file=file, row=row, column=column)

    def refuse(self, bad: Flags, column: str | None, cause: str, remedy: str) -> None:
        """Raise for the first bad row, if any, quoting its cell."""
        if column in self._cells.columns:
            self[column].refuse(bad, cause, remedy)
        elif bad.any():
            raise self.error(int(np.argmax(bad)), column, with_details(cause, bad), remedy) from None

    def _warn(self, column: str, code: str, text: str) -> None:
        self._tell(warning(code, f"{self.path.name}: in column {column!r}, {text}."))

    def _ask(self, column: str, key: str, text: str) -> None:
        self._tell(question(key, f"{self.path.name}: in column {column!r}, {text}."))

    def _tell(self, notice: Notice) -> None:
        if notice not in self.notices:
            self.notices.append(notice)


def no_column(table: Table, cause: str, remedy: str) -> InputError:
    """Return an error that lists the columns there are."""
    found = f"the columns are {listed(table.columns, 12, lambda name: repr(name[:40]))}"
    if not table.has_header:
        found = f"the file has no header, so its columns are numbered 1 to {len(table.columns)}"
    remedy += "; if the names are in another row, set `read.header_row`"
    return table.error(None, None, f"{cause}; {found}", remedy)
