"""Find the table among titles, preambles and units, in a text file or a sheet."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby, pairwise, takewhile
from pathlib import Path

import numpy as np

from wearline.core.errors import InputError
from wearline.core.names import clean_text
from wearline.core.notices import Notice, note
from wearline.tables.cells import Cells, Column, name_rows
from wearline.tables.headers import group_units, is_comment, is_name, is_units, is_value, joined
from wearline.tables.limits import check_columns

SAMPLE_ROWS = 200
_PREAMBLE_RUN = 4  # more rows of values than this, as wide as the table, are data
Row = tuple[int, list[str]]  # its number in an editor, and its cells


@dataclass(frozen=True)
class Layout:
    """Where the table is."""

    names: dict[int, str]  # by position in a row; other positions have no name
    width: int
    first_row: int
    has_header: bool
    notices: list[Notice]
    units: dict[str, str] = field(default_factory=dict)


def find_layout(sample: list[Row], header_row: int | None, path: Path) -> Layout:
    """The layout of a table that starts with the rows in `sample`."""
    rows = [(number, [clean_text(cell) for cell in cells]) for number, cells in sample]
    rows = [row for row in rows if any(row[1])]
    notices = []
    if header_row is None and (skipped := _preamble(rows)):
        if any(is_value(cell) for _, cells in rows[:skipped] for cell in cells) and skipped > 2:
            notices.append(
                note("preamble_skipped", f"the rows above row {rows[skipped][0]} were skipped as a preamble")
            )
        rows = rows[skipped:]
    body = [cells for number, cells in rows if not is_comment(cells) and number >= (header_row or 0)]
    if not body and not (header_row and rows):
        raise InputError("the file is empty", "Export the table again", file=path)
    body = body[len(body) // 2 :]
    filled = Counter(index for cells in body for index, cell in enumerate(cells) if cell)
    check_columns(len(filled), path)
    values = Counter(index for cells in body for index, cell in enumerate(cells) if is_value(cell))
    numeric = {index for index in values if 2 * values[index] >= filled[index]}
    usual = {index for index in filled if filled[index] > 0.6 * len(body)}
    unjoined = dict(rows)
    if (two_rows := _join_header(rows, usual, header_row)) is not None:
        at = two_rows
        has_header = True
        notices.append(
            note("header_joined", f"rows {rows[at][0] - 1} and {rows[at][0]} were joined as the header")
        )
    elif header_row is None:
        at, has_header = _find_start(rows, usual, numeric)
    else:
        at = _stated_start(rows, header_row, path)
        has_header = header_row > 0
    if not has_header:
        used = {
            index for _, cells in rows[at:] if not is_comment(cells) for index, c in enumerate(cells) if c
        }
        names = {index: str(index - min(used) + 1) for index in range(min(used), max(used) + 1)}
        return Layout(names, max(used) + 1, rows[at][0], False, notices)

    number, header = rows[at]
    names = {index: name for index, name in enumerate(header) if name}
    above = unjoined.get(number - 1, [])
    is_title = sum(map(bool, above)) == len(names) and _fills(above, usual) and not is_comment(above)
    if is_title and header_row is None and two_rows is None:
        notices.append(
            note(
                "title_skipped", f"row {number} was taken as the header, and the full row above it as a title"
            )
        )
    if 0 in filled and names.get(0, "Unnamed: 0") == "Unnamed: 0":
        names.pop(0, None)
        counts_rows = all(cells[0].isdigit() for cells in body) and not any(map(is_value, header))
        names = names if counts_rows else {0: "column 1"} | names
    check_names(list(names.values()), path, number)
    below = []
    while at + 2 < len(rows) and is_units(rows[at + 1][1], numeric, header):
        at += 1
        below.append(rows[at])
    stated = group_units(above, len(header))
    if below:
        notices.append(note("units_row", f"{name_rows([row[0] for row in below])} held units, not data"))
        stated = [cell.strip("()[]-– ") for cell in below[0][1]]
    units = {name: unit for at, unit in enumerate(stated) if unit and (name := names.get(at))}
    return Layout(names, len(header), rows[at][0] + 1, True, notices, units)


def check_names(names: list[str], path: Path, row: int | None) -> None:
    check_columns(len(names), path)
    for name, count in Counter(names).items():
        if count > 1:
            remedy = "Rename all but one; if the names are in another row, set `read.header_row`"
            raise InputError(f"{count} columns are named {name!r}", remedy, file=path, row=row)


def named_cells(columns: list[Column], rows: list[int] | range, layout: Layout) -> Cells:
    """The named columns' filled rows, with a note for each other column that holds anything."""
    numbers = np.arange(rows.start, rows.stop) if isinstance(rows, range) else np.array(rows, np.int64)
    named = {name: columns[index] for index, name in layout.names.items()}
    cells = Cells(named, numbers, layout.has_header, units=layout.units)
    for index, column in enumerate(columns):
        if index not in layout.names and not column.blank().all():
            cells.notices.append(note("nameless_column", f"column {index + 1} has no name and was skipped"))
    return cells.without_blank_rows()


def _join_header(rows: list[Row], usual: set[int], header_row: int | None) -> int | None:
    """Make one row of a header's two, where neither names every column once. Returns its index."""

    def is_whole(cells: list[str], columns: set[int]) -> bool:
        return _fills(cells, columns) and len({cells[index] for index in columns}) == len(columns)

    for at, ((number, upper), (following, lower)) in enumerate(pairwise(rows[:-1])):
        if header_row not in (None, number, following):
            continue
        if header_row is None and _fills(upper, usual) and any(map(is_value, upper)):
            break
        values = Counter(filter(is_value, lower))  # times may repeat under each group
        if (
            following > number + 1
            or is_whole(upper, usual - {0})
            or is_whole(lower, usual)
            or 1 in values.values()
        ):
            continue
        if (
            not is_units(lower, usual - {0}, upper)
            and (names := joined(upper, lower))
            and _fills(names, usual)
        ):
            rows[at : at + 2] = [(following, names)]
            return at
    return None


def _preamble(rows: list[Row]) -> int:
    """How many rows a logger has put before a header that a blank or shorter row sets apart.

    A run of rows with values is data, unless it is short and a much longer run follows.
    """
    widths = [max(at for at, cell in enumerate(cells) if cell) for _, cells in rows]
    has_values = [any(map(is_value, cells)) for _, cells in rows]
    start = 0
    earlier = [(0, 0)]
    for (is_data, width), run in groupby(zip(has_values, widths, strict=True)):
        length = len(list(run))
        rival = max(count * (other >= width) for count, other in earlier)
        if (
            is_data
            and len(earlier) > 1
            and rival <= _PREAMBLE_RUN
            and length > max(2 * rival, max(earlier)[0], 2)
        ):
            for at in takewhile(lambda at: not has_values[at], range(start - 1, 0, -1)):
                is_apart = rows[at][0] > rows[at - 1][0] + 1 or widths[at - 1] < widths[at]
                if is_apart and widths[at] >= width and all(cells != rows[at][1] for _, cells in rows[:at]):
                    return at
        if is_data:
            earlier.append((length, width))
        start += length
    return 0


def _stated_start(rows: list[Row], header_row: int, path: Path) -> int:
    for at, (number, cells) in enumerate(rows):
        if number == header_row or (header_row == 0 and not is_comment(cells)):
            return at
    raise InputError("the row holds no column names", "Correct `read.header_row`", file=path, row=header_row)


def _find_start(rows: list[Row], usual: set[int], numeric: set[int]) -> tuple[int, bool]:
    """The index of the header, or else of the first data row, and which of the two it is.

    The header is the last full row of names above the first full row with a value. `usual` are the
    columns that most rows fill, and `numeric` those that hold numbers or dates.
    """
    header = None
    for at, (_, cells) in enumerate(rows):
        if not _fills(cells, usual - {0} or usual):  # a column of row labels may have no name
            continue
        under = [cells[index] for index in numeric if index < len(cells) and cells[index]]
        later = [cells for _, cells in rows[at + 1 :]]
        if is_comment(cells):
            is_names = sum(map(bool, cells)) == len(usual) > 1 and not any(map(is_value, cells))
            header = at if header is None and is_names and ":" not in "".join(cells) else header
        elif not numeric:
            return at, True
        elif any(map(is_value, under)):
            if is_name(cells[0]) and header is None and _names_follow(later, usual, numeric):
                continue  # a detail of the title, such as `Rig,4`
            if header is None and (any(map(is_name, cells)) or not cells[0]) and 0 in usual:
                return at, True  # names beside times, as in a wide table
            break
        elif any(map(is_name, under)) and (
            header is None or _is_second_header(cells, rows[header][1], numeric, later)
        ):
            header = at
    return _first_filled(rows, usual) if header is None else (header, True)


def _first_filled(rows: list[Row], usual: set[int]) -> tuple[int, bool]:
    """Where a table starts that has no full row of names."""
    candidates = [at for at, (_, cells) in enumerate(rows) if not is_comment(cells)]
    for at in candidates:
        cells = [cell for cell in rows[at][1] if cell]
        if len(cells) >= max(len(usual) - 1, 2) and any(map(is_name, cells)):
            return at, True
        if not all(map(is_name, cells)):
            return at, False
    return candidates[0], True


def _fills(cells: list[str], columns: set[int]) -> bool:
    return all(index < len(cells) and cells[index] for index in columns)


def _names_follow(later: list[list[str]], usual: set[int], numeric: set[int]) -> bool:
    """Whether a full row of names follows soon."""
    return any(
        _fills(cells, usual)
        and all(map(is_name, filter(None, cells)))
        and not is_units(cells, numeric, [], True)
        for cells in later[:5]
    )


def _is_second_header(cells: list[str], header: list[str], numeric: set[int], later: list[list[str]]) -> bool:
    """Whether text below a header is the true header, and neither units nor a row with spoilt numbers."""
    under = [cells[index] for index in numeric if index < len(cells) and cells[index]]
    has_numbers = all(re.match(r"[^a-z]*\d|\w+ \d+\.\d", cell, re.IGNORECASE) for cell in under)
    is_one_remark = len(under) == 1 and re.search(r"\d", under[0])
    recurs = any(cell and cell == other for row in later for cell, other in zip(cells, row, strict=False))
    return not (has_numbers or is_one_remark or recurs or is_units(cells, numeric, header, True))
