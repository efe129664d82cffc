"""Find the table among title rows, units and totals, in a text file or a sheet."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from wearline.core.errors import InputError
from wearline.core.names import UNITS, clean_text, is_missing, plain_name
from wearline.tables import arrow
from wearline.tables.cells import Cells, Column, name_rows
from wearline.tables.dates import is_date
from wearline.tables.limits import check_columns
from wearline.tables.numbers import is_number

SAMPLE_ROWS = 200
Row = tuple[int, list[str]]  # its number in an editor, and its cells

_UNIT = re.compile(rf"[(\[].*[)\]]|[-%]|°.|min|[kcfa]|({UNITS})(/({UNITS}|min))?")
_TOTAL = re.compile(r"(grand_|sub_?)?totals?|sum|summe|gesamt|mean|average")
_NOT_A_NAME = re.compile(r"[-+]?inf(inity)?|#[A-Z/0]+[!?]", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Where the table is."""

    names: dict[int, str]  # by position in a row; other positions have no name
    width: int
    first_row: int
    has_header: bool
    notes: list[str]


def is_value(text: str) -> bool:
    return is_number(text) or is_date(text)


def is_comment(cells: list[str]) -> bool:
    """`# a remark` or a code fence, but not a unit called #1."""
    return bool(cells) and re.match(r"#(\s|#|$)|```", cells[0]) is not None


def find_layout(sample: list[Row], header_row: int | None, path: Path) -> Layout:
    """The layout of a table that starts with the rows in `sample`."""
    rows = [(number, [clean_text(cell) for cell in cells]) for number, cells in sample]
    rows = [row for row in rows if any(row[1])]
    body = [cells for _, cells in rows if not is_comment(cells)]
    if not body:
        raise InputError("the file is empty", "Export the table again", file=path)
    body = body[len(body) // 2 :]
    filled = Counter(index for cells in body for index, cell in enumerate(cells) if cell)
    check_columns(len(filled), path)
    values = Counter(index for cells in body for index, cell in enumerate(cells) if is_value(cell))
    numeric = {index for index in values if 2 * values[index] >= filled[index]}
    usual = {index for index in filled if filled[index] > 0.6 * len(body)}
    if header_row is None:
        at, has_header = _find_start(rows, usual, numeric)
    else:
        at, has_header = _stated_start(rows, header_row, path), header_row > 0
    number, header = rows[at]
    if not has_header:
        used = {
            index for _, cells in rows[at:] if not is_comment(cells) for index, c in enumerate(cells) if c
        }
        names = {index: str(index - min(used) + 1) for index in range(min(used), max(used) + 1)}
        return Layout(names, max(used) + 1, number, False, [])

    names = {index: name for index, name in enumerate(header) if name}
    notes = []
    if header_row is None and at and rows[at - 1][0] == number - 1:
        above = rows[at - 1][1]
        if sum(map(bool, above)) == len(names) and _fills(above, usual) and not is_comment(above):
            notes.append(f"row {number} was taken as the header, and the full row above it as a title")
    if 0 in filled and names.get(0, "Unnamed: 0") == "Unnamed: 0":
        names.pop(0, None)
        counts_rows = all(cells[0].isdigit() for cells in body) and not any(map(is_value, header))
        names = names if counts_rows else {0: "column 1"} | names
    check_names(list(names.values()), path, number)
    if at + 2 < len(rows) and _is_units(rows[at + 1][1], numeric):
        number = rows[at + 1][0]
        notes.append(f"row {number} was skipped as a row of units")
    return Layout(names, len(header), number + 1, True, notes)


def check_names(names: list[str], path: Path, row: int | None) -> None:
    check_columns(len(names), path)
    for name, count in Counter(names).items():
        if count > 1:
            remedy = "Rename all but one; if the names are in another row, set `read.header_row`"
            raise InputError(f"{count} columns are named {name!r}", remedy, file=path, row=row)


def named_cells(columns: list[Column], rows: list[int] | range, layout: Layout) -> Cells:
    """The named columns' filled rows, with a note for each other column that holds anything."""
    numbers = np.arange(rows.start, rows.stop) if isinstance(rows, range) else np.array(rows, np.int64)
    cells = Cells({name: columns[index] for index, name in layout.names.items()}, numbers, layout.has_header)
    for index, column in enumerate(columns):
        if index not in layout.names and not column.blank().all():
            cells.notes.append(f"column {index + 1} has no name and was skipped")
    return cells.without_blank_rows()


def without_footer(cells: Cells) -> Cells:
    """Without the totals below the data, and footnotes that a blank row sets apart."""
    columns = list(cells.columns.values())
    keep = np.ones(len(cells.rows), bool)
    footnotes: list[int] = []
    for position in range(len(keep) - 1, max(len(keep) - 20, 0), -1):
        first = next(
            (column for column in columns if column.values[position].as_py() not in ("", None)), None
        )
        if first is None or not first.is_text or is_value(text := first.text[position].as_py()):
            break
        alone = len(columns) > 1 and sum(c.values[position].as_py() not in ("", None) for c in columns) == 1
        is_total = _TOTAL.fullmatch(plain_name(text)) and not footnotes
        if is_total and arrow.flags(pc.equal(first.text, first.text[position])).sum() == 1:
            keep[position] = False
        elif alone or is_comment([text]):
            footnotes.append(position)
            if is_comment([text]) or cells.rows[position] > cells.rows[position - 1] + 1:
                keep[footnotes] = False
                footnotes = []
        else:
            break
    if keep.all():
        return cells
    note = f"skipped {name_rows(cells.rows[~keep])}, with totals or remarks below the data"
    return replace(cells.select(keep), notes=[*cells.notes, note])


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
            if _is_name(cells[0]) and header is None and _names_follow(later, usual, numeric):
                continue  # a detail of the title, such as `Rig,4`
            if header is None and (any(map(_is_name, cells)) or not cells[0]) and 0 in usual:
                return at, True  # names beside times, as in a wide table
            break
        elif any(map(_is_name, under)) and (
            header is None or _is_second_header(cells, under, numeric, later)
        ):
            header = at
    return _first_filled(rows, usual) if header is None else (header, True)


def _first_filled(rows: list[Row], usual: set[int]) -> tuple[int, bool]:
    """Where a table starts that has no full row of names."""
    candidates = [at for at, (_, cells) in enumerate(rows) if not is_comment(cells)]
    for at in candidates:
        cells = [cell for cell in rows[at][1] if cell]
        if len(cells) >= max(len(usual) - 1, 2) and any(map(_is_name, cells)):
            return at, True
        if not all(map(_is_name, cells)):
            return at, False
    return candidates[0], True


def _fills(cells: list[str], columns: set[int]) -> bool:
    return all(index < len(cells) and cells[index] for index in columns)


def _names_follow(later: list[list[str]], usual: set[int], numeric: set[int]) -> bool:
    """Whether a full row of names follows soon."""
    return any(
        _fills(cells, usual)
        and all(map(_is_name, filter(None, cells)))
        and not _is_units(cells, numeric, True)
        for cells in later[:5]
    )


def _is_name(text: str) -> bool:
    return not (is_missing(text) or is_value(text) or _NOT_A_NAME.fullmatch(text))


def _is_second_header(cells: list[str], under: list[str], numeric: set[int], later: list[list[str]]) -> bool:
    """Whether text below a header is the true header, and neither units nor a row with spoilt numbers."""
    has_numbers = all(re.match(r"[^a-z]*\d|\w+ \d+\.\d", cell, re.IGNORECASE) for cell in under)
    is_one_remark = len(under) == 1 and re.search(r"\d", under[0])
    recurs = any(cell and cell == other for row in later for cell, other in zip(cells, row, strict=False))
    return not (has_numbers or is_one_remark or recurs or _is_units(cells, numeric, True))


def _is_units(cells: list[str], numeric: set[int], certain: bool = False) -> bool:
    """With `certain`, a row such as `hours,cycles` does not count, as it could be the names."""
    filled = {index: cell.casefold().replace("µ", "μ") for index, cell in enumerate(cells) if cell}
    if certain and all(len(cell) > 3 and cell.isalpha() for cell in filled.values()):
        return False
    if any(index not in numeric and not re.fullmatch(r"-|[(\[].*", cell) for index, cell in filled.items()):
        return False
    known = sum(_UNIT.fullmatch(cell) is not None for cell in filled.values())
    return len(cells) > 1 and 2 * known > len(filled) and not any(map(is_value, filled.values()))
