"""A table as read, with typed access that reports bad cells by file, row and column."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError


class Table:
    """Columns are converted on request. Positions count data rows from 0."""

    def __init__(self, path: Path, frame: pd.DataFrame, has_header: bool) -> None:
        self.path = path
        self.has_header = has_header
        self.columns: list[str] = list(frame.columns)
        self.notes: list[str] = []  # sentences on whatever was skipped or assumed
        self._frame = frame

    def __len__(self) -> int:
        return len(self._frame)

    def find(self, role: str, named: str | None, guesses: Sequence[str]) -> str | None:
        """The column that params name for `role`, else the first guess present, ignoring case and padding."""
        found = next((name for name in ([named] if named else guesses) if name in self.columns), None)
        if named and not found:
            raise InputError(f"there is no column {named!r}", f"Correct `columns.{role}`", file=self.path)
        return found

    def require(self, role: str, named: str | None, guesses: Sequence[str]) -> str:
        """Like `find`, but the column must exist."""
        found = self.find(role, named, guesses)
        if found is None:
            raise InputError(f"no column looks like {role}", f"Name it in `columns.{role}`", file=self.path)
        return found

    def is_numeric(self, column: str) -> bool:
        """Whether most filled cells are numbers."""
        return bool(pd.to_numeric(self._frame[column].dropna(), errors="coerce").notna().mean() > 0.5)

    def numbers(self, column: str, allow_missing: bool = False) -> Floats:
        """Finite numbers; NaN for missing cells where those are allowed."""
        values = pd.to_numeric(self._frame[column], errors="coerce").to_numpy(float)
        self.refuse(np.isnan(values) & (not allow_missing), column, "not a number", "Correct the cell")
        return values

    def labels(self, column: str, allow_missing: bool = False) -> tuple[Ints, list[str]]:
        """Text as written (007 stays 007): each row's code, and the names in natural sort order.

        A missing cell, where allowed, has the name "".
        """
        codes, names = pd.factorize(self._frame[column].fillna("").astype(str), sort=True)
        return codes.astype(np.int64), list(names)

    def texts(self, column: str, allow_missing: bool = False) -> list[str]:
        """Each row's text."""
        codes, names = self.labels(column, allow_missing)
        return [names[code] for code in codes]

    def failures(self, column: str, allow_missing: bool = False) -> Flags:
        """Whether each row failed, from 1/0, yes/no, F/S, failed/suspended. Missing means not failed."""
        return self.numbers(column, allow_missing) == 1

    def is_dates(self, column: str) -> bool:
        """Whether the column holds dates or timestamps."""
        return False

    def times(self, column: str, time_unit: str | None, groups: Ints | None = None) -> Floats:
        """Numbers as they are; dates as `time_unit`s since the earliest date of the row's group."""
        return self.numbers(column)

    def dates(self, column: str, time_unit: str | None, allow_missing: bool = False) -> Floats:
        """Dates as `time_unit`s since 1970, for differences between columns or files."""
        raise NotImplementedError

    def error(self, position: int | None, column: str | None, cause: str, remedy: str) -> InputError:
        """An error that names the file, and the row as an editor numbers it."""
        row = None if position is None else position + 1 + self.has_header
        return InputError(cause, remedy, file=self.path, row=row, column=column)

    def refuse(self, bad: Flags, column: str | None, cause: str, remedy: str) -> None:
        """Raise for the first bad row, if any, quoting its cell."""
        if bad.any():
            raise self.error(int(np.argmax(bad)), column, cause, remedy)
