"""Whole studies: layouts of the table, mistakes, the stored curve and the report's section."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from tests.support import check, run_studies, write_params
from wearline import wear_study
from wearline.core.errors import InputError
from wearline.params.load import load_params
from wearline.report.blocks import Chart, DataTable, Fold
from wearline.report.sections import wear as section
from wearline.stages.common.job import Job
from wearline.storage.models import load_model
from wearline.studies.evidence import Evidence
from wearline.studies.wear.data import WearData
from wearline.wear import WearModel, unit_curve

pytestmark = pytest.mark.filterwarnings("error")
PLAIN = "unit,hours,gap\na,0,1\na,100,1.4\nb,0,1.1\nb,100,1.3\nc,0,0.9\nc,100,1.25\n"


def run(root, text, **params):
    (root / "wear.csv").write_text(text, encoding="utf-8")
    study = {"data": "wear.csv", "limits": {"gap": {"upper": 2}}, "times": [300], "draws": 200} | params
    return run_studies(root, wear={"one": study})["wear.one"]


def numbers(summary):
    return [row[key] for row in summary["reliability"] for key in ("value", "lower", "upper")]


def wide(table, names):
    sheet = table.pivot(index=["sample", "clearance"], columns="hours", values="gap")
    return sheet.set_axis(names, axis=1).reset_index()


def feature_headers(table):
    sheet = table.pivot(index="sample", columns=["clearance", "hours"], values="gap")
    return sheet.set_axis(
        [f"{name} {'after' if time else 'before'} (mm)" for name, time in sheet], axis=1
    ).reset_index()


def dated(table):
    stamps = pd.Timestamp("2024-01-05") + pd.to_timedelta(
        table["hours"] + 24 * (table["sample"] == "S2"), "h"
    )
    return table.drop(columns="hours").assign(date=stamps)


LAYOUTS = {
    "shuffled": (lambda table: table.sample(frac=1, random_state=0), {}),
    "other headers": (
        lambda table: table.set_axis(["Serial No", "Where", "Run time (h)", "Size [mm]"], axis=1),
        {},
    ),
    "a column a feature": (
        lambda table: table.pivot(index=["sample", "hours"], columns="clearance", values="gap").reset_index(),
        {},
    ),
    "before and after": (
        lambda table: wide(table, ["before", "after"]),
        {"inspections": {"before": 0, "after": 500}},
    ),
    "with hours run": (lambda table: wide(table, ["Before", "After"]).assign(hours=500), {}),
    "with a named clock": (
        lambda table: wide(table, ["x", "y"]).assign(ran=500),
        {"inspections": {"x": 0, "y": "ran"}},
    ),
    "with dates": (
        lambda table: wide(table, ["x", "y"]).assign(fitted="2024-01-01 00:00", opened="2024-01-21 20:00"),
        {"inspections": {"x": "fitted", "y": "opened"}, "time_unit": "hours"},
    ),
    "bare times": (lambda table: wide(table, ["0", "500"]), {}),
    "times in headers": (lambda table: wide(table, ["gap_0h", "gap_500h"]), {}),
    "after a time": (lambda table: wide(table, ["initial", "after 500 h"]), {}),
    "features in headers": (feature_headers, {"inspections": {"before": 0, "after": 500}}),
    "dates": (dated, {"time_unit": "hours"}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_result(tmp_path, seals, layout):
    reshape, params = LAYOUTS[layout]
    reshape(pd.read_csv(seals["data"])).to_csv(tmp_path / "sheet.csv", index=False)
    found = run_studies(tmp_path, wear={"long": seals, "other": seals | {"data": "sheet.csv"} | params})
    assert numbers(found["wear.other"]) == pytest.approx(numbers(found["wear.long"]), abs=1e-9)
    assert list(found["wear.other"]["features"]) == list("ABCD")
    told = [[row for row in each["notices"] if row["code"] != "assumed_mapping"] for each in found.values()]
    assert told[0] == told[1]


def test_a_sheet_of_one_feature_takes_its_name_from_the_limits(tmp_path):
    summary = run(tmp_path, "before,after,hours\n1,1.4,100\n1.1,1.3,100\n0.9,1.25,100\n")
    assert numbers(summary) == pytest.approx(numbers(run(tmp_path, PLAIN)))
    assert list(summary["features"]) == ["gap"]


def test_missing_readings_and_unused_columns_are_reported(tmp_path):
    text = (PLAIN + "d,0,\n").replace("\n", ",7\n").replace("gap,7", "gap,load")
    summary = run(tmp_path, text)
    assert "gap: 1 of 7 readings are missing. That leaves none for d." in summary["warnings"]
    assert any(warning.startswith("Columns not used: load") for warning in summary["warnings"])
    assert numbers(summary) == numbers(run(tmp_path, PLAIN))


@pytest.mark.parametrize(("rule", "reading"), [(None, 1.5), ("mean", 1.5), ("first", 1.4), ("last", 1.6)])
def test_repeated_readings(tmp_path, rule, reading):
    summary = run(tmp_path, PLAIN + "a,100,1.6\n", read={"duplicates": rule} if rule else {})
    assert numbers(summary) == pytest.approx(numbers(run(tmp_path, PLAIN.replace("1.4", str(reading)))))
    assert any("repeat a unit and time" in warning for warning in summary["warnings"])


def test_a_known_start_stands_for_readings_at_time_zero(tmp_path):
    later = "unit,hours,gap\na,100,1.4\nb,100,1.3\nc,100,1.25\n"
    assert numbers(run(tmp_path, later, start=1)) == numbers(run(tmp_path, later + "a,0,1\nb,0,1\nc,0,1\n"))


def test_a_destructive_test_needs_no_unit_column(tmp_path):
    rows = [f"{hours},{1 + hours * rate / 1000}" for hours in (50, 100, 200) for rate in (2, 3, 4)]
    summary = run(tmp_path, "\n".join(["hours,gap", *rows]))
    assert (summary["features"]["gap"]["model"], summary["units"]) == ("mean_variance", [])
    assert summary["median_life"]["value"] == pytest.approx(1000 / 3, rel=0.01)
    assert (tmp_path / "reports/wear/one/rul.csv").read_text().count("\n") == 1


def test_units_are_listed_by_urgency(tmp_path):
    units = run(tmp_path, PLAIN + "007,0,1\n007,100,2.2\n", horizons=[10, 5000])["units"]
    assert [row["unit"] for row in units] == ["007", "a", "c", "b"]
    assert (units[0]["beyond_limit"], units[0]["rul_q95"], units[0]["p_fail_10"]) == (True, 0, 1)
    assert units[1]["rul_median"] == pytest.approx(150, rel=0.05)  # 0.6 to go at 0.004 an hour
    assert units[1]["p_fail_10"] < 0.001 < 0.999 < units[1]["p_fail_5000"]


def test_temperature_scales_agree(tmp_path):
    def text(column, convert):
        runs = enumerate([(80, 1), (80, 1.2), (100, 2), (100, 2.3), (120, 4.4), (120, 3.9)])
        rows = [
            f"u{n},{hours},{n / 50 + rate * hours / 1000},{convert(heat)}"
            for n, (heat, rate) in runs
            for hours in (0, 300)
        ]
        stress = {"column": column, "law": "arrhenius", "use": convert(70)}
        return run(tmp_path, "\n".join([f"unit,hours,gap,{column}", *rows]), stress=stress, times=[2500])

    celsius = text("temp_C", float)
    assert numbers(text("kelvin", lambda heat: heat + 273.15)) == pytest.approx(numbers(celsius))
    assert numbers(text("T (°F)", lambda heat: heat * 1.8 + 32)) == pytest.approx(numbers(celsius))
    assert any("outside the tested levels" in warning for warning in celsius["warnings"])


LOADED = PLAIN.replace("\n", ",7\n").replace("gap,7", "gap,load")


@pytest.mark.parametrize(
    ("text", "params", "message"),
    [
        (PLAIN, {"limits": {}}, "no limit is stated"),
        (PLAIN, {"limits": {"gapp": {"upper": 2}}}, "Did you mean 'gap'"),
        (PLAIN, {"limits": {"gap": {"lower": 2, "upper": 1}}}, "`lower` must be below"),
        (PLAIN, {"model": "linear"}, "wear.csv: feature 'gap': `linear` cannot be fitted"),
        (PLAIN, {"draws": 10**9}, "draws"),
        (PLAIN.replace("b,100", "b,-100"), {}, "row 5, column 'hours': a time cannot be negative"),
        (PLAIN.replace("1.3", "worn"), {}, "row 5, column 'gap'"),
        (PLAIN + "a,100,1.6\n", {"read": {"duplicates": "error"}}, "row 8: this unit and time has two"),
        ("unit,before,after\na,1,2\nb,1,3\n", {}, "inspections: {before: 0, after: 500}"),
        ("unit,gap_1,gap_2\na,1,2\nb,1,3\n", {}, "look like a count"),
        ("unit,0 h,5 days,9 cycles\na,1,2,3\nb,1,3,4\n", {}, "do not convert"),
        ('unit,0 h,"1,000 h"\na,1,2\nb,1,3\n', {}, "unclear"),
        ("case,hours,tool_wear\n1,0,1\n1,5,2\n2,0,1\n2,5,3\n", {"limits": {"upper": 4}}, "columns.unit"),
        (LOADED, {"stress": {"column": "load", "law": "power", "use": 1}}, "one stress level"),
        (
            LOADED.replace("1.3,7", "1.3,8"),
            {"stress": {"column": "load", "law": "power", "use": 1}},
            "unit 'b' changes",
        ),
        (LOADED, {"stress": {"column": "load", "law": "arrhenius", "use": 1}}, "stress.unit"),
    ],
)
def test_mistakes_are_refused_before_fitting(tmp_path, text, params, message):
    (tmp_path / "wear.csv").write_text(text)
    write_params(tmp_path, wear={"one": {"data": "wear.csv", "limits": {"gap": {"upper": 2}}} | params})
    with pytest.raises(InputError) as refusal:
        check(Job("wear", "one", tmp_path), load_params(tmp_path / "params.yaml").study("wear", "one"))
    assert message in str(refusal.value)


def test_the_stored_curve_serves_other_mission_times(tmp_path, seals):
    run_studies(tmp_path, wear={"seals": seals | {"origin": "constructed", "draws": 1000}})
    evidence = load_model(tmp_path / "models" / "wear" / "seals" / "curve.json", Evidence)
    at = [0.01, 3, 77, 333, 4321, 1e6]
    exact = run_studies(tmp_path, wear={"other": seals | {"times": at}})["wear.other"]["reliability"]
    np.testing.assert_allclose(evidence.curve.failure(at), [1 - row["value"] for row in exact], rtol=2e-3)
    assert (evidence.origins, evidence.studies) == (["constructed"], ["wear.seals"])
    assert len(evidence.curve.hazard_draws) == 1000


def test_the_section_leads_with_the_answer(tmp_path, seals):
    summary = run_studies(tmp_path, wear={"seals": seals | {"model": "auto", "time_unit": "hours"}})[
        "wear.seals"
    ]
    built = section.build(summary, json.loads((tmp_path / "reports/wear/seals/details.json").read_text()))
    assert built.headline.startswith("90 % of units stay within limits for 390 hours")
    assert built.attention
    detail = next(block for block in built.blocks if isinstance(block, Fold)).blocks
    assert "Residuals over time" in [block.title for block in detail if isinstance(block, Chart)]
    assert any(
        block.caption.startswith("Models compared") for block in detail if isinstance(block, DataTable)
    )


def test_the_linked_curve_and_the_lives_ignore_the_reporting_times(seals):
    keys = {key: value for key, value in seals.items() if key != "times"}
    plain, other = wear_study(**keys), wear_study(**keys, times=[10, 777, 1e12], horizon=123)
    np.testing.assert_equal(asdict(other.curve), asdict(plain.curve))
    assert other.summary()["reliable_life"] == plain.summary()["reliable_life"]


def test_features_in_one_study_give_the_limits_of_a_system_of_them(tmp_path, seals):
    keys = seals | {"draws": 2000, "times": [300], "confidence": 0.8}
    alone = {name: keys | {"limits": {name: limits}} for name, limits in seals["limits"].items()}
    (tmp_path / "modes.csv").write_text("mode,probability\nother,1e-9\n")
    linked = {name: f"wear.{name}" for name in alone}
    entry = {"data": "modes.csv", "linked": linked, "mission_time": 300, "confidence": 0.9}
    system = run_studies(tmp_path, wear=alone, systems={"all": entry})["systems.all"]
    together = wear_study(**keys).summary()["reliability"][0]
    assert 1 - system["prior_lower"] == pytest.approx(1 - together["lower"], rel=0.07)


def test_a_unit_curve_agrees_with_rul_csv(tmp_path, seals):
    run_studies(tmp_path, wear={"seals": seals | {"horizons": [200, 1e6], "draws": 1000}})
    table = pd.read_csv(tmp_path / "reports/wear/seals/rul.csv")
    assert table["replace_by"].tolist() == pytest.approx((table["time"] + table["next_inspection"]).tolist())
    model = load_model(tmp_path / "models/wear/seals/model.json", WearModel)
    data = load_model(tmp_path / "data/processed/wear/seals/data.json", WearData)
    for row in table.itertuples():
        curve = unit_curve(model, data.features, row.unit)
        assert curve.failure([200, 1e6]) == pytest.approx([row.p_fail_200, row.p_fail_1000000], abs=2e-3)
        assert curve.failure_draws(200).mean() == pytest.approx(row.p_fail_200, abs=0.01)
    with pytest.raises(InputError, match="no unit is named 'S9'"):
        unit_curve(model, data.features, "S9")
