"""The failures that tests of parts allow for, like parts, and how often the limits hold."""

import math

import pandas as pd
import pytest
from scipy import stats

import wearline
from benchmarks.systems_coverage import DESIGNS, PROGRAMMES, false_alarms
from tests.support import CHECKOUT, run_studies
from tests.systems.cases import case, codes, questions

VALVES = ["valve_1", "valve_2", "valve_3"]


def parts_tested(rows, **keys):
    """Each row is a mode's name, trials and failures."""
    table = pd.DataFrame(rows, columns=["mode", "trials", "failures", "kind"][: len(rows[0])])
    return wearline.system_study(table, draws=20_000, **keys).summary()


def clopper_pearson(failures, trials):
    return stats.beta.ppf(0.1, trials - failures, failures + 1)


def test_twenty_parts_without_a_failure_have_the_exact_limit():
    summary = case("series_zero_failures")
    assert summary["lower"] == pytest.approx(0.1**0.01, abs=2e-5)
    assert summary["failure_probability"] == pytest.approx(1 - 0.5**0.01)
    assert questions(summary) == []
    limits = {row["choice"]: row["lower"] for row in summary["prior_sensitivity"]}
    assert limits["`prior: each`"] == pytest.approx(math.exp(-stats.gamma.ppf(0.9, 20) / 100), abs=1e-3)
    assert limits["`prior: jeffreys`"] == pytest.approx(
        math.exp(-stats.gamma.ppf(0.9, 10) / 100.25), abs=1e-3
    )
    assert case("series_zero_failures", prior="each")["prior_lower"] == pytest.approx(0.772, abs=1e-3)


@pytest.mark.parametrize("modes", [1, 2, 12])
def test_splitting_a_part_into_modes_keeps_the_limit(modes):
    def valve(name):
        return [(f"{name} {mode}", 50, int(mode == 0)) for mode in range(modes)]

    assert parts_tested(valve("left"))["prior_lower"] == pytest.approx(clopper_pearson(1, 50), abs=5e-4)
    pair = {"parallel": [[row[0] for row in valve(side)] for side in ("left", "right")]}
    split = parts_tested(valve("left") + valve("right"), structure=pair)
    product = stats.beta(2, 49).rvs((2, 400_000), random_state=0).prod(axis=0)
    assert 1 - split["prior_lower"] == pytest.approx(pd.Series(product).quantile(0.9), rel=0.03)


def test_the_least_tested_part_takes_the_allowance():
    summary = parts_tested([("pump", 400, 0), ("seal", 25, 0), ("fan", 90, 0)])
    assert summary["prior_lower"] == pytest.approx(clopper_pearson(0, 25), abs=1e-4)
    assert [row["upper_limit"] for row in summary["importance"]] == pytest.approx(
        [1 - clopper_pearson(0, trials) for trials in (25, 90, 400)]
    )


def test_timed_tests_of_parts_pool_with_those_of_the_system():
    modes = pd.DataFrame({"mode": ["pump", "fan", "seal"], "total_time": 2000, "failures": [2, 0, 1]})
    tests = pd.DataFrame({"time": [1000], "failed": [0]})
    summary = wearline.system_study(modes, tests=tests, mission_time=10).summary()
    hazards = [-math.log(summary[key]) for key in ("prior_lower", "lower")]
    assert hazards == pytest.approx(stats.chi2.ppf(0.9, 8) / [400, 600], rel=0.01)


def test_like_parts_are_asked_about_and_then_count_their_evidence_once(tmp_path):
    assert questions(case("like_parts_share_evidence")) == ["columns.type"]
    raw = CHECKOUT / "tests" / "cases" / "assessments" / "like_parts_share_evidence" / "raw"
    typed = pd.read_csv(raw / "modes.csv").assign(Family="V")
    summary = case("like_parts_share_evidence", data=None, modes=typed, columns={"type": "Family"})
    assert (summary["lower"], questions(summary)) == (pytest.approx(0.99811, abs=1e-5), [])
    apart = {"data": raw, "structure": {"parallel": VALVES}, "columns": {"type": None}}
    summary = run_studies(tmp_path, systems={"s": apart})["systems.s"]
    assert (summary["lower"], questions(summary)) == (pytest.approx(0.99935, abs=2e-5), [])


def test_twelve_like_parts_in_series_however_they_are_stated():
    rows = [(f"bolt {number}", 500, 3, "M8") for number in range(12)]
    once = [rows[0], *((name, None, None, kind) for name, _, _, kind in rows[1:])]
    named = pd.DataFrame(rows, columns=["mode", "trials", "failures", "Part type"])
    counted = pd.DataFrame({"mode": ["bolt"], "trials": 500, "failures": 3, "qty": 12})
    for summary in (
        parts_tested(rows, columns={"type": "kind"}),
        parts_tested(once, columns={"type": "kind"}),
        wearline.system_study(named).summary(),
        wearline.system_study(counted, columns={"quantity": "qty"}).summary(),
    ):
        assert summary["lower"] == pytest.approx(clopper_pearson(3, 500) ** 12, abs=2e-4)
        assert questions(summary) == []


def test_the_modes_of_a_type_share_one_allowance():
    rows = [(valve, mode, 40, 0, "V") for valve in VALVES for mode in ("leak", "jam")]
    table = pd.DataFrame(rows, columns=["component", "mode", "trials", "failures", "kind"])
    summary = wearline.system_study(table, columns={"type": "kind"}).summary()
    assert summary["lower"] == pytest.approx(clopper_pearson(0, 40) ** 3, abs=1e-4)
    by_mode = wearline.system_study(table.drop(columns="kind"), columns={"type": "mode"}).summary()
    assert by_mode["lower"] == pytest.approx(clopper_pearson(0, 40) ** 3, abs=1e-4)


@pytest.mark.parametrize(
    ("rows", "keys", "code"),
    [
        ([("leak", 50, 1), ("jam", 50, 1), ("crack", 50, 0)], {}, None),
        ([("leak", 50, 0), ("jam", 50, 0)], {}, None),
        ([("inlet", 500, 3), ("outlet", 500, 3)], {}, "open_question"),
        ([("pump A", 50, 0), ("pump B", 50, 0)], {}, "like_parts"),
        (
            [("pump A", 50, 0), ("pump B", 50, 0)],
            {"structure": {"parallel": ["pump A", "pump B"]}},
            "open_question",
        ),
        ([("V1", 50, 1), ("V2", 50, 1), ("seal", 50, 0)], {}, "open_question"),
    ],
)
def test_which_rows_look_like_one_body_of_evidence(rows, keys, code):
    assert codes(parts_tested(rows, **keys)) & {"open_question", "like_parts"} == ({code} - {None})


@pytest.mark.parametrize("name", [name for name, design in DESIGNS.items() if len(design.trials) <= 3])
def test_limits_hold_at_the_worst_true_probabilities(name):
    assert DESIGNS[name].worst_coverage(most_failures=3, steps=10, runs=4000) >= 0.88


def test_that_simulation_finds_where_jeffreys_falls_short():
    design = DESIGNS["3 in series, unequal tests"]
    assert design.worst_coverage("jeffreys", most_failures=3, steps=10, runs=4000) < 0.88


def test_a_right_prior_and_shape_seldom_conflict():
    rates = [false_alarms(name, 60) for name in PROGRAMMES]
    assert 0 < sum(rates) / len(rates) <= 0.05
