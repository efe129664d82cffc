"""Ordinary exports that invite a wrong reading: each is read rightly or asked about, and can be pinned."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

from tests.fleets import records
from tests.support import write_params
from wearline.cli.pin import pin_study, pinned
from wearline.core.errors import InputError
from wearline.params.load import load_params, parse_study
from wearline.stages.common.ingest import trial
from wearline.stages.common.job import Job

CASES = Path(__file__).parent.parent / "cases" / "meanings"
PLAIN = ["temp", "vib"]
# Lives, failed lives and sensors, as the files were made.
RIGHT = {
    "azure_merged_age": (8, 8, PLAIN),
    "battery_voltage": (8, 8, ["battery", *PLAIN]),
    "daily_run_hours": (8, 8, ["run_hours", *PLAIN]),
    "dated_file_names": (4, 4, ["capacity"]),
    "event_marker": (8, 8, PLAIN),
    "grafana_formatted": (8, 8, ["load", *PLAIN]),
    "log_component_column": (24, 16, PLAIN),
    "log_failure_date_with_pm": (24, 16, PLAIN),
    "maximo_unit": (24, 16, PLAIN),
    "maximo_wo_words": (24, 16, PLAIN),
    "parquet_range_index": (8, 8, PLAIN),
    "parquet_unnamed_datetime_index": (8, 8, PLAIN),
    "pi_long_tags": (8, 8, PLAIN),
    "pi_wide": (8, 8, PLAIN),
    "pump_on_off": (8, 8, PLAIN),
    "sap_iw29": (24, 16, PLAIN),
    "scania": (8, 3, ["171_0", "666_0"]),
    "scania_named_flag": (8, 3, ["171_0", "666_0"]),
    "smart_fail_count": (8, 8, ["Program_Fail_Count", *PLAIN]),
    "target_temp": (8, 8, ["fuel_remaining", "oil_life_pct", "target_temp", *PLAIN]),
    "temp_called_t": (8, 8, ["T", "vib"]),
}
# The key that the question names, and its remedy.
ASKED = {
    "event_marker": ("columns.failed", {"columns": {"ignore": ["event"]}}),
    "log_component_column": ("event_where", {"event_where": {"component": ["bearing"]}}),
    "scania": ("without_flag", {"attribute_columns": {"failed": "in_study_repair"}}),
}


def reading(entry):
    return trial(Job("fleets", "s", entry=parse_study("fleets", entry, "fleets.s")))


def entries(case):
    return YAML(typ="safe").load(CASES / case / "params.yaml")["fleets"].values()


@pytest.mark.parametrize("case", RIGHT)
def test_a_case_is_right_or_asked_about_and_the_same_once_pinned(case, monkeypatch):
    monkeypatch.chdir(CASES / case)
    for entry in entries(case):
        if case in ASKED:
            key, remedy = ASKED[case]
            assert [each.key for each in reading(entry).notices if each.key] == [key]
            with pytest.raises(InputError, match=key):
                pinned("fleets", "s", entry)
            entry |= remedy
        guessed = reading(entry).data.train
        again = reading(pinned("fleets", "s", entry)[0])
        stated = again.data.train
        assert not again.mapping.choices
        assert (len(stated.units), stated.failed.sum(), stated.sensor_names) == RIGHT[case]
        for name in ("units", "ages", "failed", "counts"):
            assert list(getattr(stated, name)) == list(getattr(guessed, name))
        # Training makes a setting of a sensor that never changes within a unit, and `pin` writes that down.
        assert {*stated.sensor_names, *stated.setting_names} == {
            *guessed.sensor_names,
            *guessed.setting_names,
        }


NEXT_MONTH = {
    "a new column": ("target_temp", "t.csv", lambda rows: rows.assign(flow=rows["vib"]), "'flow'"),
    "a lost sensor": ("target_temp", "t.csv", lambda rows: rows.drop(columns="vib"), "no column 'vib'"),
    "a new flag": ("temp_called_t", "t.csv", lambda rows: rows.assign(failed=0), "'failed'"),
    "a new tag": ("pi_long_tags", "t.csv", lambda rows: rows.replace("P-101.vib", "P-101.flow"), "'flow'"),
    "a new event": ("maximo_unit", "events.csv", lambda rows: rows.replace("inspection", "XQ"), "'XQ'"),
    "a new log column": ("maximo_unit", "events.csv", lambda rows: rows.assign(part="seal"), "'part'"),
    "a new attribute": (
        "scania_named_flag",
        "train_tte.csv",
        lambda rows: rows.assign(site=rows.index % 2),
        "'site'",
    ),
}


@pytest.mark.parametrize(("case", "file", "change", "told"), NEXT_MONTH.values(), ids=NEXT_MONTH)
def test_a_pinned_study_stops_at_what_is_new(case, file, change, told, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(CASES / case, tmp_path / case))
    entry = pinned("fleets", "s", *entries(case))[0]
    change(pd.read_csv(f"raw/{file}")).to_csv(f"raw/{file}", index=False)
    with pytest.raises(InputError, match=told):
        reading(entry)


def test_pin_writes_the_mapping_into_params(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_params(tmp_path, fleets={"s": {"data": CASES / "pi_wide" / "raw" / "t.csv", "time_unit": "days"}})
    pin_study("fleets.s")
    study = load_params().studies["fleets"]["s"]
    assert (study.guess, study.pattern, study.columns.sensors) == (False, "{unit}.{sensor}", PLAIN)


def test_dated_files_that_hold_the_same_ages_are_different_units(tmp_path):
    lives = records.machines(ends=(), until=30, names="A").drop(columns="unit")
    fleet = records.read(
        tmp_path, {f"rig{rig}_2024-07-1{day}.csv": lives for rig in (1, 2) for day in (1, 2)}
    )
    assert fleet.train.ages.tolist() == [30] * 4


def wearing(running=()):
    """Six simulated units. Those in `running` are cut at half their lives."""
    noise = np.random.default_rng(0)
    frames = []
    for unit, life in enumerate([60, 52, 95, 70, 81, 66]):
        time = np.arange(1, life // 2 if unit in running else life + 1)
        wear = (time / life) ** 3 + noise.normal(0, 0.02, len(time))
        frames.append(pd.DataFrame({"unit": f"P-10{unit}", "time": time, "wear": wear, "left": life - time}))
    return pd.concat(frames, ignore_index=True)


@pytest.mark.parametrize("name", ["{}_part{}.csv", "{} week {}.csv"])
def test_files_that_carry_on_from_each_other_are_one_unit(name, tmp_path):
    rows = wearing()
    parts = rows[["time", "wear"]].groupby([rows["unit"], rows["time"] // 30])
    fleet = records.read(tmp_path, {name.format(*key): part for key, part in parts})
    assert dict(zip(fleet.train.units, fleet.train.ages, strict=True)) == dict(
        rows.groupby("unit")["time"].max()
    )


def test_runs_in_turn_on_two_rigs_stay_units(tmp_path):
    files = {}
    for at, (_, run) in enumerate(wearing().groupby("unit")):
        files[f"rig{at % 2}_run{at}.csv"] = records.dated(run.assign(time=run["time"] + 100 * at))[
            ["time", "wear"]
        ]
    assert len(records.read(tmp_path, files, time_unit="days").train) == 6


@pytest.mark.parametrize(("running", "keys"), [((1, 4), ["without_flag"]), ((), [])])
def test_a_category_is_asked_about_only_if_it_marks_the_unworn_units(running, keys, tmp_path):
    rows = wearing(running).drop(columns="left")
    rows["group"] = np.where(rows["unit"].isin(["P-101", "P-104"]), "a", "b")
    assert [each.key for each in records.read(tmp_path, {"t.csv": rows}).notices if each.key] == keys


def test_a_flag_on_the_last_rows_of_every_unit_is_asked_about(tmp_path):
    rows = wearing()
    rows["failure"] = (rows.pop("left") < 15).astype(int)
    assert [each.key for each in records.read(tmp_path, {"t.csv": rows}).notices if each.key] == [
        "columns.failed"
    ]
    fleet = records.read(tmp_path, {}, columns={"ignore": ["failure"]}, without_flag="failed")
    assert fleet.train.ages.max() == 95


def test_a_copy_of_a_unit_is_named(tmp_path):
    files = {f"{unit}.csv": own[["time", "wear"]] for unit, own in wearing().groupby("unit")}
    assert records.read(tmp_path, files | {"P-100 (1).csv": files["P-100.csv"]}).says("'P-100 = P-100 (1)'")
