"""Judge the rows that have a label such as Total or Mean. One is a summary only if its arithmetic says so."""

from collections import Counter
from enum import Enum, auto

import numpy as np

from wearline.core.arrays import Flags, Ints
from wearline.core.names import words
from wearline.tables.cells import Cells
from wearline.tables.summary_labels import Label
from wearline.tables.summary_sums import MOST_CHECKED, agrees, numeric_table, off_grid

_ROUNDING = 0.005  # of a figure with three digits
_FAR_ABOVE = 1.5  # times the largest of the other values
_NAMES_TOO = {
    "total",
    "overall",
    "sum",
    "average",
    "nominal",
    "target",
    "limit",
    "tolerance",
}  # a brand, a grade


class Verdict(Enum):
    DATA = auto()
    SUMMARY = auto()
    DOUBTFUL = auto()  # it looks like a summary, but the arithmetic does not show that
    COINCIDENCE = auto()  # it adds up, but is named like the rows around it


class LabelledRows:
    def __init__(self, cells: Cells, labels: dict[int, Label]) -> None:
        self.cells = cells
        self.labels = labels
        self.table = numeric_table(cells)
        self.is_data = ~np.isin(np.arange(len(cells.rows)), list(labels))
        filled = np.array([~column.blank() for column in cells.columns.values()])
        always_filled = filled[:, self.is_data].all(axis=1)
        self.has_gap: Flags = (~filled[always_filled]).sum(axis=0) > 0
        self.lone_cell = filled.sum(axis=0) == 1
        self.last_data_row = np.flatnonzero(self.is_data)[-1]
        self.counts = Counter(label.text for label in labels.values())
        # `Loss total` may be a mode and `Max` a pump, which then count towards the Total below them.
        plain = [row for row, label in labels.items() if label.is_bare and label.is_suggestive]
        self.blocks = self._summarised(list(labels)) | self._summarised(plain)
        self.agreeing = Counter(labels[row].text for row in self.blocks)

    def verdicts(self) -> dict[int, Verdict]:
        """Of a label that recurs, most rows must add up. Otherwise it is a category, such as a tag."""
        found = dict.fromkeys(self.labels, Verdict.DATA)
        checked = Counter(label.text for label in list(self.labels.values())[:MOST_CHECKED])
        for place, (row, label) in enumerate(self.labels.items()):
            recurs = self.counts[label.text] > 1
            follows = found.get(row - 1) in (Verdict.SUMMARY, Verdict.DOUBTFUL)
            if recurs and not (label.is_bare or label.is_total):
                continue
            if 2 * self.agreeing[label.text] > checked[label.text]:
                if row in self.blocks:
                    found[row] = Verdict.SUMMARY if recurs else self._if_it_adds_up(row)
                else:
                    found[row] = Verdict.DOUBTFUL if place < MOST_CHECKED else Verdict.SUMMARY
            elif label.is_suggestive and self.lone_cell[row]:  # it holds no data at all
                found[row] = Verdict.SUMMARY
            elif (label.is_bare and follows) or not self._is_ordinary(row):
                found[row] = Verdict.DOUBTFUL
        return found

    def _summarised(self, rows: list[int]) -> dict[int, Ints]:
        """For each that holds its statistic of all other rows, or those above or below: those rows."""
        data = np.delete(np.arange(len(self.is_data)), rows)
        breaks = np.r_[0, np.flatnonzero(np.diff(data) > 1) + 1, len(data)]  # between the runs of data rows
        starts = data[breaks[:-1]]
        found = {}
        for row in {*rows[:MOST_CHECKED], *rows[-1:]}:
            below = int(np.searchsorted(starts, row))
            blocks = [data] if row in (rows[0], *rows[-20:]) else []
            blocks += [
                data[breaks[at] : breaks[at + 1]] for at in (below - 1, below) if 0 <= at < len(starts)
            ]
            label = self.labels[row]
            least = 1 if self.counts[label.text] > 1 or len(data) == 1 else 2
            for block in (block for block in blocks if len(block) >= least):
                tolerance = _ROUNDING if len(block) > 1 else 0
                figures = self.table[:, block]
                if any(agrees(self.table[:, row], figures, each, tolerance) for each in label.statistics):
                    found[row] = block
                    break
        return found

    def _if_it_adds_up(self, row: int) -> Verdict:
        """Round figures can do so by chance, so then a label with other words in it needs more."""
        label = self.labels[row]
        block = self.blocks[row]
        figures = self.table[np.isfinite(self.table[:, row])][:, [*block, row]]
        is_plain = label.is_bare and (label.leads or label.is_total)
        if is_plain or not self._is_whole(row) or any(map(off_grid, figures)):
            return Verdict.SUMMARY
        if not label.is_total:
            return Verdict.DOUBTFUL
        own = set(words(label.text)) - set(words(label.word))
        names = self.cells.columns[label.column].text
        alike = [bool(own.intersection(words(names[int(other)].as_py()))) for other in block[:MOST_CHECKED]]
        is_of_all = len(block) >= self.is_data.sum()
        if any(alike) and not all(alike):  # `Total blockage` after `Leak` and `Partial blockage`
            return Verdict.DOUBTFUL if is_of_all else Verdict.COINCIDENCE
        subtotals = sum(not self.labels[other].is_bare for other in self.blocks)
        return Verdict.SUMMARY if is_of_all or all(alike) or subtotals > 1 else Verdict.DOUBTFUL

    def _is_whole(self, row: int) -> bool:
        """Whether it fills the columns that all data rows fill, and has no word where they have a value."""
        return not (self.has_gap[row] or self.labels[row].among_values)

    def _is_ordinary(self, row: int) -> bool:
        """Whether it is whole, and has neither the place nor the size of a limit or a stale summary."""
        label = self.labels[row]
        is_at_end = row > self.last_data_row
        if not label.is_suggestive:
            return not (label.is_total and is_at_end and self.has_gap[row])
        if not self._is_whole(row) or label.word.startswith(("sub", "zwischen")):
            return False
        if self.counts[label.text] > 1:
            return True
        if not label.is_total:
            return label.word in _NAMES_TOO and not is_at_end
        figures = self.table[:, row]
        largest = np.fmax.reduce(self.table[:, self.is_data], axis=1, initial=0)
        is_large: Flags = figures > largest * (1 if is_at_end else _FAR_ABOVE)
        is_apart = is_at_end and self.cells.rows[row] > self.cells.rows[row - 1] + 1
        return bool(np.isfinite(figures).any()) and not (is_large.any() or is_apart)
