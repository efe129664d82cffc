"""One sheet in each of the three formats: errors, per cent, durations and a merged header."""

import io
import zipfile
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
import xlwt

from wearline.core.errors import InputError
from wearline.tables.quantities import ages, fractions, readings

HEADER = [["unit", "Age (days)", None, "p (%)", "run"], [None, "before", "after", None, None]]
ROWS = [["A", 1, 2, 0.005, 410.5], ["B", 1, "#REF!", 0.02, 3], ["C", 1, 3, 0.02, 5]]  # per cent; hours


def xlsx():
    book = openpyxl.Workbook()
    for row in HEADER + [[*row[:4], timedelta(hours=row[4])] for row in ROWS]:
        book.active.append(row)
    book.active.merge_cells("B1:C1")
    for cell in book.active["D"]:
        cell.number_format = "0.0%"
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("s")
    styles = [xlwt.easyxf(num_format_str=code) for code in ("General",) * 3 + ("0.0%", "[h]:mm")]
    for top, row in enumerate(HEADER + [[*row[:4], row[4] / 24] for row in ROWS]):
        for left, value in enumerate(row):
            if value == "#REF!":
                sheet.row(top).set_cell_error(left, value)
            elif value is not None:
                sheet.write(top, left, value, styles[left])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(repeats=1):
    """As the OpenDocument standard and LibreOffice lay it out."""

    def cell(left, value):
        kind = 'office:value-type="string"'
        if value == "#REF!":
            kind += ' office:string-value="" calcext:value-type="error"'
        elif isinstance(value, int | float):
            kind = f'office:value-type="{"percentage" if left == 3 else "float"}" office:value="{value}"'
            if left == 4:
                span = f"PT{value // 1:.0f}H{value % 1 * 60:02.0f}M00S"
                kind = f'office:value-type="time" office:time-value="{span}"'
        return (
            f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"
            if value
            else "<table:table-cell/>"
        )

    start = ["<table:table-row>"] * 4 + [f'<table:table-row table:number-rows-repeated="{repeats}">']
    rows = "".join(
        opening + "".join(cell(*each) for each in enumerate(row)) + "</table:table-row>"
        for opening, row in zip(start, HEADER + ROWS, strict=True)
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext", "manifest")
    )
    sheet = f'<table:table table:name="s">{rows}</table:table>'
    body = f"<office:body><office:spreadsheet>{sheet}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return stream.getvalue()


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_every_format_gives_the_same_table(read, save):
    table = read(save())
    assert table.columns == ["unit", "before", "after", "p (%)", "run"]
    assert fractions(table, "p (%)") == pytest.approx([0.005, 0.02, 0.02])
    assert table.times("run", "hours") == pytest.approx([410.5, 3, 5])
    assert table.times("before", "hours").tolist() == [24] * 3
    np.testing.assert_array_equal(readings(table, "after"), [2, np.nan, 3])
    with pytest.raises(InputError, match=r"row 4.*spreadsheet's error.*#REF!"):
        ages(table, "after", None, allow_missing=True)


def test_a_formula_without_its_value_is_no_empty_cell(read):
    book = openpyxl.Workbook()
    for row in (["lower", "upper"], [1, 2], [2, 3], [3, "=A4+1"]):
        book.active.append(row)
    book.save(stream := io.BytesIO())
    with pytest.raises(InputError, match=r"row 4.*UNCALCULATED"):
        ages(read(stream.getvalue()), "upper", None, allow_missing=True)


def test_repeats_count_toward_a_sheets_limit(read):
    with pytest.raises(InputError, match="past the limit"):
        read(ods(repeats=10**8))


@pytest.mark.parametrize(
    ("upper", "lower", "options"),
    [
        ("unit,Drive,,Free,", ",0,500,0,500", {}),
        (",Drive,Drive,Free,Free", "unit,0,500,0,500", {}),
        ("unit,Drive,,Free,", "unit,0,500,0,500", {"header_row": 1}),
        ("Rig 4\nunit,Drive,,Free,", ",0,500,0,500", {"header_row": 3}),
    ],
)
def test_groups_name_the_columns_that_repeat_below_them(read, upper, lower, options):
    table = read(f"{upper}\n{lower}\nA,1,2,1,3\nB,1,2,1,4\nC,1,3,1,4\n", **options)
    assert (table.columns, len(table)) == (["unit", "Drive 0", "Drive 500", "Free 0", "Free 500"], 3)


def test_a_cell_merged_downwards_in_ods_counts_in_each_row(read):
    source = zipfile.ZipFile(io.BytesIO(ods()))
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    merged = cell.format("A").replace(" ", ' table:number-rows-spanned="2" table:number-columns-spanned="1" ')
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            text = source.read(name).decode().replace(cell.format("A"), merged)
            archive.writestr(name, text.replace(cell.format("B"), "<table:covered-table-cell/>"))
    assert read(stream.getvalue()).texts("unit") == ["A", "A", "C"]
