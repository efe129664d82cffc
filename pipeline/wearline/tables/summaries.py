"""Rows that are about the data rather than part of it: totals, statistics, footnotes and repeated headers."""

from dataclasses import replace

import numpy as np

from wearline.core.arrays import Flags
from wearline.core.notices import note, warning
from wearline.tables import arrow
from wearline.tables.cells import Cells, name_rows
from wearline.tables.headers import is_comment, is_value
from wearline.tables.summary_labels import labelled_summaries
from wearline.tables.summary_sums import ends_with_sums, nameless_sums


def without_summaries(cells: Cells, keep_totals: bool) -> Cells:
    undo = "; `read.summary_rows: keep` would read them as data"
    for find, applies, what in (
        (_repeated_headers, cells.has_header, "the header again"),
        (_footnotes, cells.is_last, "remarks below the data"),
        (labelled_summaries, not keep_totals, "totals or statistics" + undo),
        (nameless_sums, not keep_totals, "totals or means of the rows above" + undo),
    ):
        if applies and len(cells.rows) > 1 and (found := find(cells)).any():
            skipped = note("rows_skipped", f"skipped {name_rows(cells.rows[found])}, with {what}")
            cells = replace(cells.select(~found), notices=[*cells.notices, skipped])
    if not keep_totals and ends_with_sums(cells):
        doubt = (
            f"{name_rows(cells.rows[-1:])} is the sum of the rows above, but may be so by chance and was "
            "read as data. If it is a total, delete it; if not, set `read.summary_rows: keep`"
        )
        cells = replace(cells, notices=[*cells.notices, warning("possible_total", doubt)])
    return cells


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
