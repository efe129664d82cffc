"""Rows that are about the data rather than part of it: totals, statistics, footnotes and repeated headers."""

from dataclasses import replace

import numpy as np

from wearline.core.arrays import Flags, Ints
from wearline.core.notices import listed, note, question, warning
from wearline.params.base import ReadOptions, Where
from wearline.tables import arrow
from wearline.tables.cells import Cells, name_rows
from wearline.tables.headers import is_comment, is_value
from wearline.tables.row_filter import matching_rows
from wearline.tables.summary_labels import Label, find_labels
from wearline.tables.summary_rows import LabelledRows, Verdict
from wearline.tables.summary_sums import ends_with_sums, nameless_sums, summaries_at_end

_TOTALS = "totals or statistics; `read.summary_rows: keep` would read them as data"


def without_summaries(cells: Cells, options: ReadOptions) -> Cells:
    if cells.has_header and len(cells.rows) > 1:
        cells = _skipping(cells, _repeated_headers(cells), "the header again")
    if cells.is_last and len(cells.rows) > 1:
        cells = _skipping(cells, _footnotes(cells), "remarks below the data")
    if options.summary_rows == "keep" or len(cells.rows) < 2:
        return cells
    labels = find_labels(cells)
    if (found := summaries_at_end(cells, list(labels))).any():
        cells = _skipping(cells, found, _TOTALS)
        labels = find_labels(cells)
    cells = _without_labelled(cells, labels, options.where)
    if len(cells.rows) > 1:
        cells = _skipping(cells, nameless_sums(cells), _TOTALS)
    return _warning_of(cells, cells.rows[-1:]) if ends_with_sums(cells) else cells


def _without_labelled(cells: Cells, labels: dict[int, Label], where: Where) -> Cells:
    if not 0 < len(labels) < len(cells.rows):
        return cells
    verdicts = np.full(len(cells.rows), Verdict.DATA)
    verdicts[list(labels)] = list(LabelledRows(cells, labels).verdicts().values())
    cells = _warning_of(cells, cells.rows[verdicts == Verdict.COINCIDENCE])
    doubtful = verdicts == Verdict.DOUBTFUL
    if doubtful.any():
        doubtful &= matching_rows(cells, where)  # the others are dropped anyway
    if doubtful.any():
        rows = np.flatnonzero(doubtful).tolist()
        column = labels[rows[0]].column
        names = [cells.columns[column].text[row].as_py() for row in rows if labels[row].column == column]
        dropping = f"`read.where: {{{column!r}: {{not: [{listed(names, len(names))}]}}}}`"
        text = (
            f"skipped {name_rows(cells.rows[rows])}, as {listed(names)} may be a summary or a limit, though "
            f"the arithmetic does not show it. If so, set {dropping}; if not, set `read.summary_rows: keep`"
        )
        cells = replace(cells, notices=[*cells.notices, question("read.summary_rows", text)])
    return _skipping(cells.select(~doubtful), (verdicts == Verdict.SUMMARY)[~doubtful], _TOTALS)


def _skipping(cells: Cells, found: Flags, what: str) -> Cells:
    if not found.any():
        return cells
    skipped = note("rows_skipped", f"skipped {name_rows(cells.rows[found])}, with {what}")
    return replace(cells.select(~found), notices=[*cells.notices, skipped])


def _warning_of(cells: Cells, rows: Ints) -> Cells:
    if not len(rows):
        return cells
    doubt = (
        f"{name_rows(rows)} is the sum of the rows above, but may be so by chance and was "
        "read as data. If it is a total, delete it; if not, set `read.summary_rows: keep`"
    )
    return replace(cells, notices=[*cells.notices, warning("possible_total", doubt)])


def _repeated_headers(cells: Cells) -> Flags:
    found = np.full(len(cells.rows), all(column.is_text for column in cells.columns.values()))
    for name, column in reversed(cells.columns.items()):
        if found.any():
            found &= arrow.equals(column.text, name)
    return found


def _footnotes(cells: Cells) -> Flags:
    """Comments at the end, and lone texts that a blank row sets apart."""
    columns = list(cells.columns.values())
    found = np.zeros(len(cells.rows), bool)
    held = []
    for position in range(len(found) - 1, max(len(found) - 20, 0), -1):
        filled = [column for column in columns if column.values[position].as_py() not in ("", None)]
        if not filled or not filled[0].is_text or is_value(text := filled[0].text[position].as_py()):
            break
        if not (len(filled) == 1 < len(columns) or is_comment([text])):
            break
        held.append(position)
        if is_comment([text]) or cells.rows[position] > cells.rows[position - 1] + 1:
            found[held] = True
            held = []
    return found
