"""The same simulated histories, as different plants would keep them."""

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

from tests.fleet import small_fleet
from tests.fleets.records import dated, log, machines, read
from tests.support import CHECKOUT
from wearline.core.errors import InputError

CASES = CHECKOUT / "tests" / "cases"
FRAME = small_fleet(6).assign(time=lambda frame: frame.groupby("unit").cumcount() * 2.0 + 2)
EACH = {unit: rows.drop(columns="unit") for unit, rows in FRAME.groupby("unit")}
LONG = FRAME.melt(["unit", "time"], var_name="Tag", value_name="Value")
FIRST, REST = FRAME.query("unit <= 3"), FRAME.query("unit > 3")
KINDS = FRAME["unit"].map(lambda unit: "AAAABB"[unit - 1])


def same_histories(fleet):
    assert (fleet.train.units, fleet.train.sensor_names) == (list("123456"), ["heat", "noise"])
    np.testing.assert_allclose(fleet.train.time, FRAME["time"])
    np.testing.assert_allclose(fleet.train.sensors, FRAME[["heat", "noise"]])


@pytest.mark.parametrize(
    ("files", "keys"),
    [
        ({f"{unit}.csv": rows for unit, rows in EACH.items()}, {}),
        (
            {f"{unit}.csv": rows.assign(id=rows.index) for unit, rows in EACH.items()},
            {"columns": {"ignore": ["ID"]}},
        ),
        ({f"{unit}/2024-0{n + 1}.csv": rows[n::2] for unit, rows in EACH.items() for n in (0, 1)}, {}),
        ({f"unit={unit}/part.csv": rows for unit, rows in EACH.items()}, {}),
        ({f"{unit}.csv": rows.drop(columns="time") for unit, rows in EACH.items()}, {"time_step": 2}),
        ({"all.csv": FRAME.sort_values(["time", "unit"]).drop(columns="time")}, {"time_step": 2}),
        ({"heat.csv": FRAME.drop(columns="noise"), "motor current.csv": FRAME.drop(columns="heat")}, {}),
        ({"all.csv": LONG.sample(frac=1, random_state=0)}, {}),
        ({"all.csv": LONG}, {"columns": {"sensors": ["heat", "noise"]}}),
        ({"all.csv": LONG.drop(columns="time")}, {"time_step": 2}),
        ({"all.csv": LONG.assign(time=LONG["time"] + 0.1 * (LONG["Tag"] == "noise"), Status="Good")}, {}),
        ({"all.csv": LONG.assign(time=LONG["time"] + 1.2 * (LONG["Tag"] == "heat"))}, {}),
        ({"all.csv": LONG.assign(Tag=LONG["unit"].astype(str) + "." + LONG["Tag"])}, {}),
        ({"all.csv": LONG.rename(columns={"unit": "asset"}).assign(unit=LONG["Tag"].str[:1] + "/s")}, {}),
        ({"all.csv": pd.concat([LONG, FRAME[["unit", "time"]].assign(Tag="valve", Value="OPEN")])}, {}),
        (
            {f"{tag}.csv": rows for tag, rows in LONG.groupby("Tag")},
            {"columns": {"tag": "tag", "value": "value"}},
        ),
        (
            {"a.csv": FIRST, "b.csv": REST.assign(time=REST["time"] / 24).rename(columns={"time": "days"})},
            {"time_unit": "h"},
        ),
        ({f"month={n}/part.csv": FRAME[n::2] for n in (0, 1)}, {}),
        ({"site=x/a.csv": FRAME.query("time < 30"), "site=y/a.csv": FRAME.query("time >= 30")}, {}),
    ],
    ids=[
        *(
            "file each",
            "row ids",
            "folder each",
            "hive units",
            "no times",
            "no times, mixed",
            "file for each sensor",
            "long",
        ),
        *(
            "named tags",
            "long, no times",
            "staggered",
            "round robin",
            "tags with units",
            "units of measure",
            "text tag",
        ),
        *("file for each tag", "part in days", "hive months", "units that moved"),
    ],
)
def test_the_same_histories_come_out(tmp_path, files, keys):
    same_histories(read(tmp_path, files, **keys))


def test_a_sheet_for_each_unit(tmp_path):
    (tmp_path / "in").mkdir()
    with pd.ExcelWriter(tmp_path / "in" / "book.xlsx") as book:
        pd.DataFrame({"what": ["made"], "when": [2024]}).to_excel(book, sheet_name="Notes", index=False)
        for unit, rows in EACH.items():
            rows.to_excel(book, sheet_name=str(unit), index=False)
    fleet = read(tmp_path, {})
    same_histories(fleet)
    assert fleet.says("sheet 'Notes' was not used")


def test_tags_with_jitter_gaps_and_their_own_rates_make_a_row_for_each_scan(tmp_path):
    wide = machines().assign(heat=lambda frame: frame["wear"] * 2, load=lambda frame: frame["time"] // 30)
    long = wide.melt(["unit", "time"], var_name="tag")
    long = long.query("tag == 'wear' and time != 7 or tag == 'heat' and time % 6 == 1 or time % 30 == 1")
    long = long.assign(time=long["time"] + np.random.default_rng(0).uniform(-0.1, 0.1, len(long)))
    files = {"train.csv": long, "log.csv": log((40.5, "failure"), (90.5, "failure"))}
    fleet = read(tmp_path, files, events="log.csv", columns={"settings": ["load"]})
    assert fleet.train.counts.tolist() == [41, 51, 30] * 3
    first, second = (fleet.train.take(np.array([life])) for life in (0, 1))
    np.testing.assert_allclose(first.sensors[:40, 0], wide["heat"][:40:6].repeat(6)[:40])
    assert np.isnan(second.sensors[:3, 0]).tolist() == [True, True, False]  # nothing is held over a repair
    assert np.isfinite(fleet.train.settings).all()


def test_columns_that_only_some_parts_have_or_fill_are_used(tmp_path):
    fleet = read(
        tmp_path,
        {"a.csv": FIRST.assign(noise="Bad"), "b.csv": REST.assign(oil=REST["heat"] ** 2), "c.csv": REST[:0]},
    )
    assert fleet.says("no rows in 'c.csv'")
    assert sorted(fleet.train.sensor_names) == ["heat", "noise", "oil"]
    assert np.isnan(fleet.train.sensors).sum(axis=0).tolist() == [0, 120, 120]
    assert fleet.says("column 'oil' is not in 'a.csv'")


def test_sensors_and_truth_are_converted_to_the_units_of_training(tmp_path):
    files = {
        "train.csv": FRAME.rename(columns={"heat": "heat (°C)", "time": "time (h)"}),
        "current.csv": FIRST.assign(heat=FIRST["heat"] * 1.8 + 32).rename(columns={"heat": "Heat [deg F]"}),
        "truth.csv": "unit,rul (days)\n1,1\n2,2\n3,0.5\n",
    }
    fleet = read(tmp_path, files)
    np.testing.assert_allclose(fleet.current.sensors[:, 0], FIRST["heat"], atol=1e-9)
    assert (fleet.reading.data.truth.tolist(), fleet.reading.time_unit) == ([24, 48, 12], "hours")


def test_a_date_and_a_time_of_day_make_one_clock(tmp_path):
    stamps = dated(FRAME.assign(time=FRAME["time"] / 24))["time"]
    frame = FRAME.assign(date=stamps.dt.date, time=stamps.dt.time)
    assert read(tmp_path, {"train.csv": frame}, time_unit="hours").lives("1") == [(78, True)]


def test_every_unused_column_is_named_unless_it_is_ignored(tmp_path):
    frame = FRAME.assign(who="me", cause=KINDS, spare=np.nan, secret=1.5)
    files = {"train.csv": frame, "current.csv": FIRST.assign(extra=1)}
    fleet = read(tmp_path, files, columns={"sensors": ["heat"], "ignore": ["secret"]})
    named = [name for name in ("noise", "who", "cause", "spare", "extra", "secret") if fleet.says(name)]
    assert (named, fleet.train.setting_names) == (["noise", "who", "cause", "spare", "extra"], [])


@pytest.mark.parametrize("sensors", [None, ["heat"]])
def test_an_index_of_ones_own_is_a_sensor_whatever_it_is_called(tmp_path, sensors):
    frame = FRAME.assign(**{"RUL score": 80 - FRAME["time"]})
    keys = {"index": {"method": "column", "column": "rul_score"}, "columns": {"sensors": sensors}}
    fleet = read(tmp_path, {"train.csv": frame, "current.csv": frame[:5]}, **keys)
    assert fleet.current.sensors[:, fleet.current.sensor_names.index("rul_score")].tolist() == [
        78,
        76,
        74,
        72,
        70,
    ]


def test_attributes_and_categories_are_settings(tmp_path):
    table = "Pump,kW,model,serial,life\n1,5,A,a,9\n"
    table += "2,7,B,b,8\n3,,B,c,9\n4,9,B,d,8\n5,5,A,e,9\n6,9,,f,7\n7,6,C,g,\n"
    files = {"train.csv": FRAME, "current.csv": FRAME[:2].assign(unit=7), "units.csv": table}
    fleet = read(tmp_path, files, attributes="units.csv")
    assert fleet.train.setting_names == ["kW", "model=B", "model=A", "model="]
    assert fleet.train.settings[[0, 80, 200]].tolist() == [[5, 0, 1, 0], [7, 1, 0, 0], [9, 0, 0, 1]]
    for words in ("'kW' is blank for '3'", "'serial'", "'life'", "'model' is 'C' for '7'"):
        assert fleet.says(words)


def test_attributes_may_say_which_units_failed(tmp_path):
    table = pd.DataFrame({"unit": range(1, 7), "status": ["failed"] * 4 + ["running"] * 2})
    fleet = read(tmp_path, {"train.csv": FRAME, "units.csv": table}, attributes="units.csv")
    assert list(fleet.in_service) == ["5", "6"]


def test_units_that_end_sound_without_a_flag_are_named(tmp_path):
    frame = machines((), 100, "ABCDEF").query("unit != 'B' or time < 30")
    assert read(tmp_path, {"train.csv": frame}).says("far less worn than the others: 'B'.")


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        ({"a.csv": FIRST.assign(failed=1), "b.csv": REST}, {}, "no flag is in 'b.csv'"),
        ({"a.csv": FIRST, "running/b.csv": REST}, {}, "may hold units in service"),
        ({"a.csv": FRAME.assign(state=1)}, {}, "columns.failed"),
        ({"a.csv": FRAME.assign(now=KINDS.map({"A": "broken", "B": "idle"}))}, {}, "columns.failed"),
        ({"a.csv": FRAME.assign(status="Retired")}, {}, "columns.ignore"),
        ({"a.csv": FRAME.drop(columns="time")}, {}, "time_step"),
        ({f"part-0000{unit}.csv": rows for unit, rows in EACH.items()}, {}, "columns.unit"),
        (
            {f"{n}.csv": FRAME[n::2].drop(columns="unit").assign(fan=KINDS) for n in (0, 1)},
            {},
            "columns.unit",
        ),
        ({"a.csv": FIRST, "b.csv": REST.rename(columns={"time": "time (d)"})}, {}, "Set `time_unit`"),
        (
            {
                "a.csv": FIRST.rename(columns={"heat": "heat (g)"}),
                "b.csv": REST.rename(columns={"heat": "heat (mm/s)"}),
            },
            {},
            "does not convert",
        ),
        ({"a.csv": FRAME}, {"columns": {"sensors": ["heta"]}}, "no column 'heta'"),
        ({"a.csv": FRAME}, {"columns": {"ignore": ["heta"]}}, "no column 'heta'"),
        ({"a.csv": LONG}, {"failure": {"sensor": "heta", "above": 1}}, "no column 'heta', nor such a tag"),
        (
            {"a.csv": FRAME.assign(hi="x")},
            {"index": {"method": "column", "column": "hi"}},
            "row 2, column 'hi'",
        ),
        (
            {"train.csv": FRAME, "u.csv": "unit,kw\n1,2\n1,3\n"},
            {"attributes": "u.csv"},
            "row 3.*listed twice",
        ),
    ],
)
def test_unclear_layouts_are_refused(tmp_path, files, keys, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, files, **keys)


def read_case(root, name):
    (keys,) = YAML(typ="safe").load(CASES / "reading" / name / "params.yaml")["fleets"].values()
    return read(root, {}, **keys | {"data": CASES / "reading" / name / keys["data"]})


@pytest.mark.parametrize(
    ("name", "units", "failed", "sensors", "note"),
    [
        ("decimal_ids", 12, 12, None, ""),
        ("file_per_unit", 3, 3, ["oil_temperature", "vibration"], ""),
        ("flag_in_later_part", 4, 3, ["vibration"], "'1_failed.csv', whose units count as failed"),
        ("historian_word", 3, 3, ["vibration"], "1 reading counted as missing: 'I/O Timeout'"),
        ("hive_failed", 12, 6, None, ""),
        ("hive_site", 12, 12, None, "numbered within 'site'"),
        ("long_tags", 3, 3, ["oil", "vib"], ""),
        ("status_good", 3, 3, ["vibration"], "'Status'"),
        ("toa5", 3, 3, None, ""),
        ("units_row_as_header", 3, 3, ["oil_temperature", "vibration"], ""),
        ("zone_name", 3, 3, ["oil_temperature", "vibration"], ""),
    ],
)
def test_reading_cases(tmp_path, name, units, failed, sensors, note):
    fleet = read_case(tmp_path, name)
    assert (len(fleet.train), fleet.train.failed.sum()) == (units, failed)
    assert len(fleet.current or ()) >= units - failed
    assert fleet.train.sensor_names == (sensors or fleet.train.sensor_names)
    assert not note or fleet.says(note)


def test_the_cases_with_units_in_service(tmp_path):
    assert read_case(tmp_path, "fleet_current_in_days").in_service == {"D": pytest.approx(400, abs=1)}
    assert set(read_case(tmp_path, "zone_name").in_service.values()) == {300}
    with pytest.raises(InputError, match=r"in_service\.csv.*which file is which"):
        read_case(tmp_path, "no_train_key")


def test_the_fleet_cases(tmp_path):
    def case(name):
        return read(tmp_path, {}, data=CASES / "fleets" / name)

    assert case("repaired").lives("0") == [(7, True), (8, True), (5, False)]
    assert (case("repaired").train.failed.sum(), case("repaired_last").train.failed.sum()) == (8, 12)
    assert case("category").train.setting_names == ["model=A", "model=B"]
    assert np.isnan(case("infinite").train.sensors).sum() == 1
    assert case("infinite").says("1 reading counted as missing: '-inf' in row 5")
