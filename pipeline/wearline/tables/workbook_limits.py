"""Refuse a zipped workbook that would fill memory once opened."""

import io
import re
import zipfile
from pathlib import Path

from wearline.core.errors import InputError
from wearline.tables.limits import MAX_SHEET_CELLS, MAX_WORKBOOK, check_expansion
from wearline.tables.sheet_marks import column_number

# The address of a cell that holds something, which `<c r="A1" s="2"/>` does not.
_ADDRESS = re.compile(rb"""[<:]c\s[^<>]*?\br\s*=\s*["']([A-Za-z]+)(\d{1,18})["'][^<>]*(?<!/)>""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*><(?:\w+:)?v>(\d{1,9})<""")
_ODS_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*)?>")
_ODS_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")


def check_size(data: bytes, path: Path) -> None:
    """A sheet is held as a full grid, with a copy of each text."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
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
            if member.filename == "content.xml":
                _check_ods_grid(len(data), content, path)
            _check_grid(content, path)
    text_size = sum(sizes[index] for index in map(int, used) if index < len(sizes))
    check_expansion(len(data), text_size, MAX_WORKBOOK, path)


def _check_grid(content: bytes, path: Path) -> None:
    letters = set()
    height = 0
    for match in _ADDRESS.finditer(content):
        letters.add(match[1])
        height = max(height, int(match[2]))
    last = max(letters, key=lambda name: (len(name), name.upper()), default=b"").upper()[:8].decode()
    if column_number(last) * height > MAX_SHEET_CELLS:
        raise _too_far(f"{last}{height}", path)


def _check_ods_grid(packed: int, content: bytes, path: Path) -> None:
    """An ods file states how often a row or a cell repeats."""
    height = width = row = column = rows = text_size = 0
    for match in _ODS_PART.finditer(content):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(match[0])) else 1
        if match[1] == b"table":
            height = width = row = 0
        elif match[1] == b"table-row":
            row = row + repeats
            column = 0
            rows = repeats
        else:
            column += repeats
            if b"value" in match[0] or not match[0].endswith(b"/>"):
                height = row
                width = max(width, column)
                end = match.end() if match[0].endswith(b"/>") else content.find(b"table-cell>", match.end())
                text_size += rows * repeats * (end - match.start())
        if height * width > MAX_SHEET_CELLS:
            raise _too_far(f"row {height:,} and column {width:,}", path)
    check_expansion(packed, text_size, MAX_WORKBOOK, path)


def _too_far(place: str, path: Path) -> InputError:
    cause = f"a sheet reaches to {place}, past the limit of {MAX_SHEET_CELLS:,} cells"
    return InputError(cause, "Delete stray cells far from the table, or save it as CSV", file=path)
