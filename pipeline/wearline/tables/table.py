"""A table as read, with typed access that reports bad cells by file, row and column."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.core.flags import read_flags
from wearline.core.names import matching, plain_name
from wearline.core.time_units import TimeUnit
from wearline.params.base import ReadOptions
from wearline.tables import arrow
from wearline.tables.cells import BadCells, Cells, reject
from wearline.tables.dates import mostly_dates, orders_shown, parse_dates
from wearline.tables.labels import doubts, parse_labels
from wearline.tables.numbers import marks_shown, mostly_numbers, parse_numbers

_FIRST_SERIAL_DATE = 20_000  # 1954 in a spreadsheet; Unix times and 20250403 are larger still


class Table:
    """A table as read, whose columns are converted on request.

    `read_table` and `read_pieces` make it. Positions count data rows from 0. A bad cell raises an
    `InputError` that names its file, row and column.

    Parameters
    ----------
    path : Path
        The file, for messages.
    cells : Cells
        The cells as the reader found them.
    options : ReadOptions
        Settles what the file leaves open.

    Attributes
    ----------
    columns : list of str
        The columns' names.
    has_header : bool
        Whether the file gave those names.
    notes : list of str
        Sentences on whatever was skipped or assumed. Converting a column may add one.

    References
    ----------
    docs/files.md, "Cells".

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
        # Sentences on whatever was skipped or assumed. Converting a column may add one.
        self.notes: list[str] = [f"{path.name}: {note}." for note in cells.notes]
        self._cells = cells
        self._options = options

    def __len__(self) -> int:
        return len(self._cells.rows)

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

        Returns
        -------
        str or None
            The column's exact name, or None if no guess is present.
        """
        for wanted in [named] if named else guesses:
            found = matching(wanted, self.columns)
            if len(found) > 1:
                cause = f"several columns could be `{role}`: {_listed(found)}"
                raise self.error(None, None, cause, f"Give the exact name of one in `columns.{role}`")
            if found:
                return found[0]
        if named:
            raise no_column(self, f"there is no column {named!r}", f"Correct `columns.{role}`")
        return None

    def require(self, role: str, named: str | None, guesses: Sequence[str]) -> str:
        """Like `find`, but the column must exist.

        Parameters
        ----------
        role : str
            What the column is for, as a key of `columns` in params.
        named : str or None
            The name that the user gave, which must then exist.
        guesses : sequence of str
            Usual names, best first.

        Returns
        -------
        str
            The column's exact name.
        """
        found = self.find(role, named, guesses)
        if found is None:
            raise no_column(self, f"no column looks like `{role}`", f"Name it in `columns.{role}`")
        return found

    def is_numeric(self, column: str) -> bool:
        """Whether most filled cells are numbers.

        Parameters
        ----------
        column : str
            The column's exact name.

        Returns
        -------
        bool
            True if they are.
        """
        return mostly_numbers(self._cells.columns[column])

    def numbers(self, column: str, allow_missing: bool = False) -> Floats:
        """Finite numbers; NaN for missing cells where those are allowed.

        Parameters
        ----------
        column : str
            The column's exact name.
        allow_missing : bool, default False
            Whether to accept missing cells.

        Returns
        -------
        ndarray of shape (rows,)
            The numbers.
        """
        cells = self._cells.columns[column]
        if pa.types.is_duration(cells.values.type):
            raise self.error(None, column, "the column holds durations", "Store them as plain numbers")
        with self._placing(column):
            values = parse_numbers(
                cells,
                self._options.decimal,
                self._cells.delimiter,
                lambda: self._marks,
                partial(self._note, column),
            )
        if not np.isfinite(values).all():
            self.refuse(np.isinf(values), column, "the number is not finite", "Correct the cell")
            self._refuse_missing(np.isnan(values), column, "number", allow_missing)
        return values

    def labels(self, column: str, allow_missing: bool = False) -> tuple[Ints, list[str]]:
        """Text as written (007 stays 007): each row's code, and the names in natural sort order.

        A missing cell, where allowed, has the name "".

        Parameters
        ----------
        column : str
            The column's exact name.
        allow_missing : bool, default False
            Whether to accept missing cells.

        Returns
        -------
        codes : ndarray of int, shape (rows,)
            Each row's place in `names`.
        names : list of str
            The distinct texts.
        """
        codes, names = self._labels(column, allow_missing)
        if not allow_missing:  # required names identify things, so a slip in one changes the answer
            for doubt in doubts(names):
                self._note(column, doubt)
        return codes, names

    def texts(self, column: str, allow_missing: bool = False) -> list[str]:
        """Each row's text.

        Parameters
        ----------
        column : str
            The column's exact name.
        allow_missing : bool, default False
            Whether to accept missing cells.

        Returns
        -------
        list of str
            As written; "" for a missing cell.
        """
        codes, names = self._labels(column, allow_missing)
        return [names[code] for code in codes.tolist()]

    def failures(self, column: str, allow_missing: bool = False) -> Flags:
        """Whether each row failed, from 1/0, yes/no, F/S, failed/suspended. Missing means not failed.

        Parameters
        ----------
        column : str
            The column's exact name.
        allow_missing : bool, default False
            Whether to accept missing cells.

        Returns
        -------
        ndarray of bool, shape (rows,)
            True for a failure.
        """
        with self._placing(column):
            codes, texts = arrow.distinct(self._cells.columns[column].text)
            failed, missing = read_flags(codes, texts, column, self._options.true_means, reject)
        self._refuse_missing(missing, column, "failure flag", allow_missing)
        return failed

    def is_dates(self, column: str) -> bool:
        """Whether the column holds dates or timestamps.

        Parameters
        ----------
        column : str
            The column's exact name.

        Returns
        -------
        bool
            True if it does.
        """
        return mostly_dates(self._cells.columns[column])

    def times(self, column: str, time_unit: str | None, groups: Ints | None = None) -> Floats:
        """Numbers as they are; dates as `time_unit`s since the earliest date of the row's group.

        Parameters
        ----------
        column : str
            The column's exact name.
        time_unit : str or None
            The unit to count dates in, such as "hours" or "days".
        groups : ndarray of int, shape (rows,), optional
            Each row's group, numbered from 0. By default all rows are one group.

        Returns
        -------
        ndarray of shape (rows,)
            The times.
        """
        cells = self._cells.columns[column]
        if pa.types.is_duration(cells.values.type):
            self._refuse_missing(cells.blank(), column, "time", False)
            elapsed = arrow.integers(cells.values.cast(pa.duration("us"), safe=False))
            return elapsed / self._microseconds(column, time_unit)
        if not self.is_dates(column):
            values = self.numbers(column)
            if (
                re.search(r"(^|_)(date|timestamp|epoch)", plain_name(column))
                and values.min() > _FIRST_SERIAL_DATE
            ):
                cause = "the column is named like a date but holds serial numbers, whose origin is unknown"
                raise self.error(
                    0, column, cause, "Save them as dates; if they are ages, name the column `age`"
                )
            return values
        instants, _ = self._instants(column, False)
        groups = np.zeros(len(self), np.int64) if groups is None else groups
        earliest = np.full(groups.max() + 1, instants.max())
        np.minimum.at(earliest, groups, instants)
        return (instants - earliest[groups]) / self._microseconds(column, time_unit)

    def dates(self, column: str, time_unit: str | None, allow_missing: bool = False) -> Floats:
        """Dates as `time_unit`s since 1970, for differences between columns or files.

        Parameters
        ----------
        column : str
            The column's exact name.
        time_unit : str or None
            The unit to count dates in, such as "hours" or "days".
        allow_missing : bool, default False
            Whether to accept missing cells.

        Returns
        -------
        ndarray of shape (rows,)
            The dates; NaN for missing cells.
        """
        instants, missing = self._instants(column, allow_missing)
        return np.where(missing, np.nan, instants / self._microseconds(column, time_unit))

    @property
    def rows(self) -> Ints:
        """Every row's number in an editor."""
        return self._cells.rows

    def error(self, position: int | None, column: str | None, cause: str, remedy: str) -> InputError:
        """An error that names the file, and the row as an editor numbers it.

        Parameters
        ----------
        position : int or None
            The data row at fault, from 0, if any.
        column : str or None
            The column at fault, if any.
        cause, remedy : str
            What is wrong, and what to try.

        Returns
        -------
        InputError
            For the caller to raise.
        """
        row = None if position is None else int(self.rows[position])
        return InputError(cause, remedy, file=self.path, row=row, column=column)

    def refuse(self, bad: Flags, column: str | None, cause: str, remedy: str) -> None:
        """Raise for the first bad row, if any, quoting its cell.

        Parameters
        ----------
        bad : ndarray of bool, shape (rows,)
            The rows that break a rule.
        column : str or None
            The column at fault, if any.
        cause, remedy : str
            What is wrong, and what to try.

        Raises
        ------
        InputError
            If any row is bad.
        """
        if not bad.any():
            return
        position, others = int(np.argmax(bad)), int(bad.sum()) - 1
        details = [f"{others:,} more row{'s' * (others > 1)} like it"] if others else []
        if column in self._cells.columns:
            cell = self._cells.columns[column].text[position].as_py()
            details.insert(0, f"the cell holds {cell[:60]!r}" if cell else "the cell is empty")
        cause = f"{cause.rstrip('.')} ({'; '.join(details)})" if details else cause
        raise self.error(position, column, cause, remedy) from None

    @cached_property
    def _marks(self) -> set[str]:
        return marks_shown(self._cells.columns.values())

    def _note(self, column: str, text: str) -> None:
        if (note := f"{self.path.name}: in column {column!r}, {text}.") not in self.notes:
            self.notes.append(note)

    def _labels(self, column: str, allow_missing: bool) -> tuple[Ints, list[str]]:
        codes, names = parse_labels(self._cells.columns[column], allow_missing)
        if names[0] == "":
            self._refuse_missing(codes == 0, column, "name", allow_missing)
        return codes, names

    def _instants(self, column: str, allow_missing: bool) -> tuple[Ints, Flags]:
        columns = self._cells.columns
        with self._placing(column):
            instants, missing = parse_dates(
                columns[column], self._options.day_first, lambda: orders_shown(columns.values())
            )
        self._refuse_missing(missing, column, "date", allow_missing)
        return instants, missing

    def _microseconds(self, column: str, time_unit: str | None) -> int:
        if (length := TimeUnit.named(plain_name(time_unit or "")).microseconds) is None:
            problem = f"cannot be counted in {time_unit!r}" if time_unit else "need a unit to be counted in"
            remedy = "Set `time_unit` to seconds, minutes, hours, days, weeks, months or years"
            raise self.error(None, column, f"the column holds dates or times, which {problem}", remedy)
        return length

    def _refuse_missing(self, missing: Flags, column: str, what: str, allowed: bool) -> None:
        if not allowed:
            self.refuse(missing, column, f"the {what} is missing", "Fill in the cell, or delete the row")

    @contextmanager
    def _placing(self, column: str) -> Iterator[None]:
        try:
            yield
        except BadCells as fault:
            self.refuse(fault.bad, column, fault.cause, fault.remedy)


def no_column(table: Table, cause: str, remedy: str) -> InputError:
    """Return an error that lists the columns there are."""
    found = f"the columns are {_listed(table.columns)}"
    if not table.has_header:
        found = f"the file has no header, so its columns are numbered 1 to {len(table.columns)}"
    remedy += "; if the names are in another row, set `read.header_row`"
    return table.error(None, None, f"{cause}; {found}", remedy)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:12]) + (", ..." if len(names) > 12 else "")
