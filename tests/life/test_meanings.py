"""Ordinary exports that invite a wrong reading: each is read rightly or asked about, and can be pinned.

All are made up. Most hold the same twelve lives, of which seven ended in a failure.
"""

import shutil

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

from tests.life.pinning import reading, settled
from tests.support import CHECKOUT
from wearline.cli.pin import pinned
from wearline.core.errors import InputError

CASES = CHECKOUT / "tests" / "cases" / "meanings"
TWELVE = (12, 7, 760, 5230)  # units, failures, and the least and greatest age


def flag(column, *values):
    return {"columns": {"failed": column}} | ({"read": {"failed_values": list(values)}} if values else {})


def named(**columns):
    return {"columns": columns}


def outline(records):
    data = records.data
    return (data.units, data.failures, data.last_seen.min(), data.last_seen.max())


def entry_of(case):
    return YAML(typ="safe").load(CASES / case / "params.yaml")["life"]["s"]


# The right outline, and where there is a question, its key and its remedy.
RIGHT = {
    "burn_time_mm_ss": [(12, 7, 76, 523)],
    "dates_and_reason": [(12, 7, 152, 1046), "without_flag", flag("Reason", "Seal leak")],
    "fr": [TWELVE],
    "fr_oui_non": [TWELVE, "columns.failed", flag("Défaillance")],
    "life_mrev": [(12, 7, 7.6e6, 52.3e6)],
    "load_n_column": [TWELVE, "columns.count", named(ignore=["N"])],
    "oil_brand_total": [TWELVE],
    "parquet_range_index_life": [(26, 13, 500, 3000)],
    "part_number_as_id": [TWELVE, "columns.unit", named(ignore=["ID"])],
    "quality_flag": [TWELVE, "columns.failed", flag("Removal")],
    "r_status_1_2": [TWELVE, "read.failed_values", {"read": {"failed_values": [2]}}],
    "removal_reason": [TWELVE, "without_flag", flag("Reason for removal", "Bearing seized", "Seal leak")],
    "repair_duration_beside_tsn": [TWELVE, "columns.time", named(time="TSN")],
    "sap_breakdown_x": [TWELVE],
    "sap_x": [TWELVE],
    "speed_n_rpm_named": [TWELVE],
    "std": [(12, 7, 760 / 24, 5230 / 24), "read.units", {"read": {"units": {"Laufzeit [Std.]": "hours"}}}],
    "t_flag": [TWELVE],
    "thermal_low_high": [TWELVE],
}


@pytest.mark.parametrize("case", RIGHT)
def test_a_case_is_right_or_asked_about_and_the_same_once_pinned(case, monkeypatch):
    monkeypatch.chdir(CASES / case)
    right, *question = RIGHT[case]
    assert outline(settled("life", entry_of(case), *question)) == pytest.approx(right)


def test_a_merged_date_of_removal_counts_in_each_of_its_rows(monkeypatch):
    monkeypatch.chdir(CASES / "ods_merged_removed")
    data = settled("life", entry_of("ods_merged_removed")).data
    assert data.counts[data.last_seen == 430].sum() == 3


AGES = np.array([1830, 920, 4410, 2675, 3120, 5230, 760, 3890, 2240, 4975, 1510, 3345])
FAILED = np.array([1, 1, 0, 1, 0, 0, 1, 1, 1, 0, 1, 0])
SERIALS = [f"SN{4100 + 7 * row}" for row in range(12)]
LABOUR = [4, 6.5, 2, 3, 1.5, 2, 8, 5, 3.5, 2, 6, 2.5]
METER = 500 * np.arange(12)
STARTS = np.datetime64("2010-01-04") + 17 * np.arange(12)
ENDS = (STARTS + AGES).astype(str)
PLAIN = {"Serial": SERIALS, "Hours": AGES, "Failed": FAILED}
UNFLAGGED = {"Serial": SERIALS, "Hours": AGES}
DATED = {"Serial": SERIALS, "Installed": STARTS}


def either(failed, running):
    return np.where(FAILED, failed, running)


MODES = either(["Seal leak", "Bearing", "Impeller"] * 4, "")
REASONS = either(["Leckage", "Bruch", "Bruch"] * 4, ["Umbau", "Revision"] * 6)
# A table's columns, and where there is a question, its key and its remedy.
EXPORTS = {
    "downtime and cost": [PLAIN | {"Downtime (h)": LABOUR, "Cost": 40 * METER}],
    "a test frequency in Hz": [PLAIN | {"Frequency (Hz)": [10, 20] * 6}],
    "a work order's status": [PLAIN | {"Status": "Closed"}],
    "a state of the union": [UNFLAGGED | {"State": ["TX", "OH"] * 6, "Out": either("failure", "scheduled")}],
    "tread depths": [PLAIN | {"Left": 11 + METER / 1e4, "Right": 12 + METER / 1e4}],
    "oven limits with no unit": [PLAIN | {"Low": [0, 25] * 6, "High": [100, 125] * 6}],
    "a tick": [UNFLAGGED | {"Failed": either("✓", "")}],
    "pass or fail": [UNFLAGGED | {"Pass/Fail": either("Fail", "Pass")}],
    "a seal's pump": [{"Pump": np.repeat(["P1", "P2", "P3", "P4"], 3), "Life": AGES, "Failed": FAILED}],
    "two dates of ending": [DATED | {"Failure date": either(ENDS, ""), "Removal date": ENDS}],
    "hours run and at failure": [UNFLAGGED | {"Failed at (h)": either(AGES.astype(str), "")}],
    "a test frequency": [PLAIN | {"Frequency": [10, 20] * 6}, "columns.count", named(ignore=["Frequency"])],
    "parts used": [PLAIN | {"Qty": [2, 1, 1] * 4}, "columns.count", named(ignore=["Qty"])],
    "units made": [PLAIN | {"Units": 37 * AGES + METER}, "columns.count", named(ignore=["Units"])],
    "an odometer": [PLAIN | {"Hours": LABOUR, "Odometer": AGES}, "columns.time", named(time="Odometer")],
    "an oven called T": [
        {"T": [85, 105, 125] * 4, "Hours to failure": AGES, "Failed": FAILED},
        "columns.time",
        named(time="Hours to failure"),
    ],
    "a meter's reading": [
        PLAIN | {"Fitted at (h)": METER, "Hours": METER + AGES},
        "columns.installed",
        named(installed="Fitted at (h)", removed="Hours"),
    ],
    "an age in years beside dates": [
        DATED | {"Removed": ENDS, "Age": (AGES / 365).round(1), "Failed": FAILED},
        "columns.installed",
        named(installed="Installed", removed="Removed"),
    ],
    "removal codes": [UNFLAGGED | {"Type": either("U", "P")}, "without_flag", flag("Type", "U")],
    "damage or none": [UNFLAGGED | {"Damage": MODES}, "columns.mode", named(mode="Damage")],
    "reasons that are the modes too": [
        UNFLAGGED | {"Ausbaugrund": REASONS},
        "without_flag",
        named(failed="Ausbaugrund", mode="Ausbaugrund") | {"read": {"failed_values": ["Leckage", "Bruch"]}},
    ],
    "a marker beside words": [
        UNFLAGGED | {"Event": 1, "Note": either("failed", "still running")},
        "columns.failed",
        flag("Note"),
    ],
    "a database's true": [UNFLAGGED | {"Failed": -FAILED}, "read.failed_values", flag("Failed", -1)],
}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_is_right_or_asked_about_and_the_same_once_pinned(export, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    columns, *question = EXPORTS[export]
    pd.DataFrame(columns).to_csv("t.csv", index=False)
    entry = {"data": "t.csv", "time_unit": "days" if "Installed" in columns else "hours"}
    assert outline(settled("life", entry, *question)) == TWELVE


@pytest.mark.parametrize(
    ("other", "question"),
    [
        ({"Lot": ["A", "B", "C"] * 4}, []),
        ({"Oven (°C)": [85, 125] * 6}, []),
        ({"Lot": ["A", "B"] * 6}, ["without_flag", {"without_flag": "failed"}]),
        ({"Coated": [0, 1] * 6}, ["without_flag", {"without_flag": "failed"}]),
    ],
)
def test_with_no_flag_a_column_of_two_values_is_a_question(other, question, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(UNFLAGGED | other).to_csv("t.csv", index=False)
    assert settled("life", {"data": "t.csv"}, *question).data.failures == 12


def test_units_with_no_flag_may_all_be_running(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(UNFLAGGED).to_csv("t.csv", index=False)
    assert outline(settled("life", {"data": "t.csv", "without_flag": "running", "shape": 2}))[:2] == (12, 0)
    with pytest.raises(InputError, match="`without_flag`"):
        reading("life", {"data": "t.csv", "guess": False} | named(time="Hours", unit="Serial"))


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda rows: rows.assign(Qty=2), "'Qty'"),
        (lambda rows: rows.drop(columns="Breakdown"), "no column 'Breakdown'"),
        (lambda rows: rows.fillna("?X"), "do not list this flag"),
        (lambda rows: rows.rename(columns={"Operating hours": "Operating days"}), "'Operating hours'"),
    ],
)
def test_a_pinned_study_stops_at_what_is_new(change, told, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(CASES / "sap_breakdown_x", tmp_path / "case"))
    entry = pinned("life", "s", entry_of("sap_breakdown_x"))[0]
    change(pd.read_csv("raw/t.csv")).to_csv("raw/t.csv", index=False)
    with pytest.raises(InputError, match=told):
        reading("life", entry)


def test_pinning_does_not_hide_a_column_that_explains_the_lives():
    entry = pinned("life", "s", {"data": str(CASES.parent / "life" / "life_stress.csv")})[0]
    (notice,) = reading("life", entry).notices
    assert (notice.code, "`columns.screen`" in notice.text) == ("unused_column_explains", True)
    entry["columns"]["screen"] = []
    assert not reading("life", entry).notices
