"""Whole life studies, from params and a table to the summary, the curve and the report's section."""

import numpy as np
import pytest

from tests.life.curves import plateau_curve, weibull_curve
from tests.life.running import evidence, run, run_linked, section
from tests.support import EXAMPLES, STORED, check, ingest, run_studies
from wearline.core.errors import InputError
from wearline.core.notices import texts
from wearline.life import LifeEstimate
from wearline.params.life import LifeStudy
from wearline.stages.common.job import Job
from wearline.storage.models import load_model
from wearline.studies.source import file_hash

TURBOPUMP = {
    "data": EXAMPLES / "turbopump_tests.csv",
    "shape": 1.5,
    "prior": {"two_phase": {"similar_scale": 3120, "weight": 0.2, "alpha": 0.1}},
}
CLEAN = "time,failed,count\n10,1,1\n20,1,2\n30,0,2\n"


def test_turbopump_against_jiang(tmp_path):
    summary = run(tmp_path, **TURBOPUMP, mcmc=True)
    method, sampled = summary["two_phase"], summary["mcmc"]["scale"]
    assert summary["scale"] == pytest.approx(3298.3, abs=0.05)
    assert list(method["modified_mle"].values()) == pytest.approx([2129.5, 5668.5, 6508.3], abs=0.05)
    assert method["prior_range"] == pytest.approx([2129.5, 3629.7], abs=0.05)
    assert abs(sampled["mean"] - summary["scale"]) < 3 * sampled["standard_error"] < 30
    assert (np.diff([row["value"] for row in method["sensitivity"]]) > 0).all()


@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [
        ("bearing_cage", pytest.approx(2.035319, abs=5e-7), pytest.approx(11792.178, abs=5e-4)),
        ("fan", pytest.approx(1.058446, abs=5e-7), pytest.approx(26296.8, abs=0.05)),
        ("ball_bearing", pytest.approx(2.102, abs=5e-4), pytest.approx(81.875, abs=5e-4)),
        ("shock_absorber", pytest.approx(1 / 0.3164, rel=1.6e-4), pytest.approx(np.exp(10.2299), rel=5e-5)),
    ],
)
def test_published_weibull_fits(tmp_path, reference, name, shape, scale):
    summary = run(tmp_path, data=reference / "life" / f"{name}.csv")
    assert (summary["shape"], summary["scale"]) == (shape, scale)


def test_turbine_part_cracks_against_nelson(tmp_path, reference):
    summary = run(tmp_path, data=reference / "life" / "turbine_part_cracks.csv")
    assert np.log([summary["scale"], 1 / summary["shape"]]) == pytest.approx([7.6880, -0.3953], abs=5e-5)
    errors = summary["distributions"]["weibull"]["standard_errors"]
    assert errors == pytest.approx({"log_scale": 0.0744, "log_shape": 0.0987}, abs=5e-5)
    assert summary["b_lives"][1]["value"] == pytest.approx(479.317, abs=5e-4)


def test_turbine_wheel_against_nelson(tmp_path, reference):
    found = run(tmp_path, data=reference / "life" / "turbine_wheel.csv")["distributions"]["lognormal"][
        "parameters"
    ]
    assert (found["mu"], np.log(found["sigma"])) == pytest.approx((3.6999, -0.3287), abs=5e-5)


@pytest.mark.parametrize(
    ("table", "entry"),
    [
        ("Serial,Age (h),Status\n7,30,S\n3,20,F\n12,10,F\n4,30,S\n9,20,F\n", {}),
        ("lower,upper,qty\n30,,2\n20,20,2\n10,10,1\n", {}),
        ("hours;censored;n\n10,0;0;1\n20,0;0;2\n30,0;1;2\n0;1;5\n", {"read": {"true_means": "running"}}),
        ("cycles,tested,failures\n10,1,1\n20,2,2\n30,2,0\n", {}),
        ("x,y,z\n10,1,1\n20,1,2\n30,0,2\n", {"columns": {"time": "x", "failed": "y", "count": "z"}}),
        (
            "installed,removed,count\n2025-01-01,2025-01-11,1\n2025-02-01,2025-02-21,2\n2025-03-01,,2\n",
            {"time_unit": "days", "as_of": "2025-03-31"},
        ),
    ],
)
def test_layouts_of_the_same_data_agree(tmp_path, table, entry):
    clean, other = run(tmp_path, CLEAN), run(tmp_path, table, **entry)
    assert (other["parameters"], other["reliability"]) == (clean["parameters"], clean["reliability"])


@pytest.mark.parametrize(
    ("table", "entry", "message"),
    [
        ("time,failed\n5,0\n6,0\n", {}, "no estimate exists.*`shape` or a `prior`"),
        ("time,failed\n5,0\n6,1\n", {}, "no estimate exists.*`shape` or a `prior`"),
        ("time,failed\n5,0\n6,0\n", {"prior": {"shape": [1, 3]}}, "no estimate exists.*`prior.scale`"),
        ("time,faild\n5,1\n6,0\n7,1\n", {}, "'faild'.*looks like a failure flag"),
        ("time,kaputt\n5,yes\n6,no\n7,yes\n", {}, "'kaputt'.*looks like a failure flag"),
        ("time,mode\n5,wear\n6,Censored\n7,crack\n", {}, "'mode'.*looks like a failure flag"),
        ("time,failed,cuont\n5,1,2\n6,1,9\n", {}, "'cuont'.*looks like a count"),
        ("number,time,failed\n1,5,1\n2,6,1\n3,7,0\n", {}, "'number'.*looks like a count"),
        ("hours,cycles\n5,50\n6,70\n", {}, "could both be `time`"),
        ("time,failed\n5,1\n-6,1\n", {}, "row 3, column 'time'.*negative"),
        ("time,failed\n0,1\n6,1\n", {}, "row 2.*age 0"),
        ("time,failed,count\n5,1,1.5\n6,1,1\n", {}, "row 2.*whole number"),
        ("time,failures\n5,3\n6,1\n", {}, "row 2.*more failures than units"),
        ("lower,upper\n5,3\n6,9\n", {}, "row 2.*ends too early"),
        ("lower,upper,failed\n1,3,0\n6,9,1\n", {}, "row 2.*contradicts"),
        ("time,failed\n2025-01-01,1\n2025-02-01,1\n", {}, "dates, not ages"),
        ("installed,removed\n2025-01-01,2025-01-11\n2025-03-01,\n", {"time_unit": "days"}, "row 3.*`as_of`"),
        ("phase,time,failed\n1,5,0\n2,6,1\n", TURBOPUMP, "without failures"),
        ("phase,time,failed\n1,5,0\n", TURBOPUMP, "exactly two phases"),
        ("phase,time,failed\nprototype,5,0\nfinal,6,0\n", TURBOPUMP, "order of the phases"),
        ("phase,time,failed\n1,90000,0\n2,90000,0\n", TURBOPUMP, "prior is empty"),
    ],
)
def test_bad_input_is_refused_in_ingest(tmp_path, table, entry, message):
    (tmp_path / "tests.csv").write_text(table)
    with pytest.raises(InputError, match=f"tests.csv.*{message}"):
        ingest(Job("life", "part", tmp_path), LifeStudy.model_validate(entry | {"data": "tests.csv"}))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"prior": {"from": "wear.gone"}}, "no such study"),
        ({"prior": {"two_phase": {"similar_scale": 1}}}, "needs a known `shape`"),
        ({"prior": {"scale": [5, 1]}}, "must be above"),
        ({"prior": {"scale": [1, 5], "discount": 0.5}}, "apply only"),
        ({"shape": 2, "prior": {"shape": [1, 5]}}, "not both"),
        ({"mcmc": True}, "needs a `prior`"),
    ],
)
def test_params_mistakes_are_refused(tmp_path, entry, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, CLEAN, **entry)


@pytest.mark.parametrize(
    ("table", "entry", "warning"),
    [
        (
            "time,site\n5,1\n6,0\n9,1\n",
            {"columns": {"ignore": ["site"]}},
            "every unit is taken to have failed",
        ),
        ("time,failed,anzahl\n5,1,4\n6,1,9\n", {}, "could count units"),
        ("began_truncated,time,failed\n1,5,1\n2.5,6,1\n", {}, "watched from age 0"),
        ("phase,time,failed\n1,5,0\n2,6,0\n", {"shape": 2}, "pooled as one design"),
        (CLEAN, {"times": [500]}, "extrapolation"),
        (CLEAN, {"prior": {"scale": [10, 100]}}, "No prior on the shape"),
        (CLEAN, {"prior": {"scale": [5000, 9000]}, "shape": 2}, "conflict with the prior: they went worse"),
    ],
)
def test_assumptions_are_spoken(tmp_path, table, entry, warning):
    assert any(warning in sentence for sentence in run(tmp_path, table, **entry)["warnings"])


@pytest.mark.parametrize(
    ("table", "entry"),
    [
        (CLEAN, {}),
        (CLEAN, {"shape": 2}),
        (CLEAN, {"prior": {"shape": [1, 3]}}),
        (
            "lower,upper\n0,30\n",
            {"prior": {"shape": [1, 3], "scale": {"lower": 5, "upper": 90, "family": "gamma"}}},
        ),
    ],
)
def test_every_study_hands_on_its_curve(tmp_path, table, entry):
    row = run(tmp_path, table, times=[12], plan={"reliability": 0.9, "time": 5}, **entry)["reliability"][0]
    curve = evidence(tmp_path).curve
    assert len(curve.hazard_draws) == 1000
    assert curve.reliability([0, 12, 3e5])[:2] == pytest.approx([1, row["value"]])
    assert curve.band(12)[0] == pytest.approx(row["lower"], abs=0.04)


def test_a_link_carries_its_provenance(tmp_path):
    summary = run_linked(
        tmp_path, "time,failed\n700,1\n900,0\n", weibull_curve(), origin="simulated", times=[500]
    )
    found = evidence(tmp_path)
    assert (found.studies, found.origins) == (["life.part", "wear.seals"], ["constructed", "simulated"])
    assert set(found.data_hashes) == {"teardown", file_hash(tmp_path / "tests.csv")}
    assert "From wear.seals: Few units." in texts(found.notices)
    assert summary["prior"]["reliability"][0]["value"] == pytest.approx(np.exp(-0.25), abs=0.01)
    assert not section(tmp_path).attention


def test_a_link_warns_of_conflict_double_counting_and_misfit(tmp_path):
    summary = run_linked(tmp_path, "time,failed,count\n2000,0,60\n", plateau_curve(), True, times=[5, 20_000])
    for phrase in ("they went better", "counted twice", "does not follow", "beyond their limits when new"):
        assert phrase in " ".join(summary["warnings"])
    ranks = {each["code"]: each["rank"] for each in summary["notices"]}
    assert ranks["data_counted_twice"] == "critical"
    assert ranks["prior_conflict"] == ranks["source_misfit"] == ranks["few_units"] == "warning"
    assert section(tmp_path).attention


def test_a_good_prior_saves_tests(tmp_path):
    plan = {"reliability": 0.9, "time": 275}
    found = run_linked(tmp_path, "time,failed\n275,0\n", weibull_curve(), shape=2, plan=plan)["plan"]
    assert found["with_prior"] < found["without_prior"] == 21


def test_worsening_a_teardown_reading_lowers_the_seals_life(tmp_path):
    limits = {"A": (0.3, 0.45), "B": (0.3, 0.45), "C": (1.6, 2.3), "D": (1.7, 2.3)}
    wear = {
        "data": "teardown.csv",
        "columns": {"unit": "sample", "time": "hours", "value": "gap", "feature": "clearance"},
        "limits": {name: {"lower": lower, "upper": upper} for name, (lower, upper) in limits.items()},
        "model": "moments",
    }
    life = {"data": EXAMPLES / "seal_endurance_tests.csv", "prior": {"from": "wear.seals"}, "times": [750]}
    readings, values = (EXAMPLES / "steam_seal_teardown.csv").read_text(), []
    for text in (readings, readings.replace("S1,A,500,0.35", "S1,A,500,0.45")):
        (tmp_path / "teardown.csv").write_text(text)
        summary = run_studies(tmp_path, wear={"seals": wear}, life={"part": life})["life.part"]
        values.append(summary["reliability"][0]["value"])
        assert not summary["prior"]["conflicts"]
    assert values[1] < values[0] - 0.01


def test_check_says_what_it_understood(tmp_path):
    lines = check(Job("life", "part", tmp_path), LifeStudy(data=str(EXAMPLES / "seal_endurance_tests.csv")))
    assert "time = hours" in lines[0]
    assert lines[1].startswith("4 units: 2 failed")
    assert not list(tmp_path.iterdir())


def test_a_stored_model_of_format_1_opens():
    model = load_model(STORED / "v1" / "life" / "model.json", LifeEstimate)
    assert model.scale.value == pytest.approx(3298.3, abs=0.05)
    assert model.curve([0, 100, 1e4], 2129.5).reliability(100) == pytest.approx(0.9947, abs=2e-4)
