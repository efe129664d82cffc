"""The floor on public data. `python -m benchmarks accuracy measured_fleets` has the whole sets."""

import numpy as np
import pandas as pd
import pytest

import wearline
from benchmarks.fleet_data import nasa_histories
from benchmarks.measured_fleets import load, score_horizon, score_lives
from tests.support import run_studies
from wearline.stages.fleets.shared import load_fleet_model


@pytest.mark.parametrize(("name", "regimes", "modes"), [("FD001", 1, 1), ("FD002", 6, 1), ("FD003", 1, 2)])
def test_cmapss_against_nasas_truth(reference, tmp_path, name, regimes, modes):
    files = {"train": f"train_{name}.txt.gz", "current": f"test_{name}.txt.gz", "truth": f"RUL_{name}.txt.gz"}
    study = {"data": reference / "cmapss", **files, "rul_cap": 125, "folds": 3, "max_training_units": 130}
    study["effort"] = 1
    summary = run_studies(tmp_path, fleets={"f": study})["fleets.f"]
    assert summary["test"]["rmse"] <= 11
    assert 0.83 <= summary["test"]["coverage_90"] <= 0.97
    assert (summary["index"]["regimes"], len(summary["index"]["fault_modes"])) == (regimes, modes)
    assert summary["flagged_units"] <= 0.1 * summary["in_service"]
    if name == "FD001":  # about half of FD003's units have a fault that FD001 never shows
        strangers = nasa_histories(reference / "cmapss" / "test_FD003.txt.gz")
        assert (
            np.mean(list(map(bool, load_fleet_model(tmp_path / "models/fleets/f").predict(strangers).flags)))
            > 0.35
        )


def test_filters_need_no_column_names_and_never_learn_from_rul(reference, tmp_path):
    summary = run_studies(
        tmp_path, fleets={"f": {"data": reference / "run_to_failure/filter_clogging.csv.gz", "effort": 1}}
    )["fleets.f"]
    assert [row["sensor"] for row in summary["index"]["weights"]] == ["flow", "pressure_drop"]
    assert summary["index"]["warm_up"] > 0
    assert summary["validation"]["rmse"] <= 10.2  # boosted trees reach this
    assert 0.85 <= summary["validation"]["coverage_90"] <= 0.95


def test_four_batteries_get_wide_intervals_and_the_reason(reference, tmp_path):
    data = reference / "run_to_failure/nasa_battery_capacity.csv"
    summary = run_studies(tmp_path, fleets={"f": {"data": data}})["fleets.f"]
    assert summary["validation"]["width_90"] > summary["validation"]["baselines"]["path"]["width_90"]
    assert any("Only 4 training units failed" in sentence for sentence in summary["warnings"])


def test_a_new_batch_of_measured_cells(reference):
    scores = score_lives(load(reference, "mit_cells"), "2018")
    assert scores["ratio"] <= 1.1
    assert scores["coverage"] >= 0.75


def test_measured_drives_that_seldom_fail(reference):
    """Every third pair of drives, as the benchmark's halves alternate."""
    drives = load(reference, "backblaze_drives")
    scores = score_horizon(drives[drives.groupby("unit").ngroup() % 6 < 2].reset_index(drop=True))
    assert scores["expected"] == pytest.approx(scores["observed"], rel=0.2)
    assert scores["auc"] >= scores["rival_auc"] - 0.02
    assert scores["largest_mean"] <= 3


def test_forecasts_of_measured_cells_cost_less_than_a_fixed_age(reference):
    """The dates are constructed."""
    cells = pd.read_csv(reference / "fleets" / "dated_cells.csv.gz", parse_dates=["date"])
    keys = {"trained_until": "2023-05-08", "review_every": 14, "costs": {"planned": 1, "unplanned": 5}}
    summary = wearline.fleet_study(cells, effort=0.3, **keys).summary()
    assert summary["track_record"]["failures"] == cells["failed"][cells["date"] > "2023-05-08"].sum()
    assert summary["policies"]["forecast"]["cost_rate"] < 0.75 * summary["policies"]["fixed_age"]["cost_rate"]
