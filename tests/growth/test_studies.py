import math

import pytest

from tests.support import EXAMPLES, STORED, cautions, check, run_studies
from wearline.core.errors import InputError
from wearline.growth import predict, track
from wearline.params.growth import GrowthStudy
from wearline.report.blocks import Heading
from wearline.report.sections.growth import build
from wearline.stages.common.job import Job
from wearline.storage.files import read_json
from wearline.storage.models import load_model
from wearline.studies.growth.data import GrowthModel

HEADER = "cause,kind,probability,rate,fix_probability,stress,symptom"
FIFTY = [{"tests": 50}]
PUMP = {
    "data": str(EXAMPLES / "pump_growth"),
    "causes": "large_pump_causes.csv",
    "mission_time": 200,
    "plan": [{"tests": 60}],
    "goal": 0.95,
    "cost_per_test": 100,
    "designs": {"large": {}, "small": {"causes": "small_pump_causes.csv", "units": 4, "cost_per_test": 40}},
    "allocation": {
        "budget": 3000,
        "categories": {"rig": {"cost": 20, "exposes": ["leak"]}, "all": {"cost": 100}},
    },
    "end_time": 12000,
}


def run(root, rows, **params):
    (root / "causes.csv").write_text("\n".join([HEADER, *rows]))
    return run_studies(root, growth={"g": {"data": "causes.csv", "plan": FIFTY} | params})["growth.g"]


def section(root):
    reports = Job("growth", "g", root).reports
    return build(read_json(reports / "summary.json"), read_json(reports / "details.json"))


@pytest.mark.parametrize(
    ("causes", "plan", "published"),
    [
        ([(0.05, 0.5)], FIFTY, "0.014"),
        ([(0.1, 0.5)], FIFTY, "0.0077"),
        ([(0.1, 0.25)], FIFTY, "0.0282"),
        ([(0.1, 0.25), (0.05, 0.25)], FIFTY, "0.0553"),
        ([(0.025, 0.75)], FIFTY, "0.0097"),
        ([(0.025, 0.75)], [{"tests": 25}, {"tests": 25, "stress": 2}], "0.0060"),
    ],
)
def test_table_one_of_clark_and_haigler(tmp_path, causes, plan, published):
    rows = [f"c{i},start,{chance},,{fix},," for i, (chance, fix) in enumerate(causes)]
    summary = run(tmp_path, rows, plan=plan, fix_factor_two=0.5)
    assert round(summary["failure_probability"], len(published) - 2) == float(published)
    assert cautions(summary) == []


def test_stress_by_cause_symptom_and_block_multiply(tmp_path):
    rows = ["a,start,0.01,,0.5,2,leak", "b,start,0.01,,0.5,,leak", "c,start,0.01,,0.5,,fire"]
    plan = [{"tests": 50, "stress": {"b": 5, "leak": 3}, "exposes": ["leak"]}]
    summary = run(tmp_path, rows, plan=plan, fix_factor_two=1)
    left = {"a": 0.97**50, "b": 0.975**50, "c": 1}
    assert {row["cause"]: row["remaining"] for row in summary["causes"]} == pytest.approx(left)
    leak = 1 - (1 - 0.01 * left["a"]) * (1 - 0.01 * left["b"])
    assert [(row["symptom"], row["probability"]) for row in summary["symptoms"]] == [
        ("fire", pytest.approx(0.01)),
        ("leak", pytest.approx(leak)),
    ]


def test_results_ignore_row_order_and_time_unit(tmp_path):
    def result(per_second, order):
        rows = ["a,start,0.1,,0.5,,", f"b,mainstage,,{0.002 / per_second},0.4,,", "c,Main stage,0.1,,0.3,,"]
        plan = [{"tests": 30, "duration": 50 * per_second}]
        return run(tmp_path, rows[::order], plan=plan, mission_time=100 * per_second)

    plain, changed = result(1, 1), result(1000, -1)
    assert plain["initial_failure_probability"] == pytest.approx(1 - 0.81 * math.exp(-0.2))
    assert changed["failure_probability"] == pytest.approx(plain["failure_probability"])
    assert changed["simulation"] == pytest.approx(plain["simulation"])


@pytest.mark.parametrize(("fix", "words"), [(0, "never fix a"), (1e-4, "within 200 tests")])
def test_an_unreachable_goal_is_stated(tmp_path, fix, words):
    summary = run(tmp_path, [f"a,start,0.1,,{fix},,"], goal=0.99, max_tests=200)
    assert summary["goal"]["tests"] is None
    assert words in cautions(summary)[0]
    assert "out of reach" in section(tmp_path).headline


def test_the_example_has_every_part(tmp_path):
    summary = run_studies(tmp_path, growth={"g": PUMP})["growth.g"]
    large, small = (design["goal"] for design in summary["designs"])
    assert large == summary["goal"]
    assert small["cost"] == 40 * small["tests"]
    assert 2980 < sum(category["cost"] for category in summary["allocation"]["categories"]) <= 3000
    assert summary["tracking"]["beta_lower"] < 0.62 < summary["tracking"]["beta_upper"]  # as simulated
    assert len([block for block in section(tmp_path).blocks if isinstance(block, Heading)]) == 4


def test_check_describes_without_writing(tmp_path):
    lines = check(Job("growth", "g", tmp_path), GrowthStudy(**PUMP))
    assert "Prediction: 4 start and 4 mainstage causes, 60 tests" in lines
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("row", "params", "message"),
    [
        ("a,start,1.2,,0.5,,", {}, "row 3, column 'probability'"),
        ("a,start,-0.1,,0.5,,", {}, "row 3, column 'probability'"),
        ("a,start,0.1,,50,,", {}, "row 3, column 'fix_probability'"),
        ("a,start,0.6,,0.5,2,", {}, "row 3.*2 × 0.6"),
        ("a,start,0.6,,0.5,,", {"plan": [{"tests": 1}, {"tests": 1, "stress": 2}]}, "row 3.*block 2"),
        ("a,start,,0.1,0.5,,", {}, "row 3.*no rate"),
        ("a,mainstage,0.1,0.1,0.5,,", {}, "row 3.*probability or a rate"),
        ("a,later,0.1,,0.5,,", {}, "row 3.*start or mainstage"),
        ("zed,start,0.1,,0.5,,", {}, "row 3.*twice"),
        ("", {"plan": [{"tests": 1, "exposes": ["zedd"]}]}, "Did you mean 'zed'"),
        ("", {"plan": [{"tests": 1, "duration": 5}]}, "mission_time"),
        ("", {"plan": [{"tests": 1, "cost": 5}, {"tests": 1}]}, "only some blocks"),
        ("", {"plan": [{"tests": 15_000}] * 2}, "20,000"),
        ("", {"fix_factor_three": 0.9}, "cannot exceed"),
        ("", {"allocation": {"budget": 1e9, "categories": {"a": {"cost": 1}}}}, "20,000"),
    ],
)
def test_bad_input_is_refused_before_fitting(tmp_path, row, params, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, ["zed,start,0.1,,0.5,,", row], **params)
    assert not (tmp_path / "data" / "processed" / "growth").exists()


def test_scales_and_units_are_honoured_and_columns_accounted_for(tmp_path):
    rows = "cause,probability (%),rate (per day),fix (%),owner,lot\na,0.5,,50,x,1\nb,,0.24,50,y,2\n"
    (tmp_path / "causes.csv").write_text(rows)
    study = {"data": "causes.csv", "mission_time": 2, "time_unit": "hours", "columns": {"ignore": ["lot"]}}
    found = run_studies(tmp_path, growth={"g": study})["growth.g"]
    assert found["reliability"][0]["overall"] == pytest.approx(0.995 * math.exp(-0.02))
    assert any("not used: owner." in warning for warning in found["warnings"])


def test_a_headers_unit_reaches_the_results(tmp_path):
    (tmp_path / "log.csv").write_text("Cumulative time (days),status\n1,closed\n3,closed\n7,open\n20,open\n")
    study = {"data": "log.csv", "columns": {"ignore": ["status"]}}
    found = run_studies(tmp_path, growth={"days": study, "hours": study | {"time_unit": "hours"}})
    days, hours = (found[f"growth.{unit}"] for unit in ("days", "hours"))
    assert (days["time_unit"], hours["time_unit"]) == ("days", "hours")
    assert (days["tracking"]["end_time"], hours["tracking"]["end_time"]) == (20, 480)


def test_a_stored_model_opens_and_predicts_again():
    model = load_model(STORED / "v1" / "growth" / "model.json", GrowthModel)
    development = model.inputs.development
    assert predict(development.causes, development.programme).overall == pytest.approx(
        model.prediction.overall
    )
    assert track(model.inputs.failure_times, model.inputs.end_time).mtbf == pytest.approx(model.tracking.mtbf)
