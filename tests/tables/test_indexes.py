"""A pandas index is data, unless it only numbers the rows."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from wearline.tables import read_pieces, read_table
from wearline.tables.frames import write_frame

DAYS = pd.date_range("1970-01-11", periods=3)


@pytest.fixture(params=[write_frame, lambda path, frame: frame.to_parquet(path)], ids=["frame", "file"])
def saved(request, tmp_path):
    def save(frame):
        request.param(tmp_path / "t.parquet", frame)
        return tmp_path / "t.parquet"

    return save


def indexed(index):
    return pd.DataFrame({"x": [1.5, 2.5, 7.0]}, index)


def test_an_evenly_spaced_index(saved):
    path = saved(indexed(pd.RangeIndex(500, 2000, 500, name="hours")))
    assert read_table(path).numbers("hours").tolist() == [500, 1000, 1500]
    assert [piece.numbers("hours").tolist() for piece in read_pieces(path, rows=2)] == [[500, 1000], [1500]]


def test_an_index_without_a_name(saved):
    assert read_table(saved(indexed(DAYS))).dates("date", "days").tolist() == [10, 11, 12]
    assert read_table(saved(indexed(DAYS - DAYS[0]))).times("time", "hours").tolist() == [0, 24, 48]
    assert read_table(saved(indexed(["a", "b", "c"]))).texts("index") == ["a", "b", "c"]
    assert read_table(saved(indexed(DAYS).assign(Date="unknown"))).columns == ["index date", "x", "Date"]


@pytest.mark.parametrize("index", [None, [7, 3, 4], pd.Index([1.5, 2.5, 7.0], name="x")])
def test_row_numbers_and_a_copy_of_a_column_are_left_out(saved, index):
    table = read_table(saved(indexed(index)))
    assert (table.columns, table.notes) == (["x"], [])


def test_metadata_that_outlasted_their_rows_are_not_trusted(tmp_path):
    whole = pa.Table.from_pandas(indexed(pd.RangeIndex(500, 2000, 500, name="hours")))
    pq.write_table(whole.slice(1), tmp_path / "t.parquet")
    table = read_table(tmp_path / "t.parquet")
    assert (table.columns, [notice.code for notice in table.notices]) == (["x"], ["nameless_column"])
