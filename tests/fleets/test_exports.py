"""Simulated records with the slips and habits of real exports, and the lives that they were made with."""

import numpy as np
import pandas as pd
import pytest

from tests.fleets.records import START, dated, log, machines, read
from wearline.core.errors import InputError

WHOLE, READINGS = machines((), 60), machines()
FAILURES = log((40, "failure"), (90, "failure"))
FLAGGED = READINGS.assign(failed=READINGS["time"].isin([40, 90]) * 1)
LIVES = [(40, True), (50, True), (30, False)]
EACH = {unit: rows.drop(columns="unit") for unit, rows in WHOLE.groupby("unit")}


def logged(root, readings, events):
    return read(root, {"train.csv": readings, "log.csv": events}, events="log.csv", time_unit="days")


@pytest.mark.parametrize(
    "name",
    ["{}/202{}", "{}/20240{}", "{}/part-{}", "{}/log_2024-0{}", "{}_2024-0{}", "202{1}/{0}", "month={1}/{0}"],
)
def test_a_units_files_for_several_periods_are_one_history(tmp_path, name):
    halves = {(unit, n): rows[30 * n - 30 : 30 * n] for unit, rows in EACH.items() for n in (1, 2)}
    train = read(tmp_path, {name.format(*key) + ".csv": rows for key, rows in halves.items()}).train
    assert (train.units, train.counts.tolist()) == (list("ABC"), [60] * 3)


@pytest.mark.parametrize(
    "names", [["2000", "2001", "2002"], ["a_2024-01-05", "a_2024-03-01", "b_2024-01-05"]]
)
def test_serials_and_dated_runs_stay_units(tmp_path, names):
    files = {f"{name}.csv": rows for name, rows in zip(names, EACH.values(), strict=True)}
    assert read(tmp_path, files).train.units == names


def test_a_file_for_each_sensor_is_of_its_folders_unit_and_other_files_are_named(tmp_path):
    files = {f"{u}/{s}.csv": rows.rename(columns={"wear": s}) for u, rows in EACH.items() for s in ("x", "y")}
    assert read(tmp_path / "1", files).train.units == list("ABC")
    files = {f"{site}/{unit}.csv": rows for unit, rows in EACH.items() for site in ("n", "s")}
    assert read(tmp_path / "2", files).says("each count as a unit")


def test_the_log_may_drop_leading_zeros_and_case(tmp_path):
    readings = READINGS.replace({"unit": {"A": "09", "B": "10"}})
    fleet = logged(tmp_path, readings, FAILURES.replace({"unit": {"A": "9", "B": "10", "C": "c"}}))
    assert fleet.lives("09") == fleet.lives("C") == LIVES


def test_a_log_of_life_lengths_is_doubted_but_not_one_with_the_newest_first(tmp_path):
    lengths = log((40, "failure"), (50, "failure"), (20, "failure"))
    assert logged(tmp_path / "1", machines(()), lengths).says("the length of a life")
    assert not logged(tmp_path / "2", READINGS, FAILURES[::-1]).notices


def test_the_logs_time_of_day_is_added_and_rival_dates_are_refused(tmp_path):
    events = dated(FAILURES, "date")
    fleet = logged(tmp_path, dated(READINGS), events.assign(time="06:00:00"))
    assert fleet.lives("A")[1:] == [(50, True), (29.75, False)]
    with pytest.raises(InputError, match="'reported', 'found'"):
        logged(tmp_path, dated(READINGS), dated(dated(FAILURES, "reported"), "found").drop(columns="time"))


@pytest.mark.parametrize("flag", [{"outcome": ["failed"] * 3 + ["running"]}, {"event": [1, 1, 1, 0]}])
def test_attributes_give_the_surest_start_and_any_flag(tmp_path, flag):
    units = pd.DataFrame({"unit": list("ABCD"), "warranty_start": "2020-01-01", "installed": START} | flag)
    files = {"train.csv": dated(machines((), 60, "ABCDE")), "units.csv": units}
    fleet = read(tmp_path, files, attributes="units.csv", time_unit="days")
    assert (fleet.lives("A"), fleet.in_service) == ([(60, True)], {"D": 60, "E": 59})
    assert fleet.says("do not say whether 'E' failed")


@pytest.mark.parametrize(
    "frame",
    [
        WHOLE.iloc[np.argsort(WHOLE["time"].isin([2, 10, 20, 30]), kind="stable")].assign(failed=1),
        WHOLE.iloc[np.argsort(WHOLE["time"] % 3, kind="stable")],
        dated(WHOLE.assign(time=WHOLE["time"] // 20), "date")
        .assign(time=WHOLE["time"])
        .sample(frac=1, random_state=0),
        WHOLE.assign(failed=np.where(WHOLE.index == 6, np.nan, 1)),
    ],
    ids=["rows added later", "sorted by regime", "shuffled within dates", "a blank among flags"],
)
def test_untidy_rows_are_still_one_life(tmp_path, frame):
    assert read(tmp_path, {"train.csv": frame}).lives("A") == [(60, True)]


@pytest.mark.parametrize(
    ("train", "current", "age"),
    [
        (FLAGGED, READINGS, 30),
        (FLAGGED.query("time <= 90"), READINGS.query("time > 90"), 30),
        (
            dated(pd.concat([WHOLE.assign(failed=0), machines((), 90, "DEF").assign(failed=1)])),
            dated(WHOLE.query("time > 55")),
            59,
        ),
    ],
    ids=["without the flags", "after the last failure", "dated, never renewed"],
)
def test_units_in_service_count_from_the_start_that_training_showed(tmp_path, train, current, age):
    fleet = read(tmp_path, {"train.csv": train, "current.csv": current}, time_unit="days")
    assert fleet.in_service == dict.fromkeys("ABC", age)


def test_named_settings_are_the_only_ones_among_the_readings(tmp_path):
    frame = machines((), 60, "ABCD").assign(site=lambda rows: np.where(rows["unit"] < "C", "N", "S"))
    assert read(tmp_path, {"train.csv": frame}, columns={"settings": []}).train.setting_names == []


def test_a_column_of_breakdowns_is_no_sensor(tmp_path):
    with pytest.raises(InputError, match="looks like a failure flag"):
        read(tmp_path, {"train.csv": FLAGGED.rename(columns={"failed": "breakdown"})})


@pytest.mark.parametrize("lost", ["", "Bad"])
def test_an_empty_row_among_evenly_spaced_readings_is_a_lost_one(tmp_path, lost):
    lines = ["wear", *map(str, EACH["A"]["wear"])]
    lines[9] = lost
    fleet = read(tmp_path, {f"{unit}.csv": "\n".join(lines) for unit in "ABC"}, time_step=1)
    assert (fleet.lives("A"), fleet.says("1 empty rows")) == ([(60, True)], not lost)


@pytest.mark.parametrize(
    ("ending", "between", "age"),
    [
        ("\n", ",\n,\n", 62),
        ("\n", "\n", 61),
        ("\n\n", "", 60),
        ("\n", "\n# restart\n", 60),
        ("\n", "\nwear,b\n", 60),
    ],
)
def test_only_empty_rows_in_place_of_readings_are_steps_of_time(tmp_path, ending, between, age):
    rows = [f"{wear},1.5{ending}" for wear in EACH["A"]["wear"]]
    text = "".join(["wear,b\n", *rows[:9], between, *rows[9:]])
    assert read(tmp_path, {f"{unit}.csv": text for unit in "ABC"}, time_step=1).lives("A") == [(age, True)]
