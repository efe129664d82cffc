"""Made-up fleets that are unlike turbofans, through every stage. The right answers are their makers'."""

from pathlib import Path

import pandas as pd
import pytest

from tests.support import check, run_studies
from wearline.params.fleets import FleetStudy
from wearline.stages import report
from wearline.stages.common.job import Job

CASES = Path(__file__).parent.parent / "cases" / "fleets"


def run(root, case, **keys):
    study = {"data": CASES / case, "origin": "simulated", "folds": 3, **keys}
    summary = run_studies(root, fleets={"f": study})["fleets.f"]
    return summary, pd.read_csv(root / "reports/fleets/f/rul.csv")


def says(summary, words):
    return any(words in sentence for sentence in summary["warnings"])


def test_rare_failures_are_counted_right_and_their_counter_is_kept(tmp_path):
    summary, table = run(tmp_path, "rare_failures", horizons=[1])
    assert summary["expected_failures"][0]["expected"] == pytest.approx(1.1, rel=0.3)
    assert (summary["index"]["dead_sensors"], summary["index"]["counters"]) == ([], ["errors"])
    erring = pd.read_csv(CASES / "rare_failures/current.csv").groupby("unit")["errors"].last().to_numpy() > 0
    assert table["p_fail_1"][erring].min() > 10 * table["p_fail_1"][~erring].max()
    (checked,) = summary["validation"]["p_fail"]
    assert checked["lower"] < checked["expected"] < checked["upper"]
    assert "have not failed" in summary["validation"]["experts"]["trees"]["dropped"]

    # Nine in ten units outlast the record, so a healthy unit's median life is only a lower bound.
    assert table["rul_q95"].max() <= 1.5 * 36
    assert table["lower_bounds"][~erring].str.contains("rul_q95").all()
    assert table["lower_bounds"][erring].isna().all()
    assert says(summary, "lower bounds")
    page = report.run(tmp_path).read_text(encoding="utf-8")
    assert all(words in page for words in ("Left out: trees", "Failures expected and observed", "more than"))

    lines = check(Job("fleets", "f", tmp_path), FleetStudy(data=str(CASES / "rare_failures")))
    assert f"live sensors: {', '.join(row['sensor'] for row in summary['index']['weights'])}" in lines


def test_abrupt_failures_get_no_absurd_tail(tmp_path):
    summary, table = run(tmp_path, "abrupt_bearings")
    assert (table["rul_mean"] < table["rul_q95"]).all()
    assert table["rul_q95"].max() < 300  # lives are 40 to 200
    assert summary["test"]["coverage_90"] >= 5 / 6
    assert summary["index"]["log_scaled"]


@pytest.mark.parametrize("case", ["harsh_duty", "between_levels"])
def test_short_lives_and_untried_levels_are_forecast(tmp_path, case):
    table = run(tmp_path, case)[1]
    assert table["rul_median"].tolist() == pytest.approx([5] * len(table), abs=1)
    assert table["flags"].isna().all()


def test_alike_lives_are_forecast_by_age_and_the_report_says_so(tmp_path):
    summary = run(tmp_path, "alike_lives")[0]
    assert summary["validation"]["rmse"] < 3.3 * 1.1
    assert summary["validation"]["experts"]["path"]["weight"] == 0
    assert says(summary, "The sensors add nothing to age")


def test_an_idle_start_is_forecast(tmp_path):
    summary = run(tmp_path, "idle_start")[0]
    assert summary["validation"]["gain_over_age"]["lower"] > 0
    assert not says(summary, "add nothing")
