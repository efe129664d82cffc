"""Rows that are about the data rather than part of it: totals, statistics, footnotes and repeated headers."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.remarks import note
from wearline.tables import arrow
from wearline.tables.cells import BadCells, Cells, Column, name_rows
from wearline.tables.headers import is_comment, is_value
from wearline.tables.numbers import ANY_NUMBER, mostly_numbers, parse_numbers

_TOTAL = r"(?:grand|sub|zwischen|gesamt)?[ _-]?(?:totale?s?|summe)|sum|gesamt|overall"
_SPREAD = r"(?:std?|standard)\.? ?[_-]?(?:dev|deviation|err|error)\.?[sp]?|std\.?|variance|standardabweichung"
_CENTRE = r"means?|average|avg\.?|median|mittelwert|moyenne|mt[bt]f|x̄|x-?bar"
_OTHERS = (
    r"min(?:imum)?\.?|max(?:imum)?\.?|s\.?d\.?|σ|μ|sigma|count|range|co?v|n|all|system|[257][05] ?%"
    r"|b[15]0(?: life)?|(?:upper |lower |spec )?limit|[lu]sl|tolerance"
)
_END = r"(?: ?\(.*\))? ?[:=]?"
# A sure label heads a summary unless it recurs like a category. Any other must also add up.
_SURE = (
    rf"(?:(?:.*[ _-])?(?:{_TOTAL})|(?:overall |grand |sample )?(?:{_CENTRE}|{_SPREAD})|sub-?total.*){_END}"
)
_LIKELY = rf"(?:(?:{_TOTAL}|{_CENTRE}|{_SPREAD}|all)[ _:-].*|.*[ _-](?:{_CENTRE}|{_SPREAD})|{_OTHERS}){_END}"
_BARE = rf"(?:{_TOTAL}|{_CENTRE}|{_SPREAD}|{_OTHERS}){_END}"
_IN_VALUES = b"0123456789+-.,:/ TZeE"  # a column of nothing else needs no closer look
_STATISTICS: dict[str, Callable[[Floats], Any]] = {
    "tot|sum|gesamt|all|system|σ": np.sum,  # Σ has become σ in lower case
    "tot|all|system": lambda values: 1 - np.prod(1 - np.clip(values, 0, 1)),  # modes in series
    "mean|av|mitt|moy|mt[bt]f|x̄|bar|μ": np.mean,
    "median": np.median,
    r"st|s\.?d|σ|sigma": lambda values: np.std(values, ddof=len(values) > 1),
    r"s\.?d|st": np.std,
    "min": np.min,
    "max": np.max,
    r"^(n|count)\b": len,
}
_ROUNDING = 0.005  # of a figure with three digits
_LEAST_STEPS = 100  # of the values' common step, in a sum that is unlikely to be chance
_MOST_CHECKED = 2000  # rows whose arithmetic is checked


def without_summaries(cells: Cells, keep_totals: bool) -> Cells:
    undo = "; `read.summary_rows: keep` would read them as data"
    for find, applies, what in (
        (_repeated_headers, cells.has_header, "the header again"),
        (_footnotes, cells.is_last, "remarks below the data"),
        (_labelled, not keep_totals, "totals or statistics" + undo),
        (_unlabelled, not keep_totals, "totals or means of the rows above" + undo),
    ):
        if applies and len(cells.rows) > 1 and (found := find(cells)).any():
            skipped = note(f"skipped {name_rows(cells.rows[found])}, with {what}")
            cells = replace(cells.select(~found), notes=[*cells.notes, skipped])
    return cells


def _repeated_headers(cells: Cells) -> Flags:
    found = np.full(len(cells.rows), all(column.is_text for column in cells.columns.values()))
    for name, column in reversed(cells.columns.items()):
        if found.any():
            found &= arrow.equals(column.text, name)
    return found


def _footnotes(cells: Cells) -> Flags:
    """Comments at the end, and lone texts that a blank row sets apart."""
    columns, found, held = list(cells.columns.values()), np.zeros(len(cells.rows), bool), []
    for position in range(len(found) - 1, max(len(found) - 20, 0), -1):
        filled = [column for column in columns if column.values[position].as_py() not in ("", None)]
        if not filled or not filled[0].is_text or is_value(text := filled[0].text[position].as_py()):
            break
        if not (len(filled) == 1 < len(columns) or is_comment([text])):
            break
        held.append(position)
        if is_comment([text]) or cells.rows[position] > cells.rows[position - 1] + 1:
            found[held], held = True, []
    return found


def _labelled(cells: Cells) -> Flags:
    labels, leading, misplaced = _labels(cells)
    found = np.zeros(len(cells.rows), bool)
    if not labels or len(labels) == len(found):
        return found
    rows, counts = sorted(labels), Counter(labels.values())
    checked = {row: labels[row] for row in rows[:_MOST_CHECKED]}
    shown = Counter(labels[row] for row in _adding_up(cells, checked, np.array(rows)))
    adding_up = {label for label, seen in Counter(checked.values()).items() if 2 * shown[label] > seen}
    for place, row in enumerate(rows):
        label, is_at_end = labels[row], len(found) - row == len(rows) - place
        # With other words in it, a label may be a mode such as `Loss total` or a tag such as `Flow avg`.
        is_bare, is_lone = re.fullmatch(_BARE, label) is not None, counts[label] == 1
        is_sure = is_lone and row in leading and re.fullmatch(_SURE, label) is not None
        found[row] = (
            row in misplaced
            or re.match("sub[ _-]?total|zwischensumme", label) is not None
            or (label in adding_up and (is_bare or is_lone or "total" in label))
            or (is_sure and (is_at_end or (is_bare and label != "average")))  # which may be a grade
            or (is_bare and found[row - 1] and counts[label] <= counts[labels[row - 1]])  # as in Mean, SD, N
        )
    return found


def _labels(cells: Cells) -> tuple[dict[int, str], set[int], set[int]]:
    """By row, labels that may head a summary; the rows that they lead; those where a number belongs."""
    labels: dict[int, str] = {}
    leading, misplaced = set(), set()
    columns = list(cells.columns.values())
    for at, column in enumerate(columns):
        if not (rows := _like_labels(column)).any():
            continue
        # The numbers of a first column may well be names.
        among_values = (at > 0 or len(columns) == 1) and column.select(~rows).mostly(is_value)
        leads = np.all([before.blank() for before in columns[:at]], axis=0) & rows
        for row, text in zip(
            np.flatnonzero(rows).tolist(), arrow.select(column.text, rows).to_pylist(), strict=True
        ):
            label = text.casefold()
            if leads[row] or re.match(_TOTAL, label) or re.fullmatch(_SURE, label):
                labels.setdefault(row, label)
                if leads[row]:
                    leading.add(row)
                if among_values:
                    misplaced.add(row)
    return labels, leading, misplaced


def _like_labels(column: Column) -> Flags:
    if column.is_text and arrow.text_bytes(column.values).translate(None, _IN_VALUES):
        codes, texts = column.coded
        return arrow.matches(pa.chunked_array([texts]), f"(?i:{_SURE}|{_LIKELY})")[codes]
    return np.zeros(len(column.values), bool)


def _adding_up(cells: Cells, labels: dict[int, str], candidates: Ints) -> list[int]:
    """The rows that hold the statistic that their label names, of the rows above, below or of all."""
    table = _numbers(cells)
    is_data = np.ones(len(cells.rows), bool)
    is_data[candidates] = False
    run = np.cumsum(np.diff(is_data, prepend=is_data[0]))  # numbers the stretches of data and of candidates
    starts = np.r_[np.searchsorted(run, np.arange(run[-1] + 1)), len(run)]
    everything, found = table[:, is_data], []
    for row, label in labels.items():
        near = [at for at in (run[row] - 1, run[row] + 1) if 0 <= at <= run[-1]]
        blocks = [table[:, starts[at] : starts[at + 1]] for at in near]
        blocks += [everything] * (row in (candidates[0], *candidates[-10:]))
        statistics = [each for words, each in _STATISTICS.items() if re.search(words, label)]
        if any(_agrees(table[:, row], block, each, _ROUNDING) for block in blocks for each in statistics):
            found.append(row)
    return found


def _agrees(row: Floats, block: Floats, statistic: Callable[[Floats], Any], tolerance: float) -> int:
    """In how many columns the row holds the block's statistic, if it does in most of those that tell."""
    verdicts = []
    for value, values in zip(row, block, strict=True):
        values = values[np.isfinite(values)]
        is_constant = len(values) > 1 and set(values) <= {value, 0}  # it would match by itself
        if np.isfinite(value) and values.any() and not is_constant:
            verdicts.append(np.isclose(value, statistic(values), rtol=tolerance, atol=0))
    # One row shares its unit and time with its neighbour, so there every column must agree.
    is_enough = 2 * sum(verdicts) > len(verdicts) if block.shape[1] > 1 else all(verdicts)
    return sum(verdicts) if is_enough else 0


def _unlabelled(cells: Cells) -> Flags:
    """Rows without a name that hold the sums of those above, and a last row that holds sums or means."""
    columns, found = list(cells.columns.values()), np.zeros(len(cells.rows), bool)
    nameless = _nameless(columns[0])
    nameless[-1] |= cells.is_last and cells.rows[-1] > cells.rows[-2] + 1 and len(columns) == 1
    if not nameless.any() and not _may_end_with_sums(cells):
        return found
    table, start = _numbers(cells), 0
    for row in np.flatnonzero(nameless)[:_MOST_CHECKED] if 2 * nameless.sum() < len(found) else ():
        totals = table[:, row]
        found[row] = row > start + 1 and _agrees(totals, table[:, start:row], np.sum, 1e-4)
        if row == len(found) - 1:
            found[row] |= any(_agrees(totals, table[:, ~nameless], each, 1e-4) for each in (np.sum, np.mean))
        start = row + 1 if found[row] else start
    if not nameless.any():
        last, above = table[:, -1], table[:, :-1]
        sums = _agrees(last, above, np.sum, 1e-9)
        is_odd = sums > 1 or any(_off_grid(values) for values in table[np.isfinite(last)])
        names = [column for column in columns if not mostly_numbers(column)]
        found[-1] = sums and is_odd and all(column.blank()[-1] for column in names)
    return found


def _may_end_with_sums(cells: Cells) -> bool:
    """A quick look at the columns that are parsed already, which spares most logs the full one."""
    if not (cells.is_last and 3 < len(cells.rows) <= _MOST_CHECKED):
        return False
    parsed = (arrow.floats(column.values) for column in cells.columns.values() if column.is_number)
    verdicts = [
        np.isclose(values[-1], np.nansum(values[:-1])) for values in parsed if np.isfinite(values[-1])
    ]
    return len(verdicts) < 3 or any(verdicts)


def _nameless(first: Column) -> Flags:
    """The empty cells of a first column that holds names or numbers its rows."""
    blank = first.blank()
    if blank.any() and mostly_numbers(first):
        filled = arrow.select(first.text, ~blank)
        if not (arrow.matches(filled, r"\d{1,15}").all() and set(np.diff(arrow.integers(filled))) <= {0, 1}):
            return np.zeros_like(blank)
    return blank


def _off_grid(values: Floats) -> bool:
    """Times on a grid, such as 168, 336, 504 and 1008, add up by chance."""
    places = 10.0 ** (8 - np.floor(np.log10(np.nanmax(np.abs(values), initial=1e-200))))
    steps = np.round(np.nan_to_num(values) * places).astype(np.int64)
    return bool(abs(steps[-1]) > _LEAST_STEPS * np.gcd.reduce(steps))


def _numbers(cells: Cells) -> Floats:
    """The numeric columns as the rows of an array, with NaN for all that is no number."""
    found = []
    for column in filter(mostly_numbers, cells.columns.values()):
        known = arrow.matches(column.text, ANY_NUMBER) if column.is_text else np.ones(len(cells.rows), bool)
        values = np.full(len(known), np.nan) if column.stored is None else column.stored.copy()
        try:
            values[known] = parse_numbers(column.select(known), None, ",", lambda: {"."}, lambda _: None)
        except BadCells:
            continue
        found.append(values)
    return np.array(found).reshape(-1, len(cells.rows))
