"""Split lines into cells, and find what separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from wearline.core.errors import InputError
from wearline.tables.headers import is_comment, is_value
from wearline.tables.layout import Row
from wearline.tables.limits import MAX_CELL, MAX_LINE, too_long

ONE_COLUMN = "\x1f"  # a separator that no table contains
# Between spaces, quoted text, a date with its time and a name with its bracketed unit are each one cell.
_SPACED_CELL = re.compile(
    r'"((?:[^"]|"")*)"(?!\S)|(\d+[-/.]\d+[-/.]\d+ \d\d?:\S+|[^\W\d]\S* [(\[]\S*[)\]](?!\S)|[^ \t\r\n]+)'
)


def split_rows(lines: Iterable[str], delimiter: str, first_row: int, path: Path) -> Iterator[Row]:
    """Each row with the number of its first line."""
    checked = _checked(lines, first_row, path)
    if delimiter == " ":
        for number, line in enumerate(checked, first_row):
            if line.startswith("# "):  # kept on the first cell, which may be a column's name
                yield number, [f"# {cell}" if at == 0 else cell for at, cell in enumerate(line[2:].split())]
            else:
                yield (
                    number,
                    [bare or quoted.replace('""', '"') for quoted, bare in _SPACED_CELL.findall(line)],
                )
        return
    reader = csv.reader(checked, delimiter=delimiter, skipinitialspace=True)
    number = first_row
    try:
        for cells in reader:
            yield number, cells
            number = first_row + reader.line_num
    except csv.Error:
        raise too_long("cell", MAX_CELL, path, number) from None


def find_delimiter(lines: list[str], decimal: str | None, path: Path) -> str:
    """The separator that gives the most lines one width. A comma loses ties, as numbers may hold commas."""
    lines = [line for line in lines if line.strip() and not is_comment([line])]
    scores = {ONE_COLUMN: _one_column_score(lines, decimal)}
    for delimiter in ("\t", ";", "|", ",", " "):
        with suppress(InputError):  # a wrong separator can make a cell too long
            rows = [cells for _, cells in split_rows(lines, delimiter, 1, path)]
            later = rows[len(rows) // 2 :]
            if 2 * sum(len(cells) > 1 for cells in later) < max(len(later), 1):
                continue
            count = max(Counter(len(cells) for cells in rows if len(cells) > 1).values())
            if delimiter != " " or scores.keys() == {ONE_COLUMN}:
                scores[delimiter] = count
            elif scores.keys() == {ONE_COLUMN, ","} and all(
                is_value(cell) for cells in rows for cell in cells if "," in cell
            ):
                scores[delimiter] = count + 0.5  # every comma sits inside a number
    return max(scores, key=lambda delimiter: scores[delimiter])


def _one_column_score(lines: list[str], decimal: str | None) -> float:
    """Lines such as 12,5 are one column if a name without a comma stands above them, or params say so."""
    values = [is_value(line.strip()) for line in lines]
    start = values.index(True) if any(values) else 0
    if not all(values[start:]) or (start and "," in lines[start - 1]):
        return 0.5
    return len(lines) - start + (start > 0) + (0.75 if decimal == "," else -0.25)


def _checked(lines: Iterable[str], first_row: int, path: Path) -> Iterator[str]:
    for number, line in enumerate(lines, first_row):
        if len(line) > MAX_LINE:
            raise too_long("line", MAX_LINE, path, number)
        yield line
