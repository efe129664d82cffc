"""One column of a table, converted on request. A bad cell is reported by file, row and column."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.core.flags import read_flags
from wearline.core.names import MISSING, SHEET_ERROR, split_bracket
from wearline.core.notices import counted
from wearline.core.units import convertible, is_unit, measure_in
from wearline.params.base import ReadOptions
from wearline.tables import arrow
from wearline.tables.cell_units import split_units, usual_unit
from wearline.tables.cells import BadCells, Cells, Column, reject
from wearline.tables.durations import mostly_durations
from wearline.tables.headings import contradicts, restated
from wearline.tables.labels import parse_labels
from wearline.tables.numbers import marks_shown, parse_numbers
from wearline.tables.values import holds, near_miss

_SHEET_ERROR = "this is a spreadsheet's error, not a value", "Mend its formula, or empty the cell"


@dataclass(frozen=True)
class Field:
    """What `table[name]` gives."""

    name: str
    restated: str | None  # its heading, if `read.units` gives its unit
    column: Column
    table: Cells  # whose other columns can settle a decimal mark or the order of day and month
    options: ReadOptions
    warn: Callable[[str, str], None]  # takes a notice's code, and what to say of the column
    ask: Callable[[str, str], None]  # likewise for a question, with the key that settles it
    error: Callable[[int | None, str, str], InputError]  # from a position, a cause and a remedy

    @property
    def heading(self) -> str:
        """The name with its unit: that of `read.units`, else of the header, else of the cells."""
        if self.restated:
            return self.restated
        written = self.table.heading(self.name)
        unit = usual_unit(self.column)
        return restated(written, unit) if unit and not contradicts(written, unit) else written

    def matches(self, pattern: str) -> Flags:
        """Which cells are text that the pattern matches whole."""
        is_text = self.column.is_text
        return arrow.matches(self.column.text, pattern) if is_text else np.zeros(len(self.table.rows), bool)

    def without(self, pattern: str) -> "Field":
        """With whatever the pattern matches cut from the cells."""
        if not self.column.is_text:
            return self
        text = pc.replace_substring_regex(self.column.text, pattern, "")
        return replace(self, column=Column(text, stored=self.column.stored))

    def values(self) -> Floats:
        """Numbers, which may be infinite; NaN for missing cells."""
        if mostly_durations(self.column):
            raise self.error(None, "the column holds durations", "Store them as plain numbers")
        with self.placing():
            try:
                return self._parsed(self.column)
            except BadCells:
                return self._in_headings_unit(*split_units(self.column))

    def _parsed(self, column: Column) -> Floats:
        marks = partial(marks_shown, self.table.columns.values())
        return parse_numbers(column, self.options.decimal, self.table.delimiter, marks, self.warn)

    def _in_headings_unit(self, bare: Column, codes: Ints, units: list[str]) -> Floats:
        """Cells that carry a unit, converted. A number without one has the only unit that the others have."""
        values = self._parsed(bare)
        wanted = split_bracket(self.heading)[1]
        target = measure_in(self.heading)
        is_mixed = sum(map(bool, units)) > 1
        for code, unit in enumerate(units):
            rows = (codes == code) & ~np.isnan(values)
            source = convertible(unit)
            if not unit:
                cause = "the number has no unit, and the others have several"
                reject(rows & (values != 0) & is_mixed, cause, "Write its unit after it")
            elif source and target and source.quantity == target.quantity:
                values[rows] = source.converted(values[rows], target)
                if source != target:
                    self.warn("unit_converted", f"cells in {unit} were converted to {wanted or self.name}")
            elif unit != wanted and (is_mixed or is_unit(unit) or not self.restated):
                remedy = "Write plain numbers in one unit, which the heading or `read.units` states"
                reject(rows, "this is not a number in the column's unit", remedy)
        return values

    def numbers(self, allow_missing: bool) -> Floats:
        values = self.values()
        if not np.isfinite(values).all():
            self.refuse(np.isinf(values), "the number is not finite", "Correct the cell")
            self.refuse_missing(np.isnan(values), "number", allow_missing)
        return values

    def labels(self, allow_missing: bool) -> tuple[Ints, list[str]]:
        with self.placing():
            codes, names = parse_labels(self.column, allow_missing)
        if names[0] == "":
            self.refuse_missing(codes == 0, "name", allow_missing)
        return codes, names

    def failures(self, allow_missing: bool) -> Flags:
        if self.options.failed_values:
            return self._listed_failures(self.options.failed_values, self.options.running_values)
        if self.options.running_values:
            raise self.error(None, "only the values that mean running are listed", "Set `read.failed_values`")
        with self.placing():
            codes, texts = self.column.coded
            failed, missing = read_flags(
                codes, texts.to_pylist(), self.heading, self.options.true_means, reject
            )
        self.refuse_gaps(missing, "failure flag", True)
        if not allow_missing:
            remedy = "Fill in the cell, or set `read.failed_values` if a blank means running"
            self.refuse(missing, "the failure flag is missing", remedy)
        return failed

    def _listed_failures(self, failed_values: list[str], running_values: list[str] | None) -> Flags:
        """Blanks mean running, and so do all other values unless `running_values` limits them."""
        failed = holds(self.column, failed_values)
        running = holds(self.column, running_values or [])
        self.refuse(
            failed & running, "this is listed as both failed and running", "Correct `read.running_values`"
        )
        unlisted = ~failed & ~running
        self.refuse(unlisted & self.matches(SHEET_ERROR), *_SHEET_ERROR)
        if running_values is not None:
            remedy = "Add it to `read.failed_values` or `read.running_values`"
            self.refuse(unlisted & ~holds(self.column, list(MISSING)), "params do not list this flag", remedy)
        if miss := near_miss(self.column, failed_values):
            text = f"{miss[1]!r} was read as running, and {miss[0]!r} of `read.failed_values` occurs nowhere"
            if running_values and holds(self.column, [miss[1]])[running].any():
                self.warn("failed_value_absent", text)
            else:
                remedy = f"Add {miss[1]!r} to `read.failed_values`, or to `read.running_values`"
                self.ask("read.failed_values", f"{text}. {remedy}")
        return failed

    def refuse(self, bad: Flags, cause: str, remedy: str) -> None:
        """Raise for the first bad row, if any, quoting its cell."""
        if bad.any():
            position = int(np.argmax(bad))
            cell = self.column.text[position].as_py()
            quoted = f"the cell holds {cell[:60]!r}" if cell else "the cell is empty"
            raise self.error(position, with_details(cause, bad, quoted), remedy) from None

    def refuse_missing(self, missing: Flags, what: str, allowed: bool) -> None:
        if not allowed:
            self.refuse(missing, f"the {what} is missing", "Fill in the cell, or delete the row")

    def refuse_gaps(self, missing: Flags, what: str, allowed: bool) -> None:
        """Where an empty cell has a meaning, such as still running, a sheet's #N/A must not pass for one."""
        if missing.any():
            self.refuse(arrow.matches(self.column.text, SHEET_ERROR), *_SHEET_ERROR)
            self.refuse_missing(missing, what, allowed)

    @contextmanager
    def placing(self) -> Iterator[None]:
        """Turn `BadCells` into an error that says where they are."""
        try:
            yield
        except BadCells as fault:
            self.refuse(fault.bad & arrow.matches(self.column.text, SHEET_ERROR), *_SHEET_ERROR)
            self.refuse(fault.bad, fault.cause, fault.remedy)


def with_details(cause: str, bad: Flags, *details: str) -> str:
    """The cause, with how many more rows share it."""
    others = int(bad.sum()) - 1
    if others:
        details += (f"{counted(others, 'more row')} like it",)
    return f"{cause.rstrip('.')} ({'; '.join(details)})" if details else cause
