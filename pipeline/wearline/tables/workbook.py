"""xlsx workbooks."""

import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.params.base import ReadOptions
from wearline.tables import arrow
from wearline.tables.cells import Cells, Column
from wearline.tables.labels import number_text
from wearline.tables.layout import SAMPLE_ROWS, find_layout, is_value, named_cells, without_footer
from wearline.tables.limits import MAX_CELL, MAX_SHEET_CELLS, MAX_WORKBOOK, check_expansion, too_long

# The address of a cell that holds something, which `<c r="A1" s="2"/>` does not.
_ADDRESS = re.compile(rb"""[<:]c\s[^<>]*?\br\s*=\s*["']([A-Za-z]+)(\d{1,18})["'][^<>]*(?<!/)>""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*><(?:\w+:)?v>(\d{1,9})<""")


def read_workbook(data: bytes, path: Path, options: ReadOptions) -> Cells:
    try:
        _check_size(data, path)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            sheet = _choose_sheet(book, options.sheet, path)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            merged = sheet.merged_cell_ranges or []
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError):
        raise InputError("the workbook is damaged", "Save it again as xlsx or CSV", file=path) from None
    for (top, left), (bottom, right) in merged:  # a name merged down over its rows belongs to each of them
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    head = rows[: SAMPLE_ROWS + (options.header_row or 0)]
    layout = find_layout(
        [(at, list(map(_text, row))) for at, row in enumerate(head, 1)], options.header_row, path
    )
    body = rows[layout.first_row - 1 :]
    columns = [_column([row[index] for row in body], path) for index in range(len(rows[0]))]
    cells = named_cells(columns, range(layout.first_row, len(rows) + 1), layout)
    cells.notes += layout.notes
    return without_footer(cells)


def _text(value: Any) -> str:
    return number_text(value) if isinstance(value, float) else str(value)


def _column(values: list[Any], path: Path) -> Column:
    texts = list(map(_text, values))
    if max(map(len, texts), default=0) > MAX_CELL:
        raise too_long("cell", MAX_CELL, path, None)
    stored = np.array([value if type(value) in (int, float) else np.nan for value in values], float)
    return Column(pa.chunked_array([arrow.strings(texts)]), stored=stored)


def _choose_sheet(book: CalamineWorkbook, stated: str | None, path: Path) -> CalamineSheet:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if stated is not None:
        found = matching(stated, names) or [name for at, name in enumerate(names, 1) if str(at) == stated]
        cause = f"there is no sheet {stated!r}"
    else:
        found = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if len(found) > 1:
            found = [name for name in found if _holds_data(book.get_sheet_by_name(name))] or found[:1]
        cause, names = "the workbook does not have exactly one sheet of data", found or names
    if len(found) != 1:
        raise InputError(cause, f"Set `read.sheet` to one of {', '.join(map(repr, names))}", file=path)
    return book.get_sheet_by_name(found[0])


def _holds_data(sheet: CalamineSheet) -> bool:
    rows = sheet.to_python(nrows=SAMPLE_ROWS)
    return any(is_value(_text(value).strip()) for row in rows[1:] for value in row)


def _check_size(data: bytes, path: Path) -> None:
    """Refuse what would fill memory once opened: a sheet is held as a full grid, with a copy of each text."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            raise InputError(
                "the file is an archive, not an xlsx workbook", "Unpack it, or save as xlsx", file=path
            )
        members = archive.infolist()
        check_expansion(len(data), sum(member.file_size for member in members), MAX_WORKBOOK, path)
        sizes: list[int] = []
        used: list[bytes] = []
        for member in members:
            with archive.open(member) as stream:
                content = stream.read(member.file_size + 1)
            if b"<!ENTITY" in content:
                raise InputError("the workbook defines XML entities", "Save it again as xlsx", file=path)
            if member.filename.lower().endswith("sharedstrings.xml"):
                sizes = [len(item) for item in re.split(rb"<(?:\w+:)?si\b", content)[1:]]
            used += _SHARED_TEXT.findall(content)
            _check_grid(content, path)
    text_size = sum(sizes[index] for index in map(int, used) if index < len(sizes))
    check_expansion(len(data), text_size, MAX_WORKBOOK, path)


def _check_grid(content: bytes, path: Path) -> None:
    letters, height = set(), 0
    for match in _ADDRESS.finditer(content):
        letters.add(match[1])
        height = max(height, int(match[2]))
    last = max(letters, key=lambda name: (len(name), name.upper()), default=b"").upper()[:8]
    width = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(last)))
    if width * height > MAX_SHEET_CELLS:
        cause = f"a sheet reaches to {last.decode()}{height}, past the limit of {MAX_SHEET_CELLS:,} cells"
        raise InputError(cause, "Delete stray cells far from the table, or save it as CSV", file=path)
