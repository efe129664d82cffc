"""What calamine does not tell of a sheet: errors, cells shown as per cent, and an ods's merged cells."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring, iterparse

PERCENT = "%"
UNCALCULATED = "#UNCALCULATED!"  # a formula that was saved without its value
# Row and column from 0; then PERCENT, the error's text, or over how many rows the cell is merged.
Mark = tuple[int, int, str | int]

_PERCENT_FORMATS = {"9", "10"}  # built in
_MOST_REPEATS = 10_000


def xlsx_marks(data: bytes, sheet: str) -> Iterator[Mark]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book = next(name for name in archive.namelist() if name.lower().endswith("workbook.xml"))
        folder, name = posixpath.split(book)
        links = fromstring(archive.read(posixpath.join(folder, "_rels", name + ".rels")))
        paths = {link.get("Id"): posixpath.join("/", folder, link.get("Target", ""))[1:] for link in links}
        (entry,) = (
            each
            for each in fromstring(archive.read(book)).findall(".//{*}sheet")
            if each.get("name") == sheet
        )
        content = archive.read(paths[_attribute(entry, "id")])
        styles = [
            path for path in paths.values() if path.endswith("styles.xml") and path in archive.namelist()
        ]
        percent = _percent_styles(fromstring(archive.read(styles[0]))) if styles else set()
    if not percent and not re.search(rb"""t=["']e["']|<(\w+:)?f[ >]""", content):
        return
    row = -1
    for _, element in iterparse(io.BytesIO(content)):
        if element.tag.endswith("}row"):
            row = int(element.get("r", row + 2)) - 1
            column = -1
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_number(letters) - 1 if letters else column + 1
                value = cell.findtext("{*}v")
                if cell.get("t") == "e":
                    yield row, column, value or "#VALUE!"
                elif (
                    not value and cell.find("{*}f") is not None and cell.get("t") not in ("str", "inlineStr")
                ):
                    yield row, column, UNCALCULATED
                elif cell.get("s") in percent:
                    yield row, column, PERCENT
            element.clear()


def ods_marks(data: bytes, sheet: str) -> Iterator[Mark]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        tables = fromstring(archive.read("content.xml")).findall(".//{*}spreadsheet/{*}table")
    (table,) = (each for each in tables if _attribute(each, "name") == sheet)
    top = 0
    for row in table.findall(".//{*}table-row"):
        left = 0
        height = int(_attribute(row, "number-rows-repeated") or 1)
        for cell in row:
            kinds = {value for key, value in cell.attrib.items() if key.endswith("}value-type")}
            width = int(_attribute(cell, "number-columns-repeated") or 1)
            if kinds & {"error", "percentage"}:
                mark = ("".join(cell.itertext()).strip() or "#VALUE!") if "error" in kinds else PERCENT
                for place in range(min(height * width, _MOST_REPEATS)):
                    yield top + place // width, left + place % width, mark
            span = int(_attribute(cell, "number-rows-spanned") or 1)
            if span > 1 and int(_attribute(cell, "number-columns-spanned") or 1) == 1:
                yield top, left, span
            left += width
        top += height


def xls_marks(data: bytes, sheet: str) -> Iterator[Mark]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO())
    formats = [book.format_map.get(style.format_key) for style in book.xf_list]
    percent = {at for at, form in enumerate(formats) if form and _is_percent(form.format_str or "")}
    for row, cells in enumerate(book.sheet_by_name(sheet).get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code.get(cell.value, "#VALUE!")
            elif cell.xf_index in percent:
                yield row, column, PERCENT


def column_number(letters: str) -> int:
    """1 for A, 27 for AA."""
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _percent_styles(styles: Element) -> set[str]:
    own = {
        form.get("numFmtId")
        for form in styles.findall(".//{*}numFmt")
        if _is_percent(form.get("formatCode", ""))
    }
    used = styles.findall("{*}cellXfs/{*}xf")
    return {str(at) for at, style in enumerate(used) if style.get("numFmtId") in own | _PERCENT_FORMATS}


def _is_percent(code: str) -> bool:
    """A quoted or escaped sign is only shown, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)


def _attribute(element: Element, name: str) -> str | None:
    """In whichever namespace."""
    return next((value for key, value in element.attrib.items() if key.endswith("}" + name)), None)
