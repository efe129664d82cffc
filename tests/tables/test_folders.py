"""Folders as data lakes keep them."""

import json
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from wearline.core.errors import InputError
from wearline.tables import list_parts, read_pieces, read_table


def test_hive_folders_are_columns(tmp_path):
    rows = {"site": ["a/b c", "north", None], "failed": [1, 0, 0], "hours": [1.0, 2.0, 3.0]}
    pq.write_to_dataset(pa.table(rows), tmp_path, partition_cols=["site", "failed"])
    table = read_table(tmp_path)
    found = zip(table.numbers("hours"), table.texts("site", True), table.failures("failed"), strict=True)
    assert sorted(found) == [(1, "a/b c", True), (2, "north", False), (3, "", False)]
    (piece,) = read_pieces(list_parts(tmp_path)[-1], folder=tmp_path)
    assert (piece.partition_columns, piece.texts("site")) == (["site", "failed"], ["north"])


def test_a_bad_cell_is_blamed_on_its_own_part(tmp_path):
    (tmp_path / "a.csv").write_text("unit,hours\nA,1\nB,2\n")
    (tmp_path / "b.csv").write_text("hours,unit\n3,C\n4,D\n-,E\n")
    (tmp_path / "._a.csv").write_bytes(b"\0\5\26\7")
    with pytest.raises(InputError, match=r"b\.csv, row 4, column 'hours'"):
        read_table(tmp_path).numbers("hours")
    (tmp_path / "c.csv").write_text("unit,days\nF,1\n")
    with pytest.raises(InputError, match=r"c\.csv.*headings differ"):
        read_table(tmp_path)


def delta(folder, *commits):
    """A log as the Delta protocol lays it out, and a file of one row for each path that it adds."""
    (folder / "_delta_log").mkdir()
    for version, actions in enumerate(commits):
        (folder / "_delta_log" / f"{version:020}.json").write_text("\n".join(map(json.dumps, actions)))
        for name in (action["add"]["path"].replace("%20", " ") for action in actions if "add" in action):
            (folder / name).parent.mkdir(exist_ok=True)
            pq.write_table(pa.table({"version": [version]}), folder / name)


def test_a_delta_table_is_read_by_its_log(tmp_path):
    old, new = (
        {"path": f"site=a/{name}.parquet", "partitionValues": {"site": "a"}} for name in ("x", "y%201")
    )
    delta(tmp_path, [{"add": old}], [{"remove": old}, {"add": new}])
    pq.write_table(pa.table({"version": [9]}), tmp_path / "never_committed.parquet")
    for folder in (tmp_path, tmp_path / "site=a"):
        assert read_table(folder).numbers("version").tolist() == [1]
    (tmp_path / "_delta_log" / f"{0:020}.json").unlink()
    with pytest.raises(InputError, match="log is damaged or incomplete"):
        read_table(tmp_path)
    checkpoint = pa.Table.from_pylist([{"add": old}])
    pq.write_table(checkpoint, tmp_path / "_delta_log" / f"{0:020}.checkpoint.parquet")
    assert read_table(tmp_path).numbers("version").tolist() == [1]


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ({"add": {"path": "b.parquet", "deletionVector": {"cardinality": 1}}}, "marks rows as deleted"),
        ({"metaData": {"configuration": {"delta.columnMapping.mode": "name"}}}, "column mapping"),
        ({"add": {"path": "b.parquet", "partitionValues": {"site": "a"}}}, "only in its log"),
    ],
)
def test_what_a_delta_log_cannot_settle_is_refused(tmp_path, action, message):
    delta(tmp_path, [{"add": {"path": "a.parquet"}}, action])
    with pytest.raises(InputError, match=message):
        list_parts(tmp_path)


def test_an_iceberg_table_is_refused(tmp_path):
    for name in ("metadata/v1.metadata.json", "data/a.parquet"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).touch()
    for folder in (tmp_path, tmp_path / "data"):
        with pytest.raises(InputError, match="Iceberg"):
            list_parts(folder)


@pytest.mark.parametrize("scale", [0, 10])
def test_long_decimal_ids_stay_exact(tmp_path, scale):
    ids = [10**21 + 1, 10**21 + 2]
    pq.write_table(pa.table({"id": pa.array(map(Decimal, ids), pa.decimal128(38, scale))}), tmp_path / "t.pq")
    assert read_table(tmp_path).texts("id") == list(map(str, ids))


def test_ids_that_have_lost_digits_are_refused(tmp_path):
    pq.write_table(pa.table({"id": [1e17, 2e17]}), tmp_path / "t.pq")
    with pytest.raises(InputError, match="lost its last digits"):
        read_table(tmp_path).texts("id")


def test_a_linked_folder_is_followed_once_and_named(tmp_path):
    data = tmp_path / "data"
    for folder, hours in ((data / "own", 1), (tmp_path / "elsewhere", 2)):
        folder.mkdir(parents=True)
        (folder / "t.csv").write_text(f"unit,hours\nA,{hours}\n")
    links = {"linked": "../elsewhere", "latest": "own", "own/loop": "..", "up": "..", "broken": "nowhere"}
    for name, target in links.items():
        (data / name).symlink_to(target)
    table = read_table(data)
    assert sorted(table.numbers("hours")) == [1, 2]
    assert [notice.code for notice in table.notices] == ["linked_folder"]
