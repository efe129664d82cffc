"""Workbooks, Parquet, pieces, folders and written CSV."""

import csv
import gzip
import io
from datetime import datetime, timedelta
from decimal import Decimal

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from wearline.core.errors import InputError
from wearline.tables import list_parts, read_pieces, write_csv


def workbook(merge=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def parquet(**columns):
    pq.write_table(pa.table(columns), stream := io.BytesIO())
    return stream.getvalue()


def test_a_sheet_with_a_title_a_margin_and_typed_cells(read):
    rows = [
        ["Teardown"],
        [],
        [None, "unit", "gap", "at", "failed"],
        [None, 1.0, 1.234, datetime(2025, 4, 3), True],
        [None, None, "2,5", datetime(2025, 4, 3, 12), False],
        [None, "007", "n/a", datetime(2025, 4, 5), False],
    ]
    table = read(workbook(merge="B4:B5", Notes=[["Read me"], ["Rig 4"]], Data=rows))
    assert table.texts("unit") == ["1", "1", "007"]
    np.testing.assert_array_equal(table.numbers("gap", allow_missing=True), [1.234, 2.5, np.nan])
    assert table.times("at", "days").tolist() == [0, 0.5, 2]
    assert table.failures("failed").tolist() == [True, False, False]
    assert (table.rows[2], table.notes) == (6, [])


def test_a_sheets_true_numbers_do_not_settle_its_text(read):
    content = workbook(Data=[["x"], [950.5], ["1.230"]])
    with pytest.raises(InputError, match=r"row 3.*`read\.decimal`"):
        read(content).numbers("x")
    assert read(content, decimal=",").numbers("x").tolist() == [950.5, 1230]


def test_several_sheets_of_data_need_a_choice(read):
    content = workbook(Old=[["x"], [1]], New=[["x"], [2]])
    for options in ({}, {"sheet": "Newest"}):
        with pytest.raises(InputError, match=r"`read\.sheet` to one of 'Old', 'New'"):
            read(content, **options)
    assert [read(content, sheet=sheet).numbers("x")[0] for sheet in ("new", 1)] == [2, 1]


def test_parquet_types(read):
    table = read(
        parquet(
            unit=[1.0, 10.0],
            serial=[2**60, 2**60 + 1],
            kind=pa.array(["b", None]).dictionary_encode(),
            gap=[Decimal("0.35"), None],
            at=pa.array([datetime(2025, 1, 1), datetime(2025, 1, 2)], pa.timestamp("ns", "UTC")),
            age=[timedelta(hours=1), timedelta(days=1)],
            failed=[True, False],
            spectrum=[[1], [2]],
            __index_level_0__=[5, 6],
        )
    )
    assert table.columns == ["unit", "serial", "kind", "gap", "at", "age", "failed"]
    assert table.texts("unit") == ["1", "10"]
    assert table.texts("serial") == [str(2**60), str(2**60 + 1)]
    assert table.texts("kind", allow_missing=True) == ["b", ""]
    np.testing.assert_array_equal(table.numbers("gap", allow_missing=True), [0.35, np.nan])
    assert table.times("at", "hours").tolist() == [0, 24]
    assert table.times("age", "hours").tolist() == [1, 24]
    assert table.failures("failed").tolist() == [True, False]
    assert "'spectrum'" in table.notes[0]


@pytest.mark.parametrize("content", [parquet(x=[1.0]), workbook(Data=[["x"], [1]])], ids=["parquet", "xlsx"])
def test_binary_files_gzipped_and_cut_short(read, content):
    assert read(gzip.compress(content)).numbers("x").tolist() == [1]
    with pytest.raises(InputError, match="damaged"):
        read(content[:-20])


@pytest.mark.parametrize("form", ["csv", "gzip", "untidy", "parquet"])
def test_pieces_hold_every_row_once_under_its_own_number(tmp_path, form):
    values = np.arange(1000, 4000)
    lines = ["Title", "unit,x"] + [f"u,{value}" for value in values]
    if form == "untidy":
        lines[500:2500:100] = [f'"two\nlines",{value}' for value in values[498:2498:100]]
        lines[700:700] = ["", "# a remark"]
    text = "\n".join([*lines, "Total,1\n"])
    content = {"gzip": gzip.compress(text.encode()), "parquet": parquet(x=values)}.get(form, text.encode())
    (tmp_path / "big").write_bytes(content)
    pieces = list(read_pieces(tmp_path / "big", rows=400))
    assert max(map(len, pieces)) < 600
    assert np.array_equal(np.concatenate([piece.numbers("x") for piece in pieces]), values)
    for piece in pieces:
        last = int(piece.numbers("x")[-1])
        expected = last - 999 if form == "parquet" else text[: text.index(f"u,{last}")].count("\n") + 1
        assert piece.rows[-1] == expected


def test_a_folders_parts(tmp_path):
    tables = ["a/part-0.parquet", "a/part-1.CSV", "b.csv.gz"]
    others = ["_SUCCESS", "a/.part-0.crc", "_temporary/x.csv", "README.txt", "~$b.xlsx", "plot.png"]
    with pytest.raises(InputError, match="no table files"):
        list_parts(tmp_path)
    for name in others + tables[::-1]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert list_parts(tmp_path) == [tmp_path / name for name in tables]
    assert list_parts(tmp_path / "b.csv.gz") == [tmp_path / "b.csv.gz"]


def test_written_text_cannot_run_as_a_formula(tmp_path):
    kept, formulas = ["007", "-12", "Zoë", 'a,"b"\nc'], ["=1+1", "@SUM(A1)", "-2+3", " +A1"]
    values = np.array([-1.5, 0.1 + 0.2, np.nan, 1e-300, 0, 0, 0, 0])
    write_csv(tmp_path / "out.csv", {"=unit": kept + formulas, "x": values})
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as stream:
        names, numbers = zip(*csv.reader(stream), strict=True)
    assert list(names) == ["'=unit", *kept, *("'" + text for text in formulas)]
    assert numbers[1:5] == ("-1.5", "0.30000000000000004", "", "1e-300")


def test_a_failed_write_keeps_the_old_file(tmp_path):
    write_csv(tmp_path / "out.csv", {"x": [1]})
    with pytest.raises(ValueError, match="shorter"):
        write_csv(tmp_path / "out.csv", {"x": [2, 3], "y": [4]})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["x\n1\n"]
