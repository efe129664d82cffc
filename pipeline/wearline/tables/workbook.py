"""Workbooks: xlsx, ods and xls."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.params.base import ReadOptions
from wearline.tables import arrow
from wearline.tables.cells import Cells, Column
from wearline.tables.headers import is_value
from wearline.tables.labels import number_text
from wearline.tables.layout import SAMPLE_ROWS, find_layout, named_cells
from wearline.tables.limits import MAX_CELL, too_long
from wearline.tables.sheet_marks import PERCENT, Mark, ods_marks, xls_marks, xlsx_marks
from wearline.tables.workbook_limits import check_size


class _Percent(float):
    """A number that its sheet shows as per cent."""


def data_sheets(data: bytes, path: Path) -> list[str]:
    with _opened(data, path) as (book, _):
        return _with_data(book)


def read_workbook(data: bytes, path: Path, options: ReadOptions) -> Cells:
    with _opened(data, path) as (book, marks_of):
        sheet = _choose_sheet(book, options.sheet, path)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        marks = list(marks_of(data, sheet.name))
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:  # None for ods
            if left == right:
                marks.append((top, left, bottom - top + 1))
    _mark(rows, [mark for mark in marks if isinstance(mark[2], str)])
    for top, left, span in marks:  # a name merged down over its rows belongs to each of them
        if isinstance(span, int) and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : top + span]:
                row[left] = rows[top][left]
    head = rows[: SAMPLE_ROWS + (options.header_row or 0)]
    layout = find_layout(
        [(at, list(map(_text, row))) for at, row in enumerate(head, 1)], options.header_row, path
    )
    body = rows[layout.first_row - 1 :]
    columns = [_column([row[index] for row in body], path) for index in range(len(rows[0]))]
    cells = named_cells(columns, range(layout.first_row, len(rows) + 1), layout)
    cells.notices += layout.notices
    return cells


@contextmanager
def _opened(
    data: bytes, path: Path
) -> Iterator[tuple[CalamineWorkbook, Callable[[bytes, str], Iterator[Mark]]]]:
    try:
        marks_of = xls_marks
        if data.startswith(b"PK"):
            names = zipfile.ZipFile(io.BytesIO(data)).namelist()
            is_xlsx = any(name.lower().endswith("workbook.xml") for name in names)
            if not is_xlsx and "content.xml" not in names:
                cause = "the file is an archive, not an xlsx or ods workbook"
                raise InputError(cause, "Unpack it, or save as xlsx", file=path)
            check_size(data, path)
            marks_of = xlsx_marks if is_xlsx else ods_marks
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            yield book, marks_of
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # the parsers fail in many ways, and a panic in calamine is no Exception
        remedy = "Save it again as xlsx or CSV, without a password"
        raise InputError("the workbook is damaged, or has a password", remedy, file=path) from None


def _mark(rows: list[list[Any]], marks: list[Mark]) -> None:
    """Errors may lie beyond the cells that have values."""
    errors = [mark for mark in marks if mark[2] != PERCENT]
    width = max([len(rows[0]) if rows else 0, *(column + 1 for _, column, _ in errors)])
    rows += [[] for _ in range(len(rows), max((row + 1 for row, _, _ in errors), default=0))]
    for cells in rows:
        cells += [""] * (width - len(cells))
    for row, column, mark in marks:
        if mark != PERCENT:
            rows[row][column] = mark
        elif row < len(rows) and column < width and type(rows[row][column]) in (int, float):
            rows[row][column] = _Percent(rows[row][column])


def _text(value: Any) -> str:
    if isinstance(value, _Percent):
        return f"{100 * value:.12g}%"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return number_text(value) if isinstance(value, float) else str(value)


def _column(values: list[Any], path: Path) -> Column:
    texts = list(map(_text, values))
    if max(map(len, texts), default=0) > MAX_CELL:
        raise too_long("cell", MAX_CELL, path, None)
    stored = np.array([value if type(value) in (int, float, _Percent) else np.nan for value in values], float)
    return Column(pa.chunked_array([arrow.strings(texts)]), stored=stored)


def _choose_sheet(book: CalamineWorkbook, stated: str | None, path: Path) -> CalamineSheet:
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if stated is not None:
        found = matching(stated, names) or [name for at, name in enumerate(names, 1) if str(at) == stated]
        cause = f"there is no sheet {stated!r}"
    else:
        found = _with_data(book)
        cause = "the workbook does not have exactly one sheet of data"
        names = found or names
    if len(found) != 1:
        raise InputError(cause, f"Set `read.sheet` to one of {', '.join(map(repr, names))}", file=path)
    return book.get_sheet_by_name(found[0])


def _with_data(book: CalamineWorkbook) -> list[str]:
    shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    names = [sheet.name for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == shown]
    if len(names) < 2:
        return names
    return [name for name in names if _holds_data(book.get_sheet_by_name(name))] or names[:1]


def _holds_data(sheet: CalamineSheet) -> bool:
    rows = sheet.to_python(nrows=SAMPLE_ROWS)
    return any(is_value(_text(value).strip()) for row in rows[1:] for value in row)
