import math
import shutil

import numpy as np
import pytest
from scipy import stats

from tests.support import EXAMPLES, STORED, check, ingest, run_step, run_studies
from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.core.notices import warning
from wearline.params.systems import SystemStudy
from wearline.report.blocks import BlockDiagram
from wearline.report.sections.systems import build
from wearline.stages.common.job import Job
from wearline.storage.files import read_json
from wearline.storage.models import load_model, save_model
from wearline.studies.evidence import Evidence
from wearline.studies.systems.data import SystemModel
from wearline.system import assess

ENGINE = {
    "data": EXAMPLES / "engine",
    "shapes": {"early": 1.5, "middle": 2.0, "mid_late": 2.5, "late": 3.0},
    "mission_time": 300,
    "confidence": 0.7,
    "test_columns": {"ignore": ["test_type"]},
}
MODES = "mode,probability,upper_limit\na,0.001,0.003\n"


def run(root, files=(), **params):
    (root / "in").mkdir(exist_ok=True)
    for name, text in dict(files).items():
        (root / "in" / f"{name}.csv").write_text(text)
    return run_studies(root, systems={"s": {"data": "in"} | params})["systems.s"]


def section(root):
    reports = Job("systems", "s", root).reports
    return build(read_json(reports / "summary.json"), read_json(reports / "details.json"))


def drawing(root):
    return next(block.top for block in section(root).blocks if isinstance(block, BlockDiagram))


def test_shapes_sorted_by_a_yaml_writer_keep_the_stages_in_order(tmp_path):
    summary = run(tmp_path, **ENGINE | {"shapes": dict(sorted(ENGINE["shapes"].items()))})
    assert [stage["name"] for stage in summary["stages"]] == list(ENGINE["shapes"])
    assert any("alphabetical" in sentence for sentence in summary["warnings"])


def test_engine_against_tan_et_al(tmp_path):
    files = {path.stem: path.read_text() for path in (EXAMPLES / "engine").glob("*.csv")}
    files["engine_tests"] += "late,ground,900,1,0\n"  # Table 3 counts one test more than Table 2 lists
    summary = run(tmp_path, files, **ENGINE | {"data": "in"})
    column = {key: [stage[key] for stage in summary["stages"]] for key in summary["stages"][0]}
    assert column["scale"] == pytest.approx([3898.84, 3600.06, 3100.26, 2733.18], abs=0.01)
    assert column["test_point"] == pytest.approx([0.978882, 0.993080, 0.997091, 0.998678], abs=1e-6)
    assert column["test_lower"] == pytest.approx([0.949269, 0.983204, 0.992920, 0.996780], abs=1e-6)
    assert column["fused_lower"] == pytest.approx([0.977377, 0.990558, 0.995250, 0.997551], abs=1e-3)
    assert summary["prior_lower"] == pytest.approx(0.982142, abs=2e-3)
    ranking = "Q1 W3 T1 FM2 FM4 T2 FM6 Z3 W1 FM3 FM1 Z5 F1 FM5 Z4 Z1 Z2 W2 Q2 F2"
    assert " ".join(item["mode"] for item in summary["importance"]) == ranking
    shares = [item["share"] for item in summary["importance"][:5]]
    assert shares == pytest.approx([0.479, 0.391, 0.0922, 0.0210, 0.00986], rel=0.01)
    assert [notice["code"] for notice in summary["notices"]] == ["assumed_mapping"]
    assert "Work on Q1" in section(tmp_path).headline


def test_results_ignore_row_order_and_time_unit(tmp_path):
    files = {}
    for path in (EXAMPLES / "engine").glob("*.csv"):
        header, *rows = path.read_text().replace("900,", "15,").replace("300,", "5,").splitlines()
        files[path.stem] = "\n".join([header, *rows[::-1]]).replace("520,", f"{520 / 60},")
    plain = run(tmp_path, **ENGINE)
    changed = run(tmp_path, files, **ENGINE | {"data": "in", "mission_time": 5})
    assert changed["importance"] == plain["importance"]
    for key in ("test_lower", "fused_lower"):
        assert [s[key] for s in changed["stages"]] == pytest.approx([s[key] for s in plain["stages"]], 1e-12)


def test_each_kind_of_evidence_against_its_formula(tmp_path):
    modes = (
        "mode,rate,trials,failures,test_time,total_time,shape,stress_mean,stress_sd,strength_mean,strength_sd\n"
        "rate,1e-4,,,,,,,,,\nvalve,,30,1,,,,,,,\nvalve,,20,1,,,,,,,\npump,,,2,,5000,,,,,\n"
        "seal,,4,1,200,,2,,,,\nseal,,1,0,300,,2,,,,\nbolt,,,,,,,10,3,25,4\n"
    )
    summary = run(tmp_path, {"modes": modes}, mission_time=100)
    hazards = {"rate": 0.01, "pump": 0.04, "seal": 1 / 25}
    expected = {name: 1 - math.exp(-h) for name, h in hazards.items()} | {
        "valve": 0.04,
        "bolt": stats.norm.cdf(-3),
    }
    assert {item["mode"]: item["probability"] for item in summary["importance"]} == pytest.approx(expected)


def test_a_structure_file_and_a_modes_file_as_data(tmp_path):
    series = run(tmp_path, {"modes": "mode,probability\na,0.1\nb,0.2\nc,0.5\n"}, data="in/modes.csv")
    (tmp_path / "in" / "blocks.yaml").write_text("parallel: [a, b]")
    parallel = run(tmp_path, structure="blocks.yaml")
    assert [series["failure_probability"], parallel["failure_probability"]] == pytest.approx([0.64, 0.02])
    assert any("leaves out 'c'" in sentence for sentence in parallel["warnings"])


def test_the_drawing_follows_the_structure_and_folds_a_large_one(tmp_path):
    modes = "mode,probability\n" + "".join(f"m{i},{(i + 1) / 1e5}\n" for i in range(200))
    run(tmp_path, {"modes": modes}, structure=["m9", {"k": 2, "of": ["m0", "m1", "m2"]}])
    single, vote = drawing(tmp_path).members
    assert (single.label, single.remark, vote.remark) == ("m9", "> 99.9 %", "2 of 3 must work")
    assert not vote.series
    assert [box.label for box in vote.members] == ["m0", "m1", "m2"]
    run(tmp_path)
    *shown, rest = drawing(tmp_path).members
    assert shown[0].label == "m199"
    assert rest.label == f"{200 - len(shown)} modes"


def test_the_headline_falls_back_on_tests_that_contradict_the_modes(tmp_path):
    summary = run(
        tmp_path,
        {"modes": MODES, "tests": "time,count,failures\n10,20,8\n"},
        shapes={"all": 1},
        mission_time=10,
    )
    assert summary["stages"][0]["test_lower"] == pytest.approx(math.exp(-stats.chi2.ppf(0.9, 18) / 40))
    assert section(tmp_path).attention
    assert "tests alone, which contradict" in section(tmp_path).headline


@pytest.mark.parametrize(
    ("files", "params", "message"),
    [
        ({"modes": MODES + "b,1.5,\n"}, {}, "row 3, column 'probability'"),
        ({"modes": MODES + "b,0.1,0.01\n"}, {}, "row 3.*upper limit"),
        ({"modes": MODES + "a,0.1,0.2\n"}, {}, "row 3.*twice"),
        ({"modes": MODES + "b,,0.2\n"}, {}, "row 3.*Fill one of"),
        ({"modes": MODES.replace("upper_", "uper_")}, {}, "uper_limit"),
        ({"modes": "mode,trials,failures\na,2,3\n"}, {}, "row 2.*more failures"),
        ({"modes": "mode,rate\na,0.1\n"}, {"mission_time": None}, "mission_time"),
        ({}, {"structure": ["aa"]}, "'aa'.*Did you mean 'a'"),
        ({}, {"linked": {"seal": "wear.lost"}}, "wear.lost"),
        ({"tests": "stage,time,failed\nerly,1,0\n"}, {"shapes": {"early": 1}}, "row 2.*Did you mean 'early'"),
        ({"tests": "time,cuont,failed\n1,5,0\n"}, {"shapes": {"early": 1}}, "cuont"),
        ({"tests": "time,failed\n-1,0\n"}, {"shapes": {"early": 1}}, "row 2"),
        ({"tests": "time\n1\n"}, {"shapes": {"early": 1}}, "which tests failed"),
        ({"tests": "stage,time,failed\na,1,0\nb,1,0\n"}, {"tests": "tests.csv"}, "shapes"),
    ],
)
def test_bad_input_is_refused_before_fitting(tmp_path, files, params, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, {"modes": MODES} | files, **{"mission_time": 1} | params)
    assert not (tmp_path / "data" / "processed" / "systems").exists()


def run_linked(root, linked, studies, **params):
    """Fit with curves of hazard 0.0001·t, observed until t = 40."""
    job = Job("systems", "s", root)
    (root / "in").mkdir(exist_ok=True)
    (root / "in" / "modes.csv").write_text(MODES)
    ingest(job, SystemStudy(data="in", linked=linked, mission_time=100, **params))
    hazard = np.array([0, 0.02])
    factors = stats.lognorm.ppf((np.arange(500) + 0.5) / 500, 0.5)
    curve = ReliabilityCurve.from_hazard([0, 200], hazard, np.outer(factors, hazard), 40)
    for link, behind in studies.items():
        evidence = Evidence(curve, [link], behind, ["constructed"], [warning("few_units", "Few units.")])
        save_model(job.links / link / "curve.json", evidence)
    run_step(job, "fit")
    return read_json(job.reports / "summary.json")


def test_a_link_carries_its_uncertainty_origin_and_warnings(tmp_path):
    summary = run_linked(tmp_path, {"a": "wear.x", "b": "wear.x"}, {"wear.x": ["wear.x"]})
    assert summary["failure_probability"] == pytest.approx(1 - math.exp(-0.02))
    assert -math.log(summary["prior_lower"]) == pytest.approx(0.02 * stats.lognorm.ppf(0.9, 0.5), rel=0.01)
    assert summary["origins"] == ["constructed", "measured"]
    for words in ("From wear.x: Few units.", "far beyond", "share its draws", "`linked` replaces"):
        assert any(words in sentence for sentence in summary["warnings"])


def test_tests_of_new_machines_do_not_vouch_for_a_worn_one(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "tests.csv").write_text("time,count,failures\n100,100,0\n")
    linked = {"b": {"from": "wear.x", "age": 50}}
    summary = run_linked(tmp_path, linked, {"wear.x": ["wear.x"]}, tests="tests.csv")
    assert "cannot vouch" in summary["warnings"][0]
    assert summary["stages"][0]["fused_lower"] > summary["prior_lower"]
    assert f"at least {summary['prior_lower'] // 0.001 / 1000:.3f} " in section(tmp_path).headline


def test_a_source_reached_through_a_life_study_is_not_independent(tmp_path):
    studies = {"wear.x": ["wear.x"], "life.y": ["life.y", "wear.x"]}
    summary = run_linked(tmp_path, {"b": "wear.x", "c": "life.y"}, studies)
    assert any("same study, wear.x" in sentence for sentence in summary["warnings"])


def test_a_worse_teardown_reading_lowers_the_system(tmp_path):
    readings = (EXAMPLES / "steam_seal_teardown.csv").read_text()
    seals = {
        "data": "seals.csv",
        "columns": {"unit": "sample", "time": "hours", "value": "gap", "feature": "clearance"},
        "limits": {"A": {"upper": 0.45}, "B": {"upper": 0.45}, "C": {"lower": 1.6}, "D": {"lower": 1.7}},
        "model": "moments",
    }
    system = {
        "data": EXAMPLES / "turbo_generator",
        "linked": {"seal_wear": "wear.seals"},
        "shapes": {"prototype": 1.5, "qualification": 2},
        "mission_time": 250,
    }
    results = []
    for text in (readings, readings.replace("S1,C,500,1.8", "S1,C,500,1.6")):
        (tmp_path / "seals.csv").write_text(text)
        summary = run_studies(tmp_path, wear={"seals": seals}, systems={"s": system})["systems.s"]
        results.append(
            [1 - summary["failure_probability"], summary["prior_lower"], summary["stages"][-1]["fused_lower"]]
        )
    assert (np.diff(results, axis=0) < -0.002).all()


def test_check_describes_without_writing(tmp_path):
    shutil.copytree(EXAMPLES / "engine", tmp_path / "in")
    lines = check(Job("systems", "s", tmp_path), SystemStudy(**ENGINE | {"data": "in"}))
    assert any(line.startswith("Up to stage late: 49 tests, 1 failed") for line in lines)
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


def test_a_stored_model_opens_and_assesses_again():
    model = load_model(STORED / "v1" / "systems" / "model.json", SystemModel)
    modes, tests = [i.mode for i in model.assessment.importance], [s.tests for s in model.assessment.stages]
    assert assess(model.diagram, modes, tests, 0.7).stages[0].fused.lower == pytest.approx(0.977377, abs=1e-3)


def test_a_list_of_modes_that_is_cut_short_says_so(tmp_path):
    rows = "".join(f"m{number},0.01,\n" for number in range(7))
    summary = run(tmp_path, {"modes": f"mode,probability,upper_limit\n{rows}z,0.01,0.02\n"})
    (text,) = (each["text"] for each in summary["notices"] if each["code"] == "leading_modes_exact")
    assert "m0, m1, m2, m3, m4 and 2 more" in text
