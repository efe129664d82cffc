"""Labels such as Subtotal or Std Dev. A label only says which statistic a row may hold."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import pyarrow as pa

from wearline.core.arrays import Floats
from wearline.tables import arrow
from wearline.tables.cells import Cells
from wearline.tables.headers import is_value

Statistic = Callable[[Floats], Any]


def _deviation(values: Floats) -> Any:
    return np.std(values, ddof=len(values) > 1)


def _error(values: Floats) -> Any:
    return _deviation(values) / np.sqrt(len(values))


def _variation(values: Floats) -> Any:
    return _deviation(values) / (np.mean(values) or np.nan)


_TOTAL = r"(?:grand|sub|zwischen|gesamt|system)?[ _-]?(?:totale?s?|summe)|sum|gesamt|overall|all modes"
_MEAN = r"(?:overall |grand |sample |geo(?:metric )?)?means?|average|avg|mittelwert|moyenne|mt[bt]f|x̄|x-?bar"
_SPREAD = r"(?:std?|standard)\.? ?[_-]?(?:dev|deviation|err|error)\.?[sp]?|std|variance|standardabweichung"
_LIMIT = r"b[15]0 life|(?:upper |lower |spec )?limit|[lu]sl|tolerance|target(?: life)?|nominal|requirement"
_STATISTICS: dict[str, list[Statistic]] = {
    f"{_TOTAL}|all|system|σ": [np.sum, lambda values: 1 - np.prod(1 - np.clip(values, 0, 1))],  # Σ; in series
    f"{_MEAN}|overall|μ": [np.mean],
    "median|med|50 ?%": [np.median],
    rf"{_SPREAD}|s\.?d|σ|sigma": [_deviation, np.std, lambda values: _deviation(values) ** 2, _error],
    "co?v": [_variation, lambda values: 100 * _variation(values)],
    "25 ?%": [lambda values: np.quantile(values, 0.25)],
    "75 ?%": [lambda values: np.quantile(values, 0.75)],
    "min|minimum": [np.min],
    "max|maximum": [np.max],
    "range": [np.ptp],
    "n|count": [len],
    f"b[15]0|{_LIMIT}": [],
}
_PLAIN = f"{_TOTAL}|{_MEAN}|median|{_SPREAD}"  # unlike Max or N, these seldom name a unit or a mode
_END = r"\.?(?: ?\(.*\))? ?[:=]?"
_BARE = f"({'|'.join(_STATISTICS)}){_END}"
_WITH_WORDS = rf"({_PLAIN}|all)\.?[ _:-].*|.*[ _-]({_PLAIN}){_END}"
_SUGGESTIVE = rf"(?:(?:.*[ _-])?(?:{_TOTAL})|sub-?total.*|{_PLAIN}|{_LIMIT}){_END}"
_ANY_LABEL = f"(?i:{_BARE}|{_WITH_WORDS})"
_FEW_TEXTS = 100  # Python matches these in less time than Arrow takes to compile the pattern
_IN_VALUES = b"0123456789+-.,:/ TZeE"  # a column of nothing else needs no closer look


@dataclass(frozen=True)
class Label:
    text: str  # in lower case
    word: str  # the part that names a statistic
    column: str
    is_bare: bool  # whether that is all of it, unlike in `Total blockage`
    leads: bool  # whether it is the first thing in its row
    among_values: bool  # whether it stands where other rows have a number or a date

    @cached_property
    def statistics(self) -> list[Statistic]:
        return [each for words, own in _STATISTICS.items() if re.fullmatch(words, self.word) for each in own]

    @cached_property
    def is_total(self) -> bool:
        return re.fullmatch(f"{_TOTAL}|all", self.word) is not None

    @cached_property
    def is_suggestive(self) -> bool:
        """Whether a reader would take it for a summary or a limit, without doing the arithmetic."""
        return (self.leads or self.among_values) and re.fullmatch(_SUGGESTIVE, self.text) is not None


def find_labels(cells: Cells) -> dict[int, Label]:
    """By position, the first such label of each row that has one."""
    labels: dict[int, Label] = {}
    columns = list(cells.columns.values())
    for at, (name, column) in enumerate(cells.columns.items()):
        if not (column.is_text and arrow.text_bytes(column.values).translate(None, _IN_VALUES)):
            continue
        codes, texts = column.coded
        if len(texts) < _FEW_TEXTS:
            rows = np.array([bool(re.fullmatch(_ANY_LABEL, text)) for text in texts.to_pylist()])[codes]
        else:
            rows = arrow.matches(pa.chunked_array([texts]), _ANY_LABEL)[codes]
        if not rows.any() or rows.all():
            continue
        among_values = column.select(~rows).mostly(is_value)
        leads = np.all([before.blank() for before in columns[:at]], axis=0) & rows
        label_of = cache(partial(_label, name, among_values))
        written = arrow.select(column.text, rows).to_pylist()
        for row, text in zip(np.flatnonzero(rows).tolist(), written, strict=True):
            if label := label_of(bool(leads[row]), text.casefold()):
                labels.setdefault(row, label)
    return dict(sorted(labels.items()))


def _label(column: str, among_values: bool, leads: bool, text: str) -> Label | None:
    """Further on in a row, most such words are part of a remark."""
    bare = re.fullmatch(_BARE, text)
    if not (found := bare or re.fullmatch(_WITH_WORDS, text)):
        return None
    label = Label(text, found[found.lastindex or 0], column, bool(bare), leads, among_values)
    is_plain = label.is_total or re.fullmatch(f"(?:{_PLAIN}){_END}", text)
    return label if leads or among_values or is_plain else None
