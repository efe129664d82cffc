"""Text tables. The head shows the layout. Arrow parses regular blocks of lines, and Python the others."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from wearline.core.errors import InputError
from wearline.core.names import MISSING_MARKS, MISSING_WORDS, is_missing, plain_name
from wearline.core.notices import note, warning
from wearline.params.base import ReadOptions
from wearline.tables import arrow
from wearline.tables.cells import Cells, Column, name_rows
from wearline.tables.encoding import Lines, as_utf8, lines_of, text_chunks
from wearline.tables.headers import is_comment
from wearline.tables.layout import SAMPLE_ROWS, Layout, find_layout, named_cells
from wearline.tables.limits import MAX_CELL, MAX_LINE, check_columns, too_long
from wearline.tables.numbers import ANY_NUMBER, is_number, marks_shown
from wearline.tables.splitting import find_delimiter, split_rows

_NULLS = sorted(
    {form(text) for text in MISSING_WORDS + MISSING_MARKS for form in (str, str.lower, str.upper)}
)
_LIKELY_LABEL = re.compile(r"unit|id$|serial|name|engine|machine|asset|fail|event|status")
_BATCH_CELLS = 500_000
_FOOTER_BYTES = 1000


@dataclass(frozen=True)
class _Format:
    path: Path
    delimiter: str
    layout: Layout
    width: int = 0  # of the lines that Arrow will meet, trailing separators included; 0 if it should not try
    numeric: frozenset[int] = frozenset()  # the columns that Arrow may parse as numbers
    decimal: str = "."


def read_text(path: Path, options: ReadOptions, rows: int | None) -> Iterator[Cells]:
    """The file in pieces of about `rows` rows, or whole."""
    chunks = text_chunks(path, options.encoding)
    head = next(chunks, b"")
    lines = _head_lines(head, SAMPLE_ROWS + (options.header_row or 0), path)
    form = _find_format(as_utf8(b"".join(lines), path, 1), options, path)
    first_row = form.layout.first_row
    notices = form.layout.notices
    skipped = sum(map(len, lines[: first_row - 1]))
    size = None if rows is None else rows * sum(map(len, lines)) // len(lines)
    for block, is_last in _blocks(chain([head[skipped:]], chunks), size, path):
        block = as_utf8(block, path, first_row)
        cells, count = _parse_regular(block, form, first_row) or _parse_by_line(block, form, first_row)
        cells.delimiter = form.delimiter
        cells.notices = notices + cells.notices
        cells.is_last = is_last
        yield cells
        first_row = first_row + count
        notices = []


def _head_lines(head: bytes, count: int, path: Path) -> list[bytes]:
    start = head[: 2 * MAX_LINE + 2]
    lines = [match[0] for match in islice(re.finditer(rb"[^\r\n]+(\r\n?|\n)?|\r\n?|\n", start), count)]
    if re.search(rb"[\x01-\x08]|\x00{50}", head[:2000]) or head.startswith(b"%PDF"):
        raise InputError("the file is not a table", "Save it as CSV, Parquet or xlsx", file=path)
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE:
            raise too_long("line", MAX_LINE, path, number)
    is_cut = len(start) < len(head) and sum(map(len, lines)) == len(start)
    return lines[:-1] if is_cut else lines


def _find_format(head: Lines, options: ReadOptions, path: Path) -> _Format:
    lines = list(lines_of(head))
    delimiter = options.delimiter
    if lines and (hint := re.fullmatch(r'"?sep=([ -~\t])"?\s*', lines[0], re.IGNORECASE)):
        delimiter = delimiter or hint[1]
        lines[0] = "\n"
    delimiter = delimiter or find_delimiter(
        lines[max((options.header_row or 1) - 1, 0) :], options.decimal, path
    )
    sample = list(split_rows(lines, delimiter, 1, path))
    check_columns(max((sum(map(bool, cells)) for _, cells in sample), default=0), path)
    layout = find_layout(sample, options.header_row, path)
    data = [cells for number, cells in sample if number >= layout.first_row and any(cells)]
    if not data or any(f'{delimiter} "' in line for line in lines):
        return _Format(path, delimiter, layout)
    first = next((line for line in lines[layout.first_row - 1 :] if line.strip()), "")
    width = first.count(" ") + 1 if delimiter == " " else len(data[0])
    if not max(layout.names) < width <= layout.width + 10:
        return _Format(path, delimiter, layout)
    texts = {index: [row[index].strip() for row in data if index < len(row)] for index in layout.names}
    decimal = options.decimal or _sure_decimal(texts, delimiter)
    if decimal in (None, delimiter):
        return _Format(path, delimiter, layout, width)
    return _Format(path, delimiter, layout, width, _numeric_columns(texts, layout), decimal or ".")


def _sure_decimal(texts: dict[int, list[str]], delimiter: str) -> str | None:
    sample = pa.chunked_array([arrow.strings(list(set(chain(*texts.values()))))])
    marks = marks_shown([Column(arrow.select(sample, arrow.matches(sample, ANY_NUMBER)))])
    if not marks and delimiter in ", ":
        return "."
    return marks.pop() if len(marks) == 1 else None


def _numeric_columns(texts: dict[int, list[str]], layout: Layout) -> frozenset[int]:
    """The columns worth parsing as numbers at once. Should one hold names, its text is read again."""
    return frozenset(
        index
        for index, cells in list(texts.items())[1:]  # the first column's text tells blank rows from NA
        if all(is_missing(cell) or is_number(cell) for cell in cells[:50])
        and not _LIKELY_LABEL.search(plain_name(layout.names[index]))
    )


def _blocks(chunks: Iterator[bytes], size: int | None, path: Path) -> Iterator[tuple[Lines, bool]]:
    """Runs of whole lines that end outside quotes, each with whether it is the last."""
    held = bytearray()
    for chunk in chunks:
        if len(chunk) > MAX_LINE and b"\n" not in chunk and b"\r" not in chunk:
            raise too_long("line", MAX_LINE, path, None)
        held += chunk
        while size and (cut := _row_end(held, size)):
            block = held
            held = held[cut:]
            del block[cut:]
            yield block, False
    yield held, True


def _row_end(data: bytearray, start: int) -> int:
    """Where a row ends soon after `start`, leaving enough for any footer to stay with rows of data; or 0."""
    quotes = data.count(b'"', 0, start) if len(data) > start and b'"' in data else 0
    for _ in range(1000):  # an odd quote in a bare cell, as in 5", must not prevent a cut
        end = data.find(b"\n", start, max(len(data) - _FOOTER_BYTES, 0)) + 1
        quotes += data.count(b'"', start, end)
        if not end or quotes % 2 == 0:
            break
        start = end
    return end


def _arrow_read(block: Lines, form: _Format, numeric: frozenset[int], only: int | None = None) -> pa.Table:
    names = [str(index) for index in range(form.width)]
    return arrow_csv.read_csv(
        arrow.reader_of(block),
        arrow_csv.ReadOptions(column_names=names),
        arrow_csv.ParseOptions(
            delimiter=form.delimiter, ignore_empty_lines=False, newlines_in_values=b'"' in block
        ),
        arrow_csv.ConvertOptions(
            column_types={name: pa.float64() if int(name) in numeric else pa.string() for name in names},
            null_values=_NULLS,
            check_utf8=False,
            decimal_point=form.decimal,
            include_columns=None if only is None else [str(only)],
        ),
    )


def _reread(block: Lines, form: _Format, index: int) -> pa.ChunkedArray:
    return _arrow_read(block, form, frozenset(), index).column(0)


def _parse_regular(block: Lines, form: _Format, first_row: int) -> tuple[Cells, int] | None:
    """The cells and the number of lines, if each line is one row of the usual width."""
    for numeric in dict.fromkeys([form.numeric, frozenset[int]()] if form.width else []):
        try:
            table = _arrow_read(block, form, numeric)
            break
        except pa.ArrowInvalid:
            continue
    else:
        return None
    columns = [
        Column(values, partial(_reread, block, form, index), None, form.decimal)
        if index in numeric
        else Column(values)
        for index, values in enumerate(table.columns)
    ]
    for index, column in enumerate(columns):
        if column.is_text:
            text = arrow.text_bytes(column.values)
            longest = pc.max(pc.binary_length(column.values)).as_py() or 0
            is_extra = index >= form.layout.width or _may_be_shifted(index, form)
            is_remark = index == 0 and b"#" in text and arrow.matches(column.values, r"#([\s#].*)?").any()
            if b"\n" in text or b"\r" in text or longest > MAX_CELL or (text and is_extra) or is_remark:
                return None
    cells = named_cells(columns, range(first_row, first_row + len(table)), form.layout)
    if form.delimiter == " " and any(column.blank().any() for column in cells.columns.values()):
        return None  # two spaces in a row are one separator
    return cells, len(table)


def _may_be_shifted(index: int, form: _Format) -> bool:
    """Whether a number in this nameless column would suggest a row split by a comma inside a cell."""
    return form.delimiter == "," and index > max(form.layout.names)


def _parse_by_line(block: Lines, form: _Format, first_row: int) -> tuple[Cells, int]:
    width = form.layout.width
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    numbers = []
    short = []
    remarks = []
    empty = []
    rows = split_rows(lines_of(block), form.delimiter, first_row, form.path)
    while batch := list(islice(rows, max(_BATCH_CELLS // width, 1))):
        kept = []
        for number, cells in batch:
            if not (joined := "".join(cells)).strip(" \t\0\x1a"):
                empty.append(number)
                continue
            if joined[0] in "#`" and is_comment(cells) and not _fills_row(cells, form):
                remarks.append(number)
                continue
            _check_row(cells, joined, number, form)
            if len(cells) <= max(form.layout.names):
                short.append(number)
            kept.append(cells[:width] + [""] * (width - len(cells)))
            numbers.append(number)
        for column, texts in zip(chunks, zip(*kept, strict=True), strict=False):
            column.append(arrow.strings(texts))
    table = named_cells(
        [Column(pa.chunked_array(parts, pa.string())) for parts in chunks], numbers, form.layout
    )
    table.empty_rows = np.union1d(table.empty_rows, empty).astype(np.int64)
    if remarks:
        table.notices.append(note("comments_skipped", f"skipped the comments in {name_rows(remarks)}"))
    if short:
        text = f"too few cells in {name_rows(short)}; the last ones were read as empty"
        table.notices.append(warning("short_rows", text))
    return table, block.count(b"\n") + block.count(b"\r") - block.count(b"\r\n")


def _fills_row(cells: list[str], form: _Format) -> bool:
    """Whether a line that starts like a comment is the row of a unit such as `# 1`."""
    return form.delimiter != " " and len(cells) > max(form.layout.names) and any(map(is_number, cells[1:]))


def _check_row(cells: list[str], joined: str, number: int, form: _Format) -> None:
    needed = max(form.layout.names) + 1
    if len(joined) > MAX_CELL and max(map(len, cells)) > MAX_CELL:
        raise too_long("cell", MAX_CELL, form.path, number)
    if ("\n" in joined or "\r" in joined) and any(_swallows_rows(cell, form) for cell in cells):
        cause = "a quote is not closed, so later rows run into this one"
        remedy = "Close or remove the quote"
    elif len(cells) > needed and (
        "".join(cells[form.layout.width :]).strip()
        or (_may_be_shifted(needed, form) and any(map(is_number, cells[needed:])))
    ):
        cause = f"the row has {len(cells)} cells, and the table has {needed} columns"
        remedy = "Quote any cell that holds the separator, or set `read.delimiter` or `read.header_row`"
    elif form.delimiter == " " and len(cells) < needed:
        cause = f"the row has {len(cells)} cells, and the table has {needed} columns"
        remedy = "Write NA for each missing cell, or delete the row if it was cut short"
    else:
        return
    raise InputError(cause, remedy, file=form.path, row=number)


def _swallows_rows(cell: str, form: _Format) -> bool:
    later = [line.split(form.delimiter) for line in cell.splitlines()[1:]]
    return any(len(cells) > max(form.layout.names) and any(map(is_number, cells)) for cells in later)
