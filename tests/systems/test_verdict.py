"""Shapes held against failure ages, pass/fail tests, and what the verdict rests on."""

import math

import pandas as pd
import pytest
from scipy import stats

import wearline
from tests.support import EXAMPLES
from tests.systems.cases import case, codes, questions
from tests.systems.test_studies import ENGINE, run, section
from wearline.cli.pin import pinned
from wearline.report.sections.system_verdict import verdict
from wearline.system import Diagram, Mode, StageTests, Structure, assess

MODE = pd.DataFrame({"mode": ["a"], "probability": 0.01, "upper_limit": 0.2})


def study(modes=MODE, tests=None, **keys):
    """`tests` are rows of time, count and failures."""
    table = tests and pd.DataFrame(tests, columns=["time", "count", "failures"])
    return wearline.system_study(
        modes, tests=table, **{"mission_time": 100, "draws": 20_000} | keys
    ).summary()


def test_an_early_failure_contradicts_a_shape_of_three():
    summary = case("early_system_failure_shape3")
    (stage,) = summary["stages"]
    assert stage["shape_agreement"] == pytest.approx(9 * 5**3 / (8 * 900**3), rel=1e-4)
    assert (stage["shape_conflict"], stage["kind"]) == ("early", "pass_fail")
    assert summary["lower"] == stage["test_lower"] == pytest.approx(0.632, abs=5e-4)
    assert stage["fused_lower"] < summary["goal"]
    assert {row["meets_goal"] for row in summary["prior_sensitivity"]} == {False}
    assert "falls short" in verdict(summary)
    assert summary["notices"][0]["code"] == "shape_contradicted"


def test_a_modes_shape_is_held_against_its_ages_too():
    rows = {"mode": "seal", "test_time": [2, 400], "trials": [1, 19], "failures": [1, 0], "shape": 2.5}
    summary = study(pd.DataFrame(rows), goal=0.99)
    assert summary["lower"] == pytest.approx(stats.beta.ppf(0.1, 19, 2), abs=5e-4)
    assert "shape_contradicted" in codes(summary)
    assert "shape_contradicted" not in codes(study(pd.DataFrame(rows | {"test_time": [300, 400]})))


def test_wear_out_contradicts_a_constant_rate_that_short_tests_rely_on():
    tests = [(47, 1, 1), (48, 1, 1), (49, 1, 1), (49.5, 1, 1), (50, 400, 0)]
    (stage,) = study(tests=tests)["stages"]
    assert (stage["shape_conflict"], stage["kind"]) == ("late", "timed")
    assert stage["shape"] > 10
    assert stage["test_lower"] < 0.01


@pytest.mark.parametrize("tests", [[(300, 20, 6)], [(295, 20, 6), (300, 5, 0)], [(100, 9, 0), (300, 1, 1)]])
def test_failures_without_an_age_of_their_own_contradict_nothing(tests):
    assert study(tests=tests, shapes={"all": 1})["stages"][0]["shape_conflict"] is None


def test_one_shot_tests_are_asked_about_and_then_binomial():
    assert questions(case("one_shot_system_tests")) == ["test_kind"]
    assert questions(case("one_shot_system_tests", test_kind="timed")) == []
    summary = case("one_shot_system_tests", test_kind="pass_fail")
    assert (summary["stages"][0]["test_lower"], questions(summary)) == (pytest.approx(0.4483, abs=1e-4), [])


@pytest.mark.parametrize(("failures", "trials", "limit"), [(1, 10, 0.663), (2, 5, 0.247), (4, 4, 0)])
def test_tests_without_times_are_trials_and_need_no_mission(tmp_path, failures, trials, limit):
    results = "Shot,Result\n" + "".join(
        f"{n + 1},{'fail' if n < failures else 'pass'}\n" for n in range(trials)
    )
    summary = run(
        tmp_path, {"modes": MODE.to_csv(index=False), "tests": results}, tests="tests.csv", draws=1000
    )
    assert summary["stages"][0]["test_lower"] == pytest.approx(limit, abs=5e-4)
    assert "at least" in section(tmp_path).headline
    entry = {"data": str(tmp_path / "in"), "tests": "tests.csv"}
    assert pinned("systems", "s", entry)[0]["test_kind"] == "pass_fail"


def test_trials_update_a_beta_to_a_beta():
    diagram = Diagram.from_structure(Structure.from_blocks(["a"]))
    (stage,) = assess(diagram, [Mode.from_trials("a", 10, 2)], [StageTests.of_trials("all", 10, 3)]).stages
    assert stage.fused.lower == pytest.approx(stats.beta.ppf(0.1, 15, 6), abs=1e-3)
    assert stage.agreement == pytest.approx(stats.betabinom.sf(2, 10, 3, 8), abs=1e-3)


def test_the_headline_says_when_the_goal_rests_on_a_shape(tmp_path):
    summary = run(tmp_path, **ENGINE | {"goal": 0.995})
    rows = {row["choice"]: row for row in summary["prior_sensitivity"]}
    constant = wearline.system_study(**ENGINE | {"shapes": dict.fromkeys(ENGINE["shapes"], 1)}).summary()
    assert rows["a shape of 1 for the system tests"]["lower"] == pytest.approx(constant["lower"], abs=2e-4)
    assert rows["the system tests alone"]["lower"] == pytest.approx(0.996661, abs=1e-6)
    assert "verdict_depends_on_choice" in codes(summary)
    assert "not under others: with a shape of 1" in section(tmp_path).headline
    assert "verdict_depends_on_choice" not in codes(run(tmp_path, **ENGINE | {"goal": 0.98}))
    assert "That meets the goal of 0.98." in section(tmp_path).headline


def test_further_tests_against_the_success_run():
    modes = pd.DataFrame({"mode": ["pump", "seal"], "trials": [1000, 100], "failures": 0})
    plan = study(modes, goal=0.99)["further_tests"]
    assert (plan["system"], plan["system_alone"]) == (130, math.ceil(math.log(0.1) / math.log(0.99)))
    assert [(row["component"], row["tests"]) for row in plan["components"]] == [("seal", 130), ("pump", None)]


def test_the_further_tests_are_just_enough_once_they_are_run():
    entry = ENGINE | {"goal": 0.999, "draws": 20_000}
    needed = wearline.system_study(**entry).summary()["further_tests"]["system"]
    table = pd.read_csv(EXAMPLES / "engine" / "engine_tests.csv")
    for count, is_met in ((needed, True), (int(0.97 * needed), False)):
        table.loc[99] = ["late", "flight", 300, count, 0]
        assert wearline.system_study(**entry, tests=table).summary()["meets_goal"] is is_met


def test_no_tests_can_outweigh_an_exact_mode():
    modes = pd.DataFrame({"mode": ["a", "b"], "probability": [0.05, 0.001], "upper_limit": [None, 0.003]})
    assert study(modes, goal=0.99)["further_tests"]["system"] is None


def test_passed_tests_update_a_point_value_and_limit_by_bayes_rule():
    mode = Mode.from_limit("a", 0.01, 0.04, 0.9)
    shape, rate = mode.parameters
    limit = -math.expm1(-stats.gamma.ppf(0.9, shape, scale=1 / (rate + 500)))
    assert mode.after_passing(500).upper_limit(0.9) == pytest.approx(limit, rel=2e-3)
