"""Machines are split into lives. All are simulated, and the right ages are those that they were made with."""

import numpy as np
import pandas as pd
import pytest

from tests.fleets.records import dated, log, machines, read
from wearline.core.errors import InputError
from wearline.records import gather
from wearline.records.threshold import Threshold

READINGS, FAILURES = machines(), log((40, "failure"), (90, "Failed"))
LIVES = [(40, True), (50, True), (30, False)]
FLAGGED = READINGS.assign(failed=READINGS["time"].isin([40, 90]) * 1)
RESET = FLAGGED.assign(time=(READINGS["time"] - 40 * (READINGS["time"] > 40) - 50 * (READINGS["time"] > 90)))


def logged(root, readings, events, files=None, **keys):
    files = {"train.csv": readings, "log.csv": events} | (files or {})
    return read(root, files, events="log.csv", time_unit="days", **keys)


@pytest.mark.parametrize(
    "files",
    [
        {"train.csv": FLAGGED},
        {"train.csv": FLAGGED.sample(frac=1, random_state=0)},
        {
            "train.csv": FLAGGED.rename(columns={"failed": "state"}).replace(
                {"state": {0: "running", 1: "failed"}}
            )
        },
        {"train.csv": READINGS, "log.csv": FAILURES},
        {"train.csv": FLAGGED, "log.csv": pd.concat([FAILURES, FAILURES])},
        {"train.csv": READINGS, "log.csv": log((40, "replacement"), (40, "failure"), (90, "failure"))},
        {
            "train.csv": READINGS,
            "log.csv": log((960, "failure"), (2160, "failure")).rename(columns={"time": "hours"}),
        },
        {
            "train.csv": dated(READINGS),
            "log.csv": dated(log((0, "installed"), (40, "failure"), (90, "failure"))),
        },
        {"train.csv": dated(READINGS, "date"), "log.csv": dated(FAILURES)},
        {"train.csv": RESET},
        {"train.csv": RESET[::-1]},
        {"train.csv": RESET.assign(date=dated(READINGS)["time"]).sample(frac=1, random_state=0)},
        {
            "train.csv": RESET.assign(date=dated(READINGS)["time"]).drop(columns="failed"),
            "log.csv": dated(FAILURES),
        },
    ],
    ids=[
        *("flags", "shuffled flags", "states", "log", "flags and log", "replaced at failure", "log in hours"),
        *(
            "dates",
            "counter and dated log",
            "reset",
            "reset backwards",
            "reset by date",
            "reset and dated log",
        ),
    ],
)
def test_every_way_of_recording_repairs_gives_the_same_lives(tmp_path, files):
    fleet = read(tmp_path, files, time_unit="days", events="log.csv" if "log.csv" in files else None)
    assert fleet.lives("B") == LIVES
    assert fleet.in_service == {"A": 30, "B": 30, "C": 30}
    assert fleet.train.units[:3] == ["A (life 1)", "A (life 2)", "A"]
    assert fleet.train.machines.tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2]
    np.testing.assert_allclose(fleet.train.sensors[:, 0], fleet.train.time / 100, atol=0.01)


def test_one_repaired_machine_needs_no_column_of_units(tmp_path):
    press = machines((20, 40, 90), names="A").drop(columns="unit")
    fleet = read(tmp_path, {"press.csv": press.assign(failed=press["time"].isin([20, 40, 90]))})
    assert fleet.lives("press") == [(20, True), (20, True), (50, True), (30, False)]


def test_partitions_without_a_running_unit_leave_no_gap(tmp_path, monkeypatch):
    monkeypatch.setattr(gather, "PIECE_CELLS", 100)
    fleet = logged(tmp_path, READINGS, pd.concat([FAILURES, log((120, "removal"), names="A")]))
    assert (fleet.reading.data.train.part.max(), fleet.in_service) == (2, {"B": 30, "C": 30})
    assert fleet.says("no forecast: 'A'")


def test_an_event_between_readings_ends_the_life_at_its_own_time(tmp_path):
    fleet = logged(
        tmp_path, machines((43, 96), step=10), log((43, "failure"), (96, "overhaul"), (70, "oiled"))
    )
    assert fleet.lives("A") == [(43, True), (53, False), (24, False)]
    assert fleet.train.time[:6].tolist() == [10, 20, 30, 40, 43, 7]
    assert np.isnan(fleet.train.sensors[:6, 0]).tolist() == [False] * 4 + [True, False]
    assert fleet.says("3 events were not used: 'oiled'")


def test_an_event_before_the_readings_gives_the_first_life_its_age(tmp_path):
    fleet = logged(tmp_path, dated(READINGS.query("time > 60")), dated(FAILURES))
    assert (fleet.lives("A"), fleet.train.time[0]) == (LIVES[1:], 21)
    assert fleet.says("3 logged failures")


@pytest.mark.parametrize("ending", ["repair", "replacement", "column", "flags"])
def test_readings_during_downtime_belong_to_no_life(tmp_path, ending):
    readings, events = machines((40, 43, 90)), log((40, "failure"), (43, ending), (90, "failure"))
    if ending == "column":
        events = FAILURES.assign(restart=[43, None] * 3)
    if ending == "flags":
        readings, events = readings.assign(failed=readings["time"].between(40, 43) * 1), log((90, "failure"))
    fleet = logged(tmp_path, readings, events)
    assert fleet.lives("C") == [(40, True), (47, True), (30, False)]
    assert fleet.says("9 readings taken while 'A', 'B', 'C' stood failed")


def test_a_failure_that_is_logged_and_flagged_a_little_apart_counts_once(tmp_path):
    fleet = logged(tmp_path, FLAGGED, log((39.5, "failure"), (90.5, "failure")))
    assert fleet.lives("A") == [(39.5, True), (50, True), (29.5, False)]


def test_a_reading_at_the_time_of_an_event_goes_to_the_life_that_it_looks_like(tmp_path):
    fleet = logged(tmp_path, machines((39.99, 89.99)), FAILURES)
    assert fleet.lives("A") == LIVES
    assert np.nanmax(np.abs(fleet.train.sensors[:, 0] - fleet.train.time / 100)) < 0.01


def test_readings_on_the_day_of_an_event_without_a_time_of_day_are_left_out(tmp_path):
    fleet = logged(tmp_path, dated(machines((40.6, 90.6), step=0.25)), dated(FAILURES))
    assert fleet.train.take(np.array([1])).sensors[0, 0] < 0.02
    assert fleet.says("no times of day, so 18 readings")


def test_dated_readings_that_start_mid_life_are_noticed_or_given_their_age(tmp_path):
    readings = machines((), 100, "ABCDEF").query("unit != 'F' or time > 50")
    files = {"train.csv": dated(readings), "now.csv": dated(readings.query("unit == 'A' and time > 60"))}
    fleet = read(tmp_path, files, train="train.csv", current="now.csv", time_unit="days")
    assert fleet.says("already worn: 'F'.")
    assert fleet.says("already worn: 'A'.")
    files["units.csv"] = pd.DataFrame({"unit": list("ABCDEF"), "installed": 45292})
    fleet = read(
        tmp_path, files, train="train.csv", current="now.csv", time_unit="days", attributes="units.csv"
    )
    assert (fleet.lives("F"), fleet.in_service, fleet.notices) == ([(100, True)], {"A": 100}, [])


def test_first_lives_that_prove_to_start_mid_life_are_left_out_of_training(tmp_path, monkeypatch):
    monkeypatch.setattr(gather, "PIECE_CELLS", 100)
    readings, events = (
        machines((50, 100), names="ABCD"),
        dated(log((50, "failure"), (100, "failure"), names="BCD")),
    )
    fleet = logged(tmp_path, dated(readings.query("time > 30")), events)
    assert (fleet.lives("A"), fleet.lives("B")) == ([], [(50, True), (20, False)])
    assert fleet.says("4 lives of unknown start were left out")
    assert fleet.says("'A' have been read only since mid-life")
    fleet = logged(tmp_path, dated(readings), events)
    assert fleet.lives("B") == [(49, True), (50, True), (20, False)]
    assert fleet.says("4 lives, such as 'A', have no known start")


def test_a_counter_that_resets_without_a_flag_ends_a_life_as_unfailed(tmp_path):
    fleet = read(tmp_path, {"train.csv": RESET.assign(failed=(READINGS["time"] == 90) * 1)})
    assert fleet.lives("A") == [(40, False), (50, True), (30, False)]
    assert fleet.says("starts again")


@pytest.mark.parametrize(
    "rows", [np.r_[60:120, 0:60], np.r_[30:60, 0:30, 60:120], np.r_[0:120, 0:120], np.r_[0:2, 3:120, 2]]
)
def test_rows_that_are_only_out_of_order_are_one_life(tmp_path, rows):
    frame = machines(())
    frame = frame.assign(failed=1).iloc[np.r_[rows, 120:360]]
    assert read(tmp_path, {"train.csv": frame}).lives("A") == [(120, True)]


def test_current_gives_each_machines_present_life_and_leaves_out_the_failed(tmp_path):
    current = FLAGGED.query("time <= 70 and (unit != 'C' or time <= 40)")
    assert read(tmp_path, {"train.csv": FLAGGED, "current.csv": current}).in_service == {"A": 30, "B": 30}
    files = {"train.csv": FLAGGED, "current.csv": current, "truth.txt": "20\n20\n0\n"}
    assert read(tmp_path, files).in_service == {"A": 30, "B": 30, "C": 40}


@pytest.mark.parametrize("clock", [dated, pd.DataFrame.copy])
def test_recent_readings_alone_count_from_the_last_renewal_in_training(tmp_path, clock):
    files = {"train.csv": clock(FLAGGED), "current.csv": clock(machines(until=130).query("time > 120"))}
    assert read(tmp_path, files, time_unit="days").in_service == {"A": 40, "B": 40, "C": 40}


def test_units_in_service_may_have_ages_since_renewal_or_be_old_readings(tmp_path):
    current = pd.concat(
        [machines((), 60, "A"), machines(until=70, names="B"), machines(until=125, names="C")]
    )
    events = pd.concat([FAILURES, log((5, "failure"), names="Z")])
    fleet = logged(tmp_path, READINGS, events, {"current.csv": current})
    assert fleet.in_service == {"A": 60, "B": 30, "C": 35}
    assert fleet.says("ages of 'A' end before")
    assert fleet.says("events of 'Z' were not used")


def test_a_threshold_ends_lives_and_units_that_never_reach_it_are_running(tmp_path):
    frame = machines((), 100, "ABCDE").assign(wear=lambda frame: frame["time"] / 100 + frame["wear"] / 1e4)
    frame = frame.query("unit < 'D' or time < 50").copy()
    frame.loc[[19, 329, 448], "wear"] = 5.0
    fleet = read(tmp_path, {"train.csv": frame}, failure={"sensor": "Wear", "above": 0.8})
    assert (fleet.lives("A"), fleet.in_service) == ([(80, True)], {"D": 49, "E": 49})
    assert fleet.says("3 lone readings of 'A', 'D', 'E'")
    assert fleet.says("60 rows of 'A', 'B', 'C' come after")


@pytest.mark.parametrize(
    ("values", "row"),
    [
        ([5, 4, 3, 2, 1], 3),
        ([5, 4, 3, 2], 3),
        ([5, 4, 0, 4, 3, np.nan, 2, np.nan, 1], 6),
        ([5, 1, 1, 5, 5, 5, 4], None),
        ([5, 5.1, 5, 0], None),
        ([5, 5.1, 9, 5, 4.9, 0], None),
        ([5, 5.1, 5, 9, 0], None),
        ([np.nan, np.nan], None),
        ([1], 0),
    ],
)
def test_a_crossing_must_last_or_be_within_reach(values, row):
    assert Threshold("capacity", 2, rising=False).crossing(np.array(values, float)) == row


def test_other_words_for_events_can_be_named(tmp_path):
    events = log((40, "Seal failure"), (90, "comp2"), (50, "power failure"))
    words = {"seal failure": "failure", "comp2": "failure", "power failure": "ignore"}
    assert logged(tmp_path, READINGS, events, event_words=words).lives("A") == LIVES


@pytest.mark.parametrize(
    ("readings", "events", "message"),
    [
        (READINGS, log((40, "seal failure")), "row 2.*event_words"),
        (READINGS, log((40, "Ausfall")), "no event is a failure.*'Ausfall'"),
        (READINGS, log((None, "failure"), (1, "failure")), "row 2.*no time"),
        (READINGS, log((40, "failure"), names="XY"), "about 'X', 'Y', but the readings are of 'A'"),
        (READINGS, dated(FAILURES), "events have dates, but the readings only ages"),
        (dated(READINGS), FAILURES, "events have ages, but the readings only dates"),
        (READINGS, FAILURES.drop(columns="event"), "no column says what happened"),
        (RESET, FAILURES, "'A' starts again"),
        (RESET.drop(columns="failed"), None, "'A' starts again after 40"),
        (FLAGGED.assign(failed=1 - FLAGGED["failed"]), None, "most readings are flagged"),
    ],
)
def test_unclear_records_are_refused(tmp_path, readings, events, message):
    files = {"train.csv": readings} | ({} if events is None else {"log.csv": events})
    with pytest.raises(InputError, match=message):
        read(tmp_path, files, time_unit="days", events=None if events is None else "log.csv")


@pytest.mark.parametrize(
    "events",
    [
        FAILURES.assign(time=[40, 50] * 3).rename(columns={"time": "lifetime"}),
        FAILURES.drop(columns="event").rename(columns={"time": "failure_time"}),
        FAILURES.assign(event="replacement", reason="Breakdown"),
        log((40, "failure"), (90, "failure"), (99, "overhaul")).assign(
            status=["Done", "Done", "Cancelled"] * 3
        ),
    ],
)
def test_logs_as_maintenance_systems_keep_them(tmp_path, events):
    assert logged(tmp_path, READINGS, events).lives("B") == LIVES


def test_the_sensors_give_away_lengths_of_lives_in_a_log(tmp_path):
    with pytest.raises(InputError, match=r"lengths of lives.*`event_columns.lifetime`"):
        logged(tmp_path, READINGS, log((40, "failure"), (50, "failure")))
    assert logged(tmp_path, machines((40, 50)), log((50, "failure"), (40, "failure"))).in_service["A"] == 70


def test_an_empty_log_beside_flags_lists_no_events(tmp_path):
    assert logged(tmp_path, FLAGGED, "unit,time,event\n").lives("B") == LIVES


def test_states_in_a_plants_words(tmp_path):
    frame = machines((40, 43, 90))
    state = np.select(
        [frame["time"].isin([40, 90]), frame["time"].between(41, 43)], ["BROKEN", "RECOVERING"], "NORMAL"
    )
    fleet = read(tmp_path / "a", {"train.csv": frame.assign(machine_status=state)})
    assert fleet.lives("A") == [(40, True), (47, True), (30, False)]
    modes = machines(()).assign(state=["normal", "idle"] * 180)
    assert read(tmp_path / "b", {"train.csv": modes}).lives("A") == [(120, True)]


def test_units_in_service_may_have_flags_that_training_lacks(tmp_path):
    files = {"train.csv": machines((), names="XYZ"), "current.csv": FLAGGED}
    assert read(tmp_path, files).in_service == {"A": 30, "B": 30, "C": 30}


@pytest.mark.parametrize(
    ("column", "failed", "running"),
    [
        ("failure_date", "2024-03-01", ""),
        ("Failure mode", "seal", "-"),
        ("running", 0, 1),
        ("status", "Failed", "Active"),
    ],
)
def test_attributes_that_tell_the_failed_from_the_running(tmp_path, column, failed, running):
    units = pd.DataFrame({"unit": list("ABCD"), "installed": "2024-01-01", column: [failed] * 3 + [running]})
    files = {"train.csv": dated(machines((), 60, "ABCD")), "units.csv": units}
    keys = {"attributes": "units.csv", "time_unit": "days", "read": {"true_means": "running"}}
    assert read(tmp_path, files, **keys).in_service == {"D": 60}
    if column == "failure_date":
        with pytest.raises(InputError, match="go on after the date of failure"):
            read(tmp_path, files | {"train.csv": dated(machines(names="ABCD"))}, **keys)


def test_active_units_are_never_trained_on_as_failures(tmp_path):
    ended, active = machines(()), machines((), 60, "D").assign(state="Active")
    assert read(tmp_path / "a", {"1.csv": active, "2.csv": ended}).in_service == {"D": 60}
    with pytest.raises(InputError, match="fail"):
        read(tmp_path / "b", {"train.csv": ended.assign(status="Active")})
    units = "unit,status\nA,Retired\nB,Retired\nC,Active\n"
    with pytest.raises(InputError, match="not a failure flag"):
        read(tmp_path / "c", {"train.csv": ended, "units.csv": units}, attributes="units.csv")
