"""Text files as people save them."""

import contextlib
import gzip
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wearline.core.errors import InputError
from wearline.params.base import ReadOptions
from wearline.tables import plain_name, read_table

CLEAN = "unit,hours,gap\n007,0,0.3\nZoë,1500,0.35\n7,2500.5,-1.25\n"
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
SEMICOLONS = CLEAN.replace(",", ";")
SAME = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.encode("utf-16"),
    "utf16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "decomposed accent": CLEAN.replace("ë", "e\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": "".join("  " + line.replace(",", "   ") for line in [HEADER, *ROWS]),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace("1500", "1.500").replace("2500", "2.500"),
    "thousands spaces": SEMICOLONS.replace(".", ",").replace("500", "\u00a0500"),
    "thousands apostrophes": SEMICOLONS.replace("500", "'500"),
    "thousands commas": CLEAN.replace("1500", '"1,500"').replace("2500.5", '"2,500.5"'),
    "typographic minus": CLEAN.replace("-", "−"),
    "quoted and padded": "".join('"' + line[:-1].replace(",", '", "') + '"\n' for line in [HEADER, *ROWS]),
    "padded": CLEAN.replace(",", " , "),
    "separator hint": "sep=;\n" + SEMICOLONS,
    "title": "Teardown, spring 2025\n\n" + CLEAN,
    "padded title": "Teardown,,\nRig,4,\n,,\n" + CLEAN,
    "comments above": "# Exported: 2025-01-02\n# Rig: 4\n" + CLEAN,
    "commented header": "# " + CLEAN.replace(",", " "),
    "group names": "Part,Readings,\n" + CLEAN,
    "title with a number": "Teardown rig 4\n\n" + CLEAN.replace(",", " "),
    "blank rows": "\n" + HEADER + "\n" + ROWS[0] + ",,\n   \n" + ROWS[1] + ROWS[2] + "\n,,\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in rows": HEADER + BODY.replace("\n", ",,\n"),
    "empty first column": "".join("," + line for line in [HEADER, *ROWS]),
    "header spelling": " UNIT ,Hours (h),gap_mm\n" + BODY,
}
NOTED = {
    "row 2 was taken as the header": "Part,Readings,Readings too\n" + CLEAN,
    "row 2 .* units": HEADER + ",h,mm\n" + BODY,
    "row 5, with totals": CLEAN + "Total,4000.5,-0.6\n",
    "row 6, with remarks": CLEAN + ",,\nSource: rig 4,,\n",
    "row 4, with the header again": HEADER + ROWS[0] + ROWS[1] + HEADER + ROWS[2],
    "rows 2, 3 held units": HEADER + "ID,h,mm RMS\n,Smp,Avg\n" + BODY,
    "rows 1 and 2 were joined": "unit,Readings,\n,hours,gap\n" + BODY,
    "above row 7 .* preamble": "Logger,X9,\nRate,10,10\nUnit,h,mm\nStart,0,0\nMode,a,b\n[Data]\n" + CLEAN,
    "comments in row 3": HEADER + ROWS[0] + "# rig moved\n" + ROWS[1] + ROWS[2],
    "column 1 has no name": "," + HEADER + "".join(f"{at},{row}" for at, row in enumerate(ROWS)),
}


def assert_is_the_clean_table(table):
    assert len(table.columns) == 3
    assert table.texts(table.require("unit", None, ["unit"])) == ["007", "Zoë", "7"]
    assert table.numbers(table.require("time", None, ["time", "hours"])).tolist() == [0, 1500, 2500.5]
    assert table.numbers(table.require("value", "gap", [])).tolist() == [0.3, 0.35, -1.25]


@pytest.mark.parametrize("name", SAME)
def test_ordinary_files_read_as_the_clean_one_without_notes(read, name):
    table = read(SAME[name])
    assert_is_the_clean_table(table)
    assert table.notes == []


@pytest.mark.parametrize("note", NOTED)
def test_whatever_else_is_skipped_is_noted(read, note):
    table = read(NOTED[note])
    assert_is_the_clean_table(table)
    (found,) = table.notes
    assert re.search(note, found)


def test_the_nasa_layout_has_numbered_columns(read):
    values = np.arange(3 * 26).reshape(3, 26) / 4
    table = read("".join(" ".join(map(str, row)) + "  \n" for row in values))
    assert not table.has_header
    assert table.columns == [str(number) for number in range(1, 27)]
    assert np.array_equal(np.column_stack([table.numbers(name) for name in table.columns]), values)


def test_cmapss_against_numpy(reference):
    path = reference / "cmapss" / "train_FD002.txt.gz"
    table = read_table(path)
    assert np.array_equal(np.column_stack([table.numbers(name) for name in table.columns]), np.loadtxt(path))


@pytest.mark.parametrize(
    ("text", "options", "columns", "values"),
    [
        ("112 \n98 \n", {}, ["1"], [112, 98]),
        ("112", {}, ["1"], [112]),
        ("n/a\n98\n7\n", {}, ["1"], [np.nan, 98, 7]),
        ("True life\n112\n98\n", {}, ["True life"], [112, 98]),
        ("rul\n11,5\n9,25\n", {}, ["rul"], [11.5, 9.25]),
        ("11,5\n9,25\n", {"decimal": ","}, ["1"], [11.5, 9.25]),
        ("1,112\n2,981\n", {}, ["1", "2"], [112, 981]),
        ("1 112\n2 981\n", {}, ["1", "2"], [112, 981]),
        ("hours,failed\n100,1\n200,0\n", {}, ["hours", "failed"], [1, 0]),
        ("Report\nsample,0,500\nS1,0.3,0.4\n", {}, ["sample", "0", "500"], [0.4]),
        (",0,500\n1,0.3,0.4\n2,0.3,0.5\n", {}, ["column 1", "0", "500"], [0.4, 0.5]),
        ("0,500\n0.3,0.4\n", {"header_row": 1}, ["0", "500"], [0.4]),
        ("S1,0.3\nS2,0.4\n", {"header_row": 0}, ["1", "2"], [0.3, 0.4]),
        ("a:b\n1:2\n", {"delimiter": ":"}, ["a", "b"], [2]),
        ("at load (N)\n2025-01-02 10:00 5\n", {"delimiter": "space"}, ["at", "load (N)"], [5]),
        ("part,p\nseal; inner,0.1\nseal; outer,0.2\n", {}, ["part", "p"], [0.1, 0.2]),
        ("unit,p\n#1,0.1\n# 2,0.2\n#3,0.3\n", {}, ["unit", "p"], [0.1, 0.2, 0.3]),
        ("unit ,rul \nPump 1,400\nPump 2,700\n", {}, ["unit", "rul"], [400, 700]),
        ("Pump report\n\nunit,rul\nPump 1,400\nPump 2,700\n", {}, ["unit", "rul"], [400, 700]),
        ("unit,p\nSum,1\nSum,2\n", {}, ["unit", "p"], [1, 2]),
    ],
)
def test_narrow_and_headerless_tables(read, text, options, columns, values):
    table = read(text, **options)
    assert table.columns == columns
    np.testing.assert_array_equal(table.numbers(columns[-1], allow_missing=True), values)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no data rows"),
        (CLEAN + "8,1,0,5\n", "row 5: the row has 4 cells"),
        (CLEAN.replace("\n", ",\n") + "8,1,0,5\n", "row 5: the row has 4 cells"),
        (CLEAN.replace(",", " ") + "8  0.5\n", "row 5: the row has 2 cells"),
        (CLEAN + '"8,1,0.5\n9,1,0.5\n', "row 5: a quote is not closed"),
        ("a,b,a\n1,2,3\n", "2 columns are named 'a'"),
        (CLEAN.replace("Zoë", "Насос").encode("cp1251"), "row 3: .*`read.encoding`"),
        (CLEAN.encode() + b"Zo\xeb,1,1\n", "row 5: .*`read.encoding`"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged"),
        (bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0", "damaged, or has a password"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_broken_files_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_stated_encoding_is_used(read):
    assert read("unit,p\nНасос,1\n".encode("cp1251"), encoding="cp1251").texts("unit") == ["Насос"]


@pytest.mark.parametrize("options", [{"encoding": "klingon"}, {"encoding": "zlib"}, {"delimiter": ",;"}])
def test_impossible_options_are_refused(options):
    with pytest.raises(ValueError, match=r"not a text encoding|must be"):
        ReadOptions(**options)


@pytest.mark.parametrize("remark", ["x", '"two\nlines"'])
def test_errors_count_rows_as_an_editor_does(read, remark):
    text = f"Title\n\nunit,hours,note\n1,5,{remark}\n\n" + "2,6,x\n" * 300 + "3,oops,x\n"
    with pytest.raises(InputError, match="'oops'") as caught:
        read(text).numbers("hours")
    assert (caught.value.row, caught.value.column) == (text.count("\n"), "hours")


@pytest.mark.parametrize("row", ["A,about 5", "B,unknown"])
def test_a_spoilt_first_row_is_not_taken_for_the_header(read, row):
    with pytest.raises(InputError, match=r"row 2.*not a number"):
        read(f"unit,hours\n{row}\nB,6\nC,7\n").numbers("hours")


def test_finding_columns(read):
    table = read("Unit-ID,Time (h),Time (s),T,t\n1,2,3,4,5\n")
    assert table.find("unit", None, ["serial", "unit_id"]) == "Unit-ID"
    assert table.find("time", "time (H)", []) == "Time (h)"
    assert table.find("time", None, ["t"]) == "t"
    assert table.find("count", None, ["count"]) is None
    with pytest.raises(InputError, match=r"several columns.*`columns.time`"):
        table.find("time", None, ["time"])
    with pytest.raises(InputError, match=r"no column 'age'.*'Unit-ID'"):
        table.find("time", "age", [])
    assert plain_name(" Run-Time（h） ") == "run_time"


@given(st.lists(st.text(',;"\t \r1.e-#aé\0', max_size=12), max_size=8))
def test_any_text_is_read_or_refused_clearly(tmp_path_factory, lines):
    path = tmp_path_factory.mktemp("any") / "table.csv"
    path.write_bytes("\n".join(lines).encode())
    with contextlib.suppress(InputError):
        table = read_table(path)
        for name in table.columns:
            assert len(table.texts(name, allow_missing=True)) == len(table) > 0
            assert len(table.numbers(name, allow_missing=True)) == len(table)


def test_a_unit_of_time_is_dropped_only_from_a_name_for_time(read):
    table = read("n_cycles,running_hours,time_in_cycles\n1,2,3\n")
    assert table.find("count", None, ["n", "running"]) is None
    assert table.find("time", None, ["time"]) == "time_in_cycles"
