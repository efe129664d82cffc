"""Totals and statistics that a label announces, such as Subtotal or Std Dev."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa

from wearline.core.arrays import Flags, Floats, Ints
from wearline.tables import arrow
from wearline.tables.cells import Cells, Column
from wearline.tables.headers import is_value
from wearline.tables.summary_sums import MOST_CHECKED, agrees, numeric_table

_TOTAL = r"(?:grand|sub|zwischen|gesamt)?[ _-]?(?:totale?s?|summe)|sum|gesamt|overall"
_SPREAD = r"(?:std?|standard)\.? ?[_-]?(?:dev|deviation|err|error)\.?[sp]?|std\.?|variance|standardabweichung"
_CENTRE = r"(?:geo(?:metric )?)?means?|average|avg\.?|median|mittelwert|moyenne|mt[bt]f|x̄|x-?bar"
_OTHERS = (
    r"min(?:imum)?\.?|max(?:imum)?\.?|s\.?d\.?|σ|μ|sigma|count|range|co?v|n|all|system|[257][05] ?%"
    r"|b[15]0"
)
_STANDARD = (  # what the data are held against, which no arithmetic can show
    r"b[15]0 life|(?:upper |lower |spec )?limit|[lu]sl|tolerance|target(?: life)?|nominal|requirement"
    r"|all modes"
)
_END = r"(?: ?\(.*\))? ?[:=]?"
# A sure label heads a summary unless it recurs like a category. Any other must also add up.
_SURE = (
    rf"(?:(?:.*[ _-])?(?:{_TOTAL})|(?:overall |grand |sample )?(?:{_CENTRE}|{_SPREAD})|sub-?total.*"
    rf"|{_STANDARD}){_END}"
)
_LIKELY = rf"(?:(?:{_TOTAL}|{_CENTRE}|{_SPREAD}|all)[ _:-].*|.*[ _-](?:{_CENTRE}|{_SPREAD})|{_OTHERS}){_END}"
_BARE = rf"(?:{_TOTAL}|{_CENTRE}|{_SPREAD}|{_OTHERS}|{_STANDARD}){_END}"
_ALSO_NAMES = ("average", "nominal", "target", "limit", "tolerance")  # of a grade, a load or a mode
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


def labelled_summaries(cells: Cells) -> Flags:
    labels, leading, misplaced = _labels(cells)
    found = np.zeros(len(cells.rows), bool)
    if not labels or len(labels) == len(found):
        return found
    rows = sorted(labels)
    counts = Counter(labels.values())
    checked = {row: labels[row] for row in rows[:MOST_CHECKED]}
    shown = Counter(labels[row] for row in _adding_up(cells, checked, np.array(rows)))
    adding_up = {label for label, seen in Counter(checked.values()).items() if 2 * shown[label] > seen}
    for place, row in enumerate(rows):
        label = labels[row]
        is_at_end = len(found) - row == len(rows) - place
        # With other words in it, a label may be a mode such as `Loss total` or a tag such as `Flow avg`.
        is_bare = re.fullmatch(_BARE, label) is not None
        is_lone = counts[label] == 1
        is_sure = is_lone and row in leading and re.fullmatch(_SURE, label) is not None
        found[row] = (
            row in misplaced
            or re.match("sub[ _-]?total|zwischensumme", label) is not None
            or (label in adding_up and (is_bare or is_lone or "total" in label))
            or (is_sure and (is_at_end or (is_bare and label not in _ALSO_NAMES)))
            or (is_bare and found[row - 1] and counts[label] <= counts[labels[row - 1]])  # as in Mean, SD, N
        )
    return found


def _labels(cells: Cells) -> tuple[dict[int, str], set[int], set[int]]:
    """By row, labels that may head a summary; the rows that they lead; those where a number belongs."""
    labels: dict[int, str] = {}
    leading = set()
    misplaced = set()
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
    table = numeric_table(cells)
    is_data = np.ones(len(cells.rows), bool)
    is_data[candidates] = False
    run = np.cumsum(np.diff(is_data, prepend=is_data[0]))  # numbers the stretches of data and of candidates
    starts = np.r_[np.searchsorted(run, np.arange(run[-1] + 1)), len(run)]
    everything = table[:, is_data]
    found = []
    for row, label in labels.items():
        near = [at for at in (run[row] - 1, run[row] + 1) if 0 <= at <= run[-1]]
        blocks = [table[:, starts[at] : starts[at + 1]] for at in near]
        if row in (candidates[0], *candidates[-10:]):
            blocks.append(everything)
        statistics = [each for words, each in _STATISTICS.items() if re.search(words, label)]
        if any(agrees(table[:, row], block, each, _ROUNDING) for block in blocks for each in statistics):
            found.append(row)
    return found
