"""Wear tables as labs, loggers and data lakes export them."""

import pandas as pd
import pytest
import yaml

from tests.support import CHECKOUT
from wearline import wear_study
from wearline.core.errors import InputError
from wearline.params.wear import WearStudy
from wearline.studies.source import Source

LONG = "unit,Time (days),gap\na,0,1\na,5,1.4\nb,0,1.1\nb,5,1.3\n"


def reading(root, text, **entry):
    if text:
        (root / "t.csv").write_text(text, encoding="utf-8")
    entry = {"data": "t.csv", "limits": {"upper": 2}} | entry
    return Source("wear.s", root).read(WearStudy.model_validate(entry))


def case(name):
    folder = CHECKOUT / "tests" / "cases" / "reading" / name
    return reading(folder, None, **yaml.safe_load((folder / "params.yaml").read_text())["wear"]["s"])


def test_a_logger_file_is_read_from_its_header_row():
    found = case("lvm")
    (gap,) = found.data.features
    assert (gap.name, gap.times[:2].tolist(), gap.values[:2].tolist()) == ("gap", [0, 100], [1.1, 1.129])


def test_merged_headers_name_the_features():
    features = case("merged_header").data.features
    assert [(each.name, set(each.times)) for each in features] == [
        ("Drive end", {0, 1000}),
        ("Free end", {0, 1000}),
    ]


@pytest.mark.parametrize(
    ("text", "keys", "unit", "end"),
    [
        (LONG, {}, "days", 5),
        (LONG, {"time_unit": "hours"}, "hours", 120),
        (LONG.replace("Time (days),gap", "time,gap\n,d,mm"), {"time_unit": "hours"}, "hours", 120),
        ("unit,0 d,5 d\na,1,1.4\nb,1.1,1.3\n", {"time_unit": "hours"}, "hours", 120),
        ("unit,0 h,5 days\na,1,1.4\nb,1.1,1.3\n", {}, "hours", 120),
        ("unit,new,5 kcycles\na,1,1.4\nb,1.1,1.3\n", {"time_unit": "cycles"}, "cycles", 5000),
        ("unit,before,after,days\na,1,1.4,5\nb,1.1,1.3,5\n", {"time_unit": "hours"}, "hours", 120),
        (
            "unit,x,y,ran (days)\na,1,1.4,5\nb,1.1,1.3,5\n",
            {"inspections": {"x": 0, "y": "ran (days)"}},
            "days",
            5,
        ),
    ],
)
def test_a_headers_unit_of_time_is_honoured(tmp_path, text, keys, unit, end):
    found = reading(tmp_path, text, **keys)
    assert (found.time_unit, found.data.features[0].times.tolist()) == (unit, [0, end, 0, end])


def test_the_report_prints_a_headers_unit(tmp_path):
    (tmp_path / "t.csv").write_text(LONG)
    assert " days (" in repr(wear_study(tmp_path / "t.csv", limits={"upper": 2}, draws=100))


def test_historian_words_and_infinities_are_counted_as_missing(tmp_path):
    found = reading(tmp_path, LONG + "a,6,Bad\nb,6,I/O Timeout\nb,7,inf\n")
    assert found.data.features[0].values.tolist() == [1, 1.4, 1.1, 1.3]
    assert any("3 readings counted as missing" in note for note in map(str, found.notices))


def test_ignored_columns_take_no_role_and_others_are_named(tmp_path):
    text = LONG.replace("\n", ",7,x\n").replace("gap,7,x", "gap,value,remark")
    found = reading(tmp_path, text, columns={"ignore": ["value"]})
    assert found.data.features[0].name == "gap"
    assert [str(note)[:25] for note in found.notices] == [
        "Columns not used: remark.",
        "Assumed from the tables: ",
    ]


def test_hive_folders_are_columns(tmp_path):
    for unit, load in zip("abcd", (1, 1, 2, 2), strict=True):
        folder = tmp_path / "lake" / f"load={load}" / f"unit={unit}"
        folder.mkdir(parents=True)
        pd.DataFrame({"hours": [0, 5], "gap": [1, 1 + ord(unit) * load / 500]}).to_parquet(
            folder / "part.parquet"
        )
    found = reading(tmp_path, None, data="lake", stress={"column": "load", "law": "power", "use": 1})
    (gap,) = found.data.features
    assert ("".join(gap.units), gap.stress.tolist(), len(found.files)) == ("aabbccdd", [1] * 4 + [2] * 4, 4)


def test_files_without_a_unit_column_are_not_pooled(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("hours,gap\n0,1\n5,1.2\n9,1.3\n")
    with pytest.raises(InputError, match="cannot be told apart"):
        reading(tmp_path, None, data=".")


def test_each_feature_can_have_its_own_gauge(tmp_path):
    text = "unit,hours,A,B\na,0,1,1\na,5,1.4,1.2\nb,0,1.1,1\nb,5,1.3,1.3\n"
    keys = {"limits": {"A": {"upper": 2}, "B": {"upper": 2}}}
    assert [each.gauge_sd for each in reading(tmp_path, text, gauge_sd={"B": 0.1}, **keys).data.features] == [
        None,
        0.1,
    ]
    with pytest.raises(InputError, match="`gauge_sd` names 'C'"):
        reading(tmp_path, text, gauge_sd={"C": 0.1}, **keys)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("unit,0 h,5 h,9 h\na,as new,2,3\nb,as new,2,4\n", "0 h"),
        ("unit,hours,gap\na,new,1\na,later,2\n", "hours"),
    ],
)
def test_a_column_of_text_is_refused_by_name(tmp_path, text, column):
    with pytest.raises(InputError, match=f"row 2, column '{column}'"):
        reading(tmp_path, text)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ([(0, 0), (1, 0.7), (2, 0.1)], "taken as renewed and starts a new life (x at 1."),
        (
            [(0, 0), (1, 0.4), (2, 0.8), (3, 1.2), (4, 1.6), (5, 1.2), (6, 1.6)],
            "not to new, and counts as one life (x at 5)",
        ),
        ([(0, 0), (1, 0.3), (2, 0.6), (3, 0.9), (0.5, 0.15)], "the age starts again (x at 0.5)"),
    ],
)
def test_a_renewal_is_taken_or_asked_about(tmp_path, rows, note):
    others = [
        f"u{n},{time},{time * (0.3 + n / 100) + n * (time % 2) / 300}" for n in range(5) for time in range(5)
    ]
    text = "\n".join(["unit,hours,gap", *others, *(f"x,{time},{gap}" for time, gap in rows)])
    assert any(note in each for each in map(str, reading(tmp_path, text).notices))


def test_inspections_in_different_units_are_brought_to_the_first(tmp_path):
    text = "unit,before (mm),after (µm)\na,1,1400\nb,1.1,1300\n"
    (gap,) = reading(tmp_path, text, inspections={"before": 0, "after": 5}).data.features
    assert sorted(gap.values) == pytest.approx([1, 1.1, 1.3, 1.4])


def test_wear_that_moves_away_from_its_limit_is_said_to_leave_nearly_all_units_sound():
    gaps = pd.DataFrame({"0 h": [0.30, 0.31, 0.29, 0.30], "500 h": [0.34, 0.37, 0.35, 0.34]})
    warnings = wear_study(gaps, limits={"lower": 0.2}, draws=100).warnings
    assert any("leaves over 99 % of units" in each for each in warnings)


@pytest.mark.parametrize(
    "text",
    [
        "Years,Unit 101,Unit 102,Unit 103\n0,1,1.1,1.2\n4,1.4,1.3,1.7\n",
        "unit,2016,2018,2020,2022\na,1,,1.4,\nb,,1.1,,1.3\nc,1.2,,1.7,\n",
        "unit,year,gap\na,2016,1\na,2020,1.4\na,2021,9999\nb,2001,1.1\nb,2005,1.3\nc,2016,1.2\nc,2020,1.7\n",
        "unit,date,Service years,gap\na,2016-01-20,0,1\na,2022-01-20,4,1.4\nb,2016-01-20,0,1.1\n"
        "b,2023-01-20,4,1.3\nc,2016-01-20,0,1.2\nc,2021-01-20,4,1.7\n",
    ],
)
def test_units_in_columns_calendar_years_and_meters_give_the_same_paths(tmp_path, text):
    (gap,) = reading(tmp_path, text, time_unit="years").data.features
    assert (gap.times.tolist(), gap.values.tolist()) == ([0, 4] * 3, [1, 1.4, 1.1, 1.3, 1.2, 1.7])
    assert len(set(gap.units)) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("unit,2016,2020\na,1,1.4\nb,1.1,1.3\n", "calendar years"),
        ("unit,Jan 2016,Oct 2017\na,1,1.4\nb,1.1,1.3\n", "unclear"),
        ("unit,Hours since last inspection,gap\na,0,1\na,90,1.2\na,95,1.4\n", "between readings"),
        ("part,hours,gap,uom\na,0,1,mm\na,9,1400,um\n", "row 3.*several units"),
    ],
)
def test_times_and_readings_that_would_be_misread_are_questioned(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        reading(tmp_path, text)
