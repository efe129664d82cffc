"""What a wear table's columns mean: read rightly, or asked about. A pinned study reads the same."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
import yaml

from tests.support import CHECKOUT
from tests.wear.exports import (
    AGE,
    DATE,
    FOUND,
    GAP,
    LEFT,
    NOISE,
    RAN,
    TOTAL,
    UNIT,
    VISIT,
    by_unit,
    by_visit,
    each_unit,
    long,
    reading_rows,
    run_rows,
    visit_rows,
)
from wearline.core.errors import InputError
from wearline.params.wear import WearStudy
from wearline.studies.source import Source

CASES = CHECKOUT / "tests" / "cases"
SERIALS = list(UNIT[::5])
NAMES = ["Ada", "Bea", "Cleo", "Dora", "Eva", "Fay"]


def reading(root, entry):
    return Source("wear.s", root).read(WearStudy.model_validate(entry))


def merged(entry, keys):
    return entry | {
        key: entry.get(key, {}) | new if isinstance(new, dict) else new for key, new in keys.items()
    }


def pinned(root, entry):
    found = reading(root, entry)
    found.refuse_questions()
    return found.mapping.added_to(entry | {"guess": False})


def settled(root, entry, remedy=None):
    """The features, after any remedy. Without it there must be a question that names its key."""
    if remedy:
        key, value = next(iter(remedy.items()))
        named = f"{key}.{next(iter(value))}" if key in ("columns", "read") else key
        with pytest.raises(InputError, match=f"`{named}[`:]"):
            pinned(root, entry)
        entry = merged(entry, remedy)
    guessed = reading(root, entry)
    stated = reading(root, pinned(root, entry))
    assert not stated.mapping.choices
    np.testing.assert_equal(asdict(stated.data), asdict(guessed.data))
    return guessed.data.features


def written(root, table, **keys):
    if isinstance(table, dict):
        with pd.ExcelWriter(root / "t.xlsx") as book:
            for name, sheet in table.items():
                sheet.to_excel(book, sheet_name=name, index=False)
    else:
        table.to_csv(root / "t.csv", index=False)
    return {"data": "t.xlsx" if isinstance(table, dict) else "t.csv", "limits": {"upper": 0.5}} | keys


def shared_case(folder):
    (entry,) = yaml.safe_load((folder / "params.yaml").read_text("utf-8"))["wear"].values()
    return entry


@pytest.mark.parametrize(
    ("name", "remedy", "names", "units", "readings", "ages"),
    [
        ("clock_positions_named", None, ["0°", "180°", "270°", "90°"], 6, 30, (0, 2000)),
        ("hardness_h_and_passes", None, ["Wear"], 6, 30, (0, 2000)),
        ("install_date_and_date", None, ["Clearance"], 6, 30, (676, 1076)),
        ("lm80", None, ["value"], 6, 24, (0, 3000)),
        ("oil_report", {"columns": {"time": "Oil Hours"}}, ["Fe"], 6, 30, (0, 2000)),
        ("oil_sample_column", None, ["Fe (ppm)"], 6, 30, (0, 2000)),
        ("pos_in_name_x_y", None, ["VB"], 6, 30, (0, 20)),
        ("ut_nominal_thickness", None, ["UT (mm)"], 6, 30, (0, 10)),
    ],
)
def test_the_cases_of_meanings(name, remedy, names, units, readings, ages):
    folder = CASES / "meanings" / name
    features = settled(folder, shared_case(folder), remedy)
    assert names in (None, [each.name for each in features])
    for each in features:
        assert (len(set(each.units)), len(each.values)) == (units, readings)
        assert ages in (None, (each.times.min(), each.times.max()))


def more(table, **columns):
    """With columns in front, whose headings have spaces for underscores."""
    return pd.DataFrame({name.replace("_", " "): cells for name, cells in columns.items()}).join(table)


PLAIN = long("Pump", "Hours", "Clearance")
GAPS = {"limits": {"Gap": {"upper": 0.5}}}
HISTORIES = {
    "a row number": (more(PLAIN, No=range(1, 31)),),
    "a record id": (more(PLAIN, ID=range(700, 730)),),
    "a lab number": (more(long("Asset", "Hours", "Wear"), Sample_ID=[f"L{n}" for n in range(30)]),),
    "a reading's number": (more(long("Serial", "Hours", "VB"), Reading=VISIT + 1),),
    "an inspection's number": (more(long("Serial", "Hours", "Gap (mm)"), Inspection_no=VISIT + 1),),
    "a speed": (more(PLAIN, Speed_rpm=NOISE * 70),),
    "a limit beside it": (more(long("Tag", "Hours", "Actual"), Max_clearance=[0.5] * 30),),
    "a design value": (more(long("Tag", "Hours", "Meas."), Design_gap=each_unit([0.1, 0.11])),),
    "a first reading beside it": (more(long("Tag", "Hours", "Now"), Initial_gap=each_unit(GAP[::5])),),
    "a temperature called T": (long("Unit", "Hours", "Wear", **{"T (°C)": NOISE}),),
    "a height called H": (long("Unit", "Laufzeit", "Wear", **{"H (mm)": NOISE}),),
    "a planned interval": (more(long("Unit", "Shots", "Wear"), Interval=[500] * 30),),
    "a year of make": (more(long("Unit", "Landings", "Wear"), Year=each_unit([2015, 2018])),),
    "a date beside hours": (more(PLAIN, Date=DATE),),
    "a date beside a meter": (more(long("Pump", "Pump hours", "Gap"), Date=DATE),),
    "a time of day": (more(PLAIN, Date=DATE, Time=[f"{8 + n % 9}:30" for n in range(30)]),),
    "a next due date": (more(PLAIN, Date=DATE, Next_inspection_date=np.roll(DATE, -1)),),
    "a site": (more(PLAIN, Location=each_unit(["North", "South"])),),
    "an inspector": (more(PLAIN, Inspector=np.resize(["AB", "CD", "EF"], 30)),),
    "a condition in words": (more(PLAIN, Condition=np.resize(["good", "good", "fair", "fair", "poor"], 30)),),
    "a design life": (more(PLAIN, Life=each_unit([8000, 9000])),),
    "a run for each reading": (more(PLAIN, Run=VISIT + 1),),
    "a unit of measure called Unit": (more(long("Equipment", "Hours", "Value"), Unit=["mm"] * 30),),
    "a part number": (more(long("Serial number", "Hours", "Gap"), Part_number=["7710-A"] * 30),),
    "one component": (more(long("Asset ID", "Hours", "Gap"), Component=["Impeller"] * 30),),
    "a wear rate": (more(long("Unit", "Hours", "Wear"), Wear_rate=(GAP / (AGE + 1)).round(6)),),
    "a measured load": (more(long("Unit", "Hours", "Wear"), Measured_load=NOISE),),
    "German": (long("Pumpe", "Betriebsstunden", "Spalt [mm]"),),
    "French": (long("N° de série", "Heures", "Jeu (mm)"),),
    "a limit that names it": (long("Unit", "Hours", "Gap", Vibration=NOISE), GAPS),
    "a characteristic": (
        pd.concat([more(long("S/N", "Hours", "Result"), MIC=[name] * 30) for name in ("Gap", "Runout")]),
        GAPS,
    ),
    "newest first": (PLAIN[::-1],),
    "by time": (long("Unit", "Passes", "Wear").sort_values("Passes"),),
    "hours in headings": (by_visit("Serial", "{} hrs", Batch=[1, 1, 1, 2, 2, 2]),),
    "a feature in them": (by_visit("Serial", "Gap @ {} h", Limit=[0.5] * 6),),
    "columns by letter": (by_unit("Hours", [f"Pump {letter}" for letter in "ABCDEF"]),),
    "columns by tag": (by_unit("Hours", SERIALS),),
    "columns with a measure": (by_unit("Hours", [f"Specimen {n} (mm)" for n in range(1, 7)]),),
    "a sheet each": ({name: rows.drop(columns="Pump") for name, rows in PLAIN.groupby("Pump")},),
    "sheets and a cover": (
        {"Limits": pd.DataFrame({"what": ["gap"], "most": [0.5]})}
        | {name: rows.drop(columns="Pump") for name, rows in PLAIN.groupby("Pump")},
    ),
    "a sheet for each feature": (
        {"Gap": long("Pump", "Hours", "mm"), "Play": long("Pump", "Hours", "mm")},
        GAPS,
    ),
    "hours in the study's unit": (more(PLAIN, Cycles=AGE * 3 + VISIT**2), {"time_unit": "hours"}),
    "hours and starts": (more(PLAIN, Cycles=AGE * 3 + VISIT**2), {}, {"columns": {"time": "Hours"}}),
    "two gaps": (more(PLAIN, Axial_gap=GAP * 1.2), {}, {"columns": {"value": "Clearance"}}),
    "two unnamed": (long("Unit", "Hours", "VB", KT=GAP / 2), {}, {"columns": {"value": "VB"}}),
    "two sides": (
        pd.concat([more(long("Unit", "Hours", "Gap"), End=[name] * 30) for name in ("DE", "NDE")]),
        {},
        {"columns": {"feature": "End"}},
    ),
    "columns by name": (by_unit("Hours", NAMES), {}, {"columns": {"units": NAMES}}),
    "hours between readings": (
        long("Unit", None, "Gap", **{"Hours since last inspection": 500 * (VISIT > 0)}),
        {},
        {"time_is": "interval"},
    ),
    "a sheet for each year": (
        {"2023": PLAIN[VISIT < 3], "2024": PLAIN[VISIT >= 3]},
        {},
        {"sheets": "all"},
    ),
}


def read_export(root, table, keys=None, remedy=None):
    return settled(root, written(root, table, **keys or {}), remedy)[0]


@pytest.mark.parametrize("name", HISTORIES)
def test_ordinary_exports_of_histories(tmp_path, name):
    gap = read_export(tmp_path, *HISTORIES[name])
    assert (len(set(gap.units)), gap.times.tolist(), gap.renewed_at) == (6, AGE.tolist(), None)
    assert gap.values == pytest.approx(GAP)


HOURS = {"time_unit": "hours"}
CONDITIONS = reading_rows(unit="Serial", total="Hours", condition="Condition", gap="Tip")
RUNS = {
    "as found and as left": (CONDITIONS,),
    "shuffled": (CONDITIONS.sample(frac=1, random_state=0),),
    "capitals": (
        reading_rows("As-Left", "As-Found", unit="ESN", total="TSN (h)", condition="State", gap="Tip"),
    ),
    "initials": (reading_rows("AL", "AF", unit="Serial", total="Hours", condition="Type", gap="Tip"),),
    "strip and build": (
        reading_rows("Build", "Strip", unit="Serial", total="Hours", condition="At", gap="Tip"),
    ),
    "before and after an overhaul": (
        reading_rows("after", "before", unit="Serial", total="Hours", condition="When", gap="Tip"),
    ),
    "before and after a run": (
        reading_rows("before", "after", unit="Serial", total="Hours", condition="When", gap="Tip"),
    ),
    "unknown words": (
        reading_rows("Einbau", "Ausbau", unit="Serial", total="Hours", condition="Z", gap="Tip"),
    ),
    "no condition": (reading_rows(unit="Serial", total="Hours", gap="Tip"),),
    "an hour later": (reading_rows(unit="Serial", later="Hours", gap="Tip"),),
    "runs by number": (reading_rows(unit="Serial", run="Run", total="Hours", gap="Tip"),),
    "runs on their own clock": (reading_rows(unit="Serial", run="Overhaul no.", ran="Hours", gap="Tip"),),
    "a clock that starts again": (reading_rows(unit="Serial", ran="Hours since overhaul", gap="Tip"),),
    "conditions on that clock": (reading_rows(unit="Serial", ran="Hours", condition="Condition", gap="Tip"),),
    "all of them": (
        reading_rows(
            unit="Serial",
            run="Overhaul",
            total="TSN",
            ran="TSO",
            condition="Condition",
            date="Date",
            gap="Tip",
        ),
    ),
    "numbered visits": (
        reading_rows(unit="Serial", visit="Shop visit", total="Hours", condition="Condition", gap="Tip"),
    ),
    "numbered visits on the run's clock": (
        reading_rows(unit="Serial", visit="Overhaul", ran="Hours run", condition="Condition", gap="Tip"),
    ),
    "work orders": (
        reading_rows(unit="Serial", order="Work order", total="Hours", condition="Condition", gap="Tip"),
    ),
    "two clocks": (reading_rows(unit="Serial", total="Engine hours", ran="Seal hours", gap="Tip"),),
    "dates": (reading_rows(unit="Serial", date="Date", condition="Condition", gap="Tip"), HOURS),
    "dates of fitting": (reading_rows(unit="Serial", fitted="Fitted", date="Date", gap="Tip"), HOURS),
    "a sheet each": ({name: rows.drop(columns="Serial") for name, rows in CONDITIONS.groupby("Serial")},),
    "a row a run": (
        run_rows(unit="Serial", run="Overhaul", ran="Hours", left="Tip before", found="Tip after"),
    ),
    "unnumbered runs": (run_rows(unit="Serial", ran="Running hours", left="Before", found="After"),),
    "runs by total time": (
        run_rows(unit="Serial", run="Run", total="Total hours", left="New", found="Worn"),
    ),
    "runs with both clocks": (
        run_rows(
            unit="Serial", total="Total hours", ran="Hours since overhaul", left="As left", found="As found"
        ),
    ),
    "runs as built": (run_rows(unit="Serial", ran="Hours", left="Tip as built", found="Tip as found"),),
    "runs between two meters": (
        run_rows(
            unit="Serial", began="Hours at install", total="Hours at removal", left="Before", found="After"
        ),
    ),
    "runs between two dates": (
        run_rows(unit="Serial", fitted="Installed", date="Removed", left="Before", found="After"),
        HOURS,
    ),
    "a row a visit": (visit_rows(unit="Serial", total="Hours", found="Tip as found", left="Tip as left"),),
    "numbered rows of visits": (
        visit_rows(unit="Serial", visit="Overhaul", ran="Hours", found="As found", left="As left"),
    ),
    "visits with both clocks": (
        visit_rows(unit="Serial", total="TSN", ran="TSO", found="Tip AF", left="Tip AL"),
    ),
    "visits before and after": (visit_rows(unit="Serial", total="Hours", found="Before", left="After"),),
}


@pytest.mark.parametrize("name", RUNS)
def test_ordinary_exports_of_overhauls(tmp_path, name):
    tip = read_export(tmp_path, *RUNS[name])
    assert len(set(tip.units)) == 5
    assert tip.values == pytest.approx(np.column_stack([LEFT, FOUND]).ravel())
    assert tip.renewed_at == pytest.approx((TOTAL - RAN).repeat(2), abs=1.01)
    assert tip.times == pytest.approx(np.column_stack([TOTAL - RAN, TOTAL]).ravel(), abs=1.01)


@pytest.mark.parametrize(
    "headings",
    [
        {"run": "Overhaul", "total": "Total hours", "ran": "Hours since overhaul"},
        {"run": "Overhaul", "total": "Hours"},
        {"run": "Overhaul", "ran": "Hours"},
        {"total": "TSN", "ran": "TSO"},
        {"ran": "Hours since overhaul"},
    ],
)
def test_readings_as_found_alone_need_the_start(tmp_path, headings):
    tip = read_export(tmp_path, run_rows(unit="Serial", **headings, found="Tip"), {}, {"start": 0.3})
    assert (tip.times - tip.renewed_at).tolist() == np.column_stack([0 * RAN, RAN]).ravel().tolist()
    assert tip.values.tolist() == np.column_stack([np.full(15, 0.3), FOUND]).ravel().tolist()


def test_a_part_that_goes_back_in_as_found_keeps_its_age(tmp_path):
    table = CONDITIONS.copy()
    table.loc[2:3, "Tip"] += FOUND[0] - LEFT[1]
    tip = read_export(tmp_path, table)
    assert tip.renewed_at[:6].tolist() == [0, 0, 0, 0, TOTAL[1], TOTAL[1]]


def test_a_run_whose_start_is_not_recorded_is_left_out(tmp_path):
    table = run_rows(unit="Serial", run="Overhaul", total="Total hours", left="Before", found="After")[1:]
    found = reading(tmp_path, written(tmp_path, table))
    assert found.data.features[0].values[:2].tolist() == [LEFT[2], FOUND[2]]
    assert "run_without_start" in [notice.code for notice in found.notices]


def test_a_file_for_each_unit(tmp_path):
    for name, rows in PLAIN.groupby("Pump"):
        rows.drop(columns="Pump").to_csv(tmp_path / f"{name}.csv", index=False)
    (gap,) = settled(tmp_path, {"data": ".", "limits": {"upper": 0.5}}, {"columns": {"unit": "file"}})
    assert (gap.units.tolist(), gap.values.tolist()) == (UNIT.tolist(), GAP.tolist())


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        (PLAIN, PLAIN.assign(Load=7), "do not list 'Load'"),
        (PLAIN, PLAIN.rename(columns={"Hours": "Days"}), "no column 'Hours'"),
        (
            by_visit("Serial", "{} h"),
            by_visit("Serial", "{} h").assign(**{"2500 h": 1}),
            "do not list '2500 h'",
        ),
        (CONDITIONS, CONDITIONS.replace({"Condition": {"as left": "rebuilt?"}}), "`conditions`"),
    ],
)
def test_a_pinned_study_stops_at_what_is_new(tmp_path, before, after, message):
    entry = pinned(tmp_path, written(tmp_path, before))
    written(tmp_path, after)
    with pytest.raises(InputError, match=message):
        reading(tmp_path, entry)


def test_the_keys_of_a_teardown_are_enough_without_guessing(tmp_path):
    table = reading_rows(unit="Serial", run="Overhaul", ran="Hours", condition="Condition", gap="Tip")
    columns = {"unit": "Serial", "time": "Hours", "life": "Overhaul", "condition": "Condition"}
    entry = written(tmp_path, table, guess=False, columns=columns, limits={"Tip": {"upper": 0.5}})
    assert reading(tmp_path, entry).data.features[0].renewed_at.tolist() == (TOTAL - RAN).repeat(2).tolist()
