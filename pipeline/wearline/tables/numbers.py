"""Numbers with either decimal mark and any thousands mark. The patterns suit both `re` and Arrow."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wearline.core.arrays import Flags, Floats
from wearline.core.names import MISSING, SHEET_ERROR
from wearline.tables import arrow
from wearline.tables.cells import BadCells, Column, reject

_MISSING = f"(?i:{'|'.join(re.escape(spelling) for spelling in sorted(MISSING))})"
_SIGN = "[-+−]?"
_SPACERS = " \u00a0\u202f\u2009'’"
_OTHER_MARK = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    grouped = f"[1-9][0-9]{{0,2}}(?:[{_OTHER_MARK[mark]}{_SPACERS}][0-9]{{3}})+"
    plain = f"(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE]{_SIGN}[0-9]+)?"
    return f"{_SIGN}(?:{plain}|{grouped}(?:[{mark}][0-9]*)?)"


_NUMBER = {mark: _pattern(mark) for mark in ".,"}
ANY_NUMBER = "|".join(_NUMBER.values())
_IS_NUMBER = re.compile(f"-?[0-9]+(?:[.][0-9]+)?|{ANY_NUMBER}").fullmatch  # the usual form is tried first
# (5), 5- and 5% are refused, rather than letting their column pass for text.
_MEANT_AS_NUMBER = f"(?:[(<>≥≤]=? ?)?(?:{ANY_NUMBER})(?:[-+)]| ?%)?"
# What historians, loggers and sheets write in place of a reading. A cell needs just one of the phrases.
_STATES = (
    r"bad|time ?d? ?out|no ?(data|result|sample|value|good|reading|signal|lab|events?)"
    r"|not (conn|avail|meas|read)"
    r"|(comm|calc|i/o|scan|sensor|input|read|equip|write|link)\w*\.? ?(fail|err|off|lost|loss|fault|overflow)"
    r"|error|invalid|shut ?down|intf|pt created|configure|(over|under|out of) ?(range|serv|flow|load)"
    r"|off.?line|stale|uncertain|questionable|disconnected|disabled|undefined|unavailable|unit down|burn ?out"
)
NO_READING = (
    rf"(?:(?i:\D*\b(?:{_STATES})\D*|[-+−]?(?:inf|infinity|∞|nan|1\.#\w+)|err|ol|\+\+\++|\*\*+)"
    rf"|\[-\d+\]\D+|{SHEET_ERROR})"
)
_TWO_READINGS = f"{_SIGN}[1-9][0-9]{{0,2}}[.,][0-9]{{3}}"


def is_number(text: str) -> bool:
    return len(text) < 400 and _IS_NUMBER(text) is not None


def mostly_numbers(column: Column) -> bool:
    if not column.is_text:
        parts = (column.values.slice(0, 100), column.values)
        return column.is_number and any(not np.isnan(arrow.floats(part)).all() for part in parts)
    if (values := _plain(column.text)) is not None:
        return not np.isnan(values).all()
    filled = ~arrow.matches(column.text, f"{_MISSING}|{NO_READING}")
    return bool(2 * arrow.matches(column.text, _MEANT_AS_NUMBER).sum() > filled.sum())


def marks_shown(columns: Iterable[Column]) -> set[str]:
    """The decimal marks that cells prove, as 0,125 and 12,5 do and 1,234 does not."""
    marks = set()
    for column in filter(mostly_numbers, columns):
        if column.is_text:
            marks |= {mark for mark, only in _only_with(_typed_in(column)).items() if only.any()}
        elif column.decimal and (np.nan_to_num(arrow.floats(column.values)) % 1 > 0).any():
            marks.add(column.decimal)
    return marks


def parse_numbers(
    column: Column,
    decimal: str | None,
    delimiter: str | None,
    file_marks: Callable[[], set[str]],
    warn: Callable[[str, str], None],
) -> Floats:
    """NaN for missing cells. `file_marks` is asked if `decimal` and the column leave the mark open."""
    if column.is_number:
        return arrow.floats(column.values)
    text = _typed_in(column)
    values = _plain(text)
    if values is None or (decimal != "." and b"." in arrow.text_bytes(text)):
        filled = ~arrow.matches(text, _MISSING)
        remedy = "Write it plainly, like -1.5, or list a word that stands for no value in `read.missing`"
        reject(filled & ~arrow.matches(text, ANY_NUMBER), "this is not a number", remedy)
        mark = decimal or _decimal_mark(text, delimiter, file_marks, warn)
        cause = f"this is not a number with the decimal mark {mark!r}"
        reject(filled & ~arrow.matches(text, _NUMBER[mark]), cause, "Correct the cell or `read.decimal`")
        digits = pc.replace_substring_regex(
            arrow.select(text, filled), f"[{_OTHER_MARK[mark]}{_SPACERS}]", ""
        )
        values = np.full(len(text), np.nan)
        values[filled] = arrow.floats(pc.replace_substring(pc.replace_substring(digits, ",", "."), "−", "-"))
    return values if column.stored is None else np.where(np.isnan(column.stored), values, column.stored)


def blanked(column: Column, words: list[str]) -> Column:
    """With the cells emptied that hold one of the words, or a number among them however it is written."""
    numbers = [float(word) for word in words if _plain(pa.chunked_array([arrow.strings([word])])) is not None]
    spellings = [re.escape(word) + ("([.,]0*)?" if is_number(word) else "") for word in words]
    stored = arrow.floats(column.values) if column.is_number else column.stored
    if column.is_number:
        hit = np.isin(arrow.floats(column.values), numbers)
    else:
        hit = arrow.matches(column.text, f"(?i:{'|'.join(spellings)})")
    if not hit.any():
        return column
    text = pc.if_else(arrow.mask(hit), arrow.strings([""])[0], column.text)
    return Column(text, stored=None if stored is None else np.where(hit, np.nan, stored))


def _typed_in(column: Column) -> pa.ChunkedArray:
    """The text, with 0 in place of a sheet's true numbers, which say nothing about the typist's marks."""
    if column.stored is None:
        return column.text
    cells = zip(column.text.to_pylist(), np.isnan(column.stored).tolist(), strict=True)
    return pa.chunked_array([arrow.strings([text if typed else "0" for text, typed in cells])])


def _plain(text: pa.ChunkedArray) -> Floats | None:
    try:
        return arrow.floats(text)
    except pa.ArrowInvalid:
        return None


def _only_with(text: pa.ChunkedArray) -> dict[str, Flags]:
    point, comma = (arrow.matches(text, _NUMBER[mark]) for mark in ".,")
    return {".": point & ~comma, ",": comma & ~point}


def _decimal_mark(
    text: pa.ChunkedArray,
    delimiter: str | None,
    file_marks: Callable[[], set[str]],
    warn: Callable[[str, str], None],
) -> str:
    only = _only_with(text)
    rare, usual = sorted(only, key=lambda mark: only[mark].sum())
    reject(only[rare], "the column has both decimal points and decimal commas", "Use one mark throughout")
    if only[usual].any():
        return usual
    open_cells = arrow.matches(text, _TWO_READINGS)
    if not open_cells.any():
        return "."
    if len(marks := file_marks()) == 1:
        return next(iter(marks))
    if not marks and b"," not in arrow.text_bytes(text):
        if delimiter in (",", " "):
            return "."
        # Tabs suit any locale, but 950 beside 1.234 suggests thousands.
        if delimiter == "\t" and not arrow.matches(text, f"{_SIGN}[1-9][0-9]*").any():
            said = "the points were read as decimal points; `read.decimal` confirms or changes that"
            warn("decimal_assumed", said)
            return "."
    remedy = "Set `read.decimal` to the file's decimal mark: '.' or ','"
    raise BadCells(open_cells, "the mark is ambiguous: it could mark decimals or thousands", remedy)
