"""The resolver, with roles that no study has."""

import pytest

from wearline.core.errors import InputError
from wearline.params.base import ColumnNames, column
from wearline.tables import read_table
from wearline.tables.columns import Columns


class Roles(ColumnNames):
    part: str | None = column("name", "", "item", by_word=True)
    age: str | None = column("time", "", "hours days", required=True)
    chance: str | None = column("probability", "")


def resolve(folder, header, **named):
    (folder / "t.csv").write_text(f"{header}\n" + f"{','.join('1' * len(header.split(',')))}\n" * 2)
    columns = Columns(read_table(folder / "t.csv"), Roles(**named))
    columns.find_all()
    return columns


def test_aliases_are_tried_in_order_and_the_rest_is_known_to_be_unused(tmp_path):
    columns = resolve(tmp_path, "days,Hours,Item no.,load")
    assert (columns.found, columns.unused) == ({"part": "Item no.", "age": "Hours"}, ["days", "load"])
    assert columns.clock(None) == "hours"
    assert resolve(tmp_path, "days,Hours", age="days").unused == ["Hours"]


def test_an_ignored_column_gets_no_role_and_is_not_called_unused(tmp_path):
    columns = resolve(tmp_path, "days,Hours,load", ignore=["hours"])
    assert (columns.found, columns.unused, columns.clock(None)) == ({"age": "days"}, ["load"], "days")


@pytest.mark.parametrize(
    ("header", "named", "message"),
    [
        ("part,load", {}, "no column looks like `age`.*`columns.age`"),
        ("age (h),age (d)", {}, "could both be `age`"),
        ("age,load", {"part": "age", "age": "age"}, "cannot be both"),
        ("age,load", {"age": "age", "ignore": ["age"]}, "both the age and ignored"),
        ("age,load", {"ignore": ["lode"]}, "no column 'lode'.*`columns.ignore`"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, header, named, message):
    with pytest.raises(InputError, match=message):
        resolve(tmp_path, header, **named)
