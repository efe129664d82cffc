"""Life tables as plants, labs and other programs export them."""

import pandas as pd
import pytest
import yaml

import wearline
from tests.life.running import run
from tests.support import CHECKOUT
from wearline.core.errors import InputError
from wearline.life import LifeData
from wearline.params.life import LifeStudy
from wearline.studies.source import Source

CASES = CHECKOUT / "tests" / "cases"
INF = float("inf")
PLAIN = [(10, 10, 1), (20, 20, 2), (30, INF, 2)]
MIXED = [(0, 10, 1), (10, 20, 2), (25, 25, 1), (30, INF, 2)]


def case(name, **more):
    folder = CASES / "reading" / name
    entry = yaml.safe_load((folder / "params.yaml").read_text())["life"]["s"] | more
    return wearline.life_study(folder / entry.pop("data"), **entry).summary()


def reading(root, table, **entry):
    (root / "t.csv").write_text(table, encoding="utf-8")
    return Source("life.s", root).read(LifeStudy.model_validate({"data": "t.csv"} | entry))


def rows(data: LifeData):
    return list(zip(data.lower.round(9), data.upper.round(9), data.counts, strict=True))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("compact_dates", {"shape": 2.81, "scale": 991, "longest_time": 992}),
        ("open_end_date", {"shape": 2.81, "scale": 991}),
        ("greater_than", {"units": 5, "failures": 3, "longest_time": 1500}),
        ("life_days_as_hours", {"shape": 1.976, "scale": 1454 * 24}),
        ("mean_and_sd_rows", {"units": 4, "shape": 3.93, "scale": 797}),
        ("minitab_star", {"units": 25, "failures": 14}),
        ("weibullpp", {"units": 12, "failures": 7}),
        ("xlsx_duration", {"shape": 1.976, "scale": 1454}),
    ],
)
def test_the_reading_cases(name, expected):
    found = case(name)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-3)


def test_the_reading_cases_that_need_a_word():
    assert any("Subset ID" in each and "pooled" in each for each in case("subsets_pooled")["warnings"])
    with pytest.raises(InputError, match=r"row 4.*spreadsheet's error"):
        case("xlsx_error_means_running")
    with pytest.raises(InputError, match=r"could be in 'hours'.*`columns.installed`"):
        case("work_hours_beat_dates")
    found = case("work_hours_beat_dates", columns={"ignore": ["hours"]})
    assert (found["shape"], found["scale"]) == pytest.approx((3.21, 855), rel=2e-3)


def test_suspension_counts_keep_their_survivors(tmp_path):
    found = run(tmp_path, data=CASES / "life" / "suspension_counts.csv", times=[5])
    assert (found["units"], found["time_unit"]) == (2064, "months")
    assert found["reliability"][0]["value"] == pytest.approx(0.9954, abs=5e-5)


@pytest.mark.parametrize(
    ("table", "entry", "expected"),
    [
        ("hours,failed,suspended\n10,1,\n20,2,0\n30,,2\n", {}, PLAIN),
        ("hours,tested,failures,survivors\n10,1,1,0\n20,2,2,0\n30,2,0,2\n", {}, PLAIN),
        ("hours,at_risk,failures,censored\n10,5,1,0\n20,4,2,0\n30,2,0,2\n", {}, PLAIN),
        ("failures,suspensions\n10,30\n20,30\n20,\n", {}, PLAIN),
        ("hours,count\n10,1\n20,2\n30+,2\n", {}, PLAIN),
        ("time,failed\nmin,\n600,1\n1200,1\n1200,1\n1800,0\n1800,0\n", {"time_unit": "hours"}, PLAIN),
        ("Time Failed (hr),Subset ID 1\n10,\n20,\n20,\n", {}, PLAIN[:2]),
        ("Number in State,State F or S,Time to F or S (hr)\n1,F,10\n2,F,20\n2,S,30\n", {}, PLAIN),
        (
            ""
            "Start,End,failed,qty\n2025-01-01,2025-01-11,1,1\n2025-01-01,2025-01-21,1,2\n2025-01-01,2025-01-31,0,2\n",
            {"time_unit": "days"},
            PLAIN,
        ),
        (
            "installed,removed,days,failed,qty\n2025-01-01,2025-01-11,10,1,1\n"
            "2025-01-01,2025-01-21,20,1,2\n2025-01-01,2025-01-31,30,0,2\n",
            {},
            PLAIN,
        ),
        (
            "install_date,removal_date,qty\n45658,45668,1\n45658,45678,2\n45658,,2\n",
            {"time_unit": "days", "as_of": "2025-01-31"},
            PLAIN,
        ),
        ("Start,End,Frequency\n*,10,1\n10,20,2\n25,25,1\n30,*,2\n", {}, MIXED),
        ("lower,upper,count\n0,10,1\n10,20,2\n25,25,1\n30,Inf,2\n", {}, MIXED),
        ("lower (h),upper (min),count\n0,600,1\n10,1200,2\n25,1500,1\n30,,2\n", {}, MIXED),
        ("lower,upper,censoring,count\n10,,Left,1\n10,20,Interval,2\n25,,Exact,1\n,30,Right,2\n", {}, MIXED),
        (
            "Number in State,Last Inspected (hr),State F or S,State End Time "
            "(hr)\n1,0,F,10\n2,10,F,20\n1,25,F,25\n2,20,S,30\n",
            {},
            MIXED,
        ),
        ("lower,upper,failures,withdrawn\n0,10,1,0\n10,20,2,0\n25,25,1,0\n25,30,0,2\n", {}, MIXED),
        ("hours,status,count\n10,Left,1\n25,Failed,1\n30,Right,2\n", {}, [MIXED[0], *MIXED[2:]]),
        ("hours,count\n<10,1\n25,1\n>30,2\n", {}, [MIXED[0], *MIXED[2:]]),
        ("specimen,lot,hours,failed\n1,A,10,1\n2,A,20,1\n3,A,30,0\n1,B,20,1\n2,B,30,0\n", {}, PLAIN),
        (
            "serial,hours,failed\nA,50,1\nA,10,1\nB,20,1\nC,20,1\nD,5,0\nD,30,0\nE,30,0\n",
            {"columns": {"unit": "serial"}},
            PLAIN,
        ),
        ("machine,hours,failed\nX,10,1\nX,20,1\nY,20,1\nY,30,0\nY,30,0\n", {}, PLAIN),
    ],
)
def test_layouts(tmp_path, table, entry, expected):
    assert rows(reading(tmp_path, table, **entry).data.data) == expected


@pytest.mark.parametrize(
    ("table", "entry"),
    [
        ("age (h),entry (min),failed\n10,300,1\n20,,1\n30,900,0\n", {}),
        ("installed,removed,entry,failed\n100,110,105,1\n200,220,150,1\n0,30,15,0\n", {}),
        (
            ""
            "days,installed,entry_date,failed\n10,2025-01-01,2025-01-06,1\n20,2025-01-09,2025-01-06,1\n30,2025-01-01,2025-01-16,0\n",
            {},
        ),
        (
            "serial,start,stop,failed\nA,5,7,0\nA,7,10,1\nB,0,20,1\nC,15,30,0\n",
            {"columns": {"entry": "start", "time": "stop"}},
        ),
    ],
)
def test_late_entry_in_every_layout(tmp_path, table, entry):
    data = reading(tmp_path, table, **entry).data.data
    assert (data.lower.tolist(), data.entry) == ([10, 20, 30], pytest.approx([5, 0, 15]))


@pytest.mark.parametrize(
    ("table", "entry", "message"),
    [
        ("hours,failed\n10,1\n>20,1\n", {}, "row 3.*contradicts"),
        ("hours,status\n10,Interval\n20,Right\n", {}, "row 2.*needs two ages"),
        ("hours,failures,still_ok\n10,1,40\n20,1,70\n", {}, "'still_ok'.*`columns.suspensions`"),
        ("start,end,failed\n1,5,1\n2,9,1\n3,12,0\n", {}, "two inspections, an entry and an age"),
        (
            "installed,removed,cycles\n2025-01-01,2025-01-11,70\n",
            {"time_unit": "days"},
            "could be in 'cycles'",
        ),
        ("hours,entry,failed\n10,12.5,1\n20,0,1\n", {}, "row 2.*enters after"),
        ("serial,hours,failed\nA,50,1\nA,10,1\nB,20,1\n", {}, "repeated events.*`columns.unit`"),
        (
            "hours,failed,cause\n10,1,wear\n20,1,\n30,0,\n",
            {"columns": {"mode": "cause"}},
            "row 3.*has no mode",
        ),
        (
            "lower,upper,cause\n1,5,wear\n6,9,crack\n",
            {"columns": {"mode": "cause"}},
            "`columns.mode` cannot be combined",
        ),
        (
            "hours,failed,v\n10,1,5\n20,1,5\n30,0,3\n",
            {"stress": {"column": "v", "law": "power", "use": 1}},
            "`stress.coefficient`",
        ),
    ],
)
def test_doubtful_tables_are_refused(tmp_path, table, entry, message):
    with pytest.raises(InputError, match=message):
        reading(tmp_path, table, **entry)


def test_unused_columns_are_named_unless_ignored(tmp_path):
    table = "hours,failed,site,remark\n10,1,A,x1\n20,1,B,x2\n30,0,A,x3\n"
    assert any("not used: site, remark." in note for note in map(str, reading(tmp_path, table).notices))
    ignored = reading(tmp_path, table, columns={"ignore": ["site", "remark"]})
    assert [notice.code for notice in ignored.notices] == ["assumed_mapping"]


def test_spellings_of_one_group_are_merged(tmp_path):
    found = reading(tmp_path, "hours,lot\n1,North\n2,north.\n3,South\n5,South\n", columns={"group": "lot"})
    assert {name: group.units for name, group in found.data.groups.items()} == {"North": 2, "South": 2}
    assert any("'north.' was taken to be 'North'" in note for note in map(str, found.notices))


def test_a_data_frame_may_end_an_interval_at_infinity():
    frame = pd.DataFrame({"lower": [1.5, 3, 9], "upper": [2.5, 7, INF]})
    assert wearline.life_study(frame).summary()["failures"] == 2


def test_hive_folders_give_a_group(tmp_path):
    for site, lives in (("north", [10, 20, 30]), ("south", [100, 200, 300])):
        (folder := tmp_path / "lives" / f"site={site}").mkdir(parents=True)
        pd.DataFrame({"hours": lives, "failed": 1}).to_parquet(folder / "part-0.parquet")
    north, south = run(tmp_path, data="lives", columns={"group": "site"})["groups"].values()
    assert south["scale"] == pytest.approx(10 * north["scale"])


@pytest.mark.parametrize(
    "table",
    [
        "days,Status (0 = failed)\n10,0\n20,0\n20,0\n30,1\n30,1\n",
        "days,Censored (1=yes)\n10,0\n20,0\n20,0\n30,1\n30,1\n",
        "days,qty,status\n10,1,Fractured\n20,2,Broken\n30,2,Still running\n",
        "days,qty,status\n10,1,Unscheduled\n20,2,Unscheduled\n30,2,Scheduled\n",
        "days,qty,Removal\n10,1,Unscheduled\n20,2,Unscheduled\n30,2,Scheduled\n",
        "days,qty,Befund\n10,1,fractured\n20,2,fractured\n30,2,intact\n",
        "days,tested,failed\n10,1,1\n20,2,2\n30,2,0\n",
        "age,UoM,qty,failed\n240,h,1,1\n20,days,2,1\n720,hours,2,0\n",
        "Days at failure,Current days,qty\n10,,1\n20,,2\n,30,2\n",
        "days,qty,Failure date\n10,1,2024-01-11\n20,2,2024-01-21\n30,2,\n",
        "installed,Failure date,Last seen,qty\n2024-01-01,2024-01-11,,1\n2024-01-01,2024-01-21,2024-01-25,2\n"
        "2024-01-01,,2024-01-31,2\n",
    ],
)
def test_more_ways_to_tell_failures_from_survivors(tmp_path, table):
    assert rows(reading(tmp_path, table, time_unit="days", as_of="2025-01-01").data.data) == PLAIN


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("hours,failures,survivors\n100,2,18\n200,3,15\n300,5,10\n", "still on test"),
        ("log10(cycles),failed\n3.1,1\n3.5,1\n4,0\n", "logarithms"),
        ("hours,Leak check\n10,fail\n20,fail\n30,pass\n", "looks like a failure flag.*`columns.failed`"),
        ("hours,status\n10,failed\n20,End of life\n30,running\n", "row 3.*not a failure flag"),
    ],
)
def test_tables_that_would_be_misread_are_questioned(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        reading(tmp_path, table)


def test_a_use_level_in_celsius_beside_a_column_in_kelvin_is_questioned(tmp_path):
    stress = {"column": "T (K)", "law": "arrhenius", "use": 40}
    with pytest.raises(InputError, match="40 seems not to be"):
        reading(tmp_path, "hours,T (K)\n900,333\n700,333\n90,373\n60,373\n", stress=stress)


def test_a_first_row_without_an_age_is_no_row_of_units(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*missing"):
        reading(tmp_path, "serial,time,status\nA,N/A,failed\nB,20,failed\nC,30,running\n")
