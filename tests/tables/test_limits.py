"""Files past the limits are refused in little memory, and reading stays light."""

import gzip
import io
import subprocess
import sys
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from wearline.core.errors import InputError

READ_ALL = """
import sys
from pathlib import Path
from wearline.core.errors import InputError
from wearline.tables import read_table
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        table = read_table(path)
        table.labels("a"), table.numbers("b", True), table.times("c", "days"), table.failures("a")
    except InputError as error:
        print(error)
"""


def run(folder, before="", after=""):
    command = [sys.executable, "-c", before + READ_ALL + after, folder]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()


def workbook(path, cells, extra=None):
    book = openpyxl.Workbook()
    for address, value in cells.items():
        book.active[address] = value
    book.save(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (extra or {}).items():
            archive.writestr(name, content)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_files_past_the_limits_are_refused_under_a_memory_cap(tmp_path):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"a,b\n") + gzip.compress(b"1,2\n" * 2_500_000) * 300)
    (tmp_path / "cell.csv").write_text("a,b\n" + "1,2\n" * 300 + "x" * 120_000 + ",2\n")
    (tmp_path / "columns.csv").write_text("a," * 6000 + "\n" + "1," * 6000)
    (tmp_path / "line.csv").write_text("1," * 3_000_000)
    pq.write_table(pa.table({str(name): [1] for name in range(5001)}), tmp_path / "columns.parquet")
    workbook(tmp_path / "far.xlsx", {"A1": "a", "XFD1048576": 1})
    workbook(tmp_path / "bomb.xlsx", {"A1": "a"}, {"xl/padding.xml": b" " * 40_000_000})
    repeated = {
        "xl/more/sharedStrings.xml": "<si>" + "x" * 90_000,
        "xl/more/sheet.xml": '<c t="s"><v>0</v></c>' * 50_000,
    }
    workbook(tmp_path / "text.xlsx", {"A1": "a"}, repeated)
    messages = run(
        tmp_path, before="import resource; resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))"
    )
    assert len(messages) == 8
    assert all("limit" in message for message in messages)


def test_a_workbook_cannot_define_entities(read):
    workbook(stream := io.BytesIO(), {"A1": "a"}, {"xl/x.xml": '<!DOCTYPE x [<!ENTITY e "text">]>'})
    with pytest.raises(InputError, match="entities"):
        read(stream.getvalue())


def test_reading_does_not_import_pandas(tmp_path):
    (tmp_path / "clean.csv").write_text("a,b,c\n1,,2025-01-01\n\n0,2.5,2025-01-02\n")
    (tmp_path / "untidy.csv").write_text("a;b;c\n1;1,5;13/01/2025\n# remark\n0;NA;14/01/2025\nTotal;;\n")
    pq.write_table(pa.table({"a": [1], "b": [None], "c": ["2025-01-01"]}), tmp_path / "t.parquet")
    workbook(tmp_path / "t.xlsx", {"A1": "a", "B1": "b", "C1": "c", "A2": 1, "B2": 2.5, "C2": 3})
    assert run(tmp_path, after="print('pandas' in sys.modules)") == ["False"]
