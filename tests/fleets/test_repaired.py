"""Simulated repaired pumps, a file each with an event log and attributes, through all stages."""

import runpy
import shutil

import pandas as pd
import pytest

from tests.support import EXAMPLES, run_studies
from wearline.cli import main
from wearline.partitions.runner import Runner
from wearline.rul.record import TrainingRecord
from wearline.storage import load_model
from wearline.studies.fleets.data import TrainingInputs
from wearline.studies.fleets.sample import load_sample

write = runpy.run_path(str(EXAMPLES / "make_repaired_pumps.py"))["write"]
STUDY = {"data": "pumps", "train": "readings", "events": "events.csv", "attributes": "machines.csv"}


@pytest.fixture(scope="module")
def pumps(tmp_path_factory):
    root = tmp_path_factory.mktemp("pumps")
    write(root / "pumps", 30, 1)
    study = STUDY | {"truth": "truth.csv", "time_unit": "days", "folds": 3, "max_training_units": 40}
    return root, run_studies(root, fleets={"f": study})["fleets.f"]


def predict(root, data, out, *options):
    assert main(["predict", *map(str, [root / "models/fleets/f", data, "--out", out, *options])]) == 0
    return pd.read_csv(out, index_col="unit")


def test_each_machines_present_life_is_forecast(pumps):
    root, summary = pumps
    table = pd.read_csv(root / "reports/fleets/f/rul.csv", index_col="unit")
    events = pd.read_csv(root / "pumps/events.csv", parse_dates=["time"]).query("event != 'inspection'")
    for unit, renewed in events.groupby("unit")["time"].max().items():
        last = pd.read_csv(root / f"pumps/readings/{unit}.csv", parse_dates=["date"])["date"].max()
        assert table["time"][unit] == pytest.approx((last - renewed) / pd.Timedelta(days=1))
    assert (len(table), summary["training"]["failed"]) == (30, sum(events["event"] == "failure"))
    assert summary["test"]["rmse"] < 0.8 * summary["test"]["baselines"]["age_only"]["rmse"]
    assert summary["test"]["coverage_90"] >= 0.8


def test_a_machines_lives_share_a_fold(pumps):
    folder = pumps[0] / "data/processed/fleets/f/train"
    catalogue = load_model(folder / "training.json", TrainingInputs).catalogue
    lives = load_sample(folder, catalogue, 40, 0, True, Runner()).histories
    folds = load_model(pumps[0] / "models/fleets/f/validation.json", TrainingRecord).held_out.fold_of
    assert (
        len(set(zip(lives.machine_names, folds, strict=True))) == len(set(lives.machine_names)) < len(lives)
    )


def test_predict_finds_the_log_or_is_given_it_or_remembers_it(pumps, tmp_path, capsys):
    root, out = pumps[0], tmp_path / "out.csv"
    shutil.copytree(root / "pumps/readings", tmp_path / "new")
    given = ["--events", root / "pumps/events.csv", "--attributes", root / "pumps/machines.csv"]
    for data, *options in (
        [root / "pumps"],
        [root / "pumps/readings"],
        [tmp_path / "new", *given],
        [tmp_path / "new"],
    ):
        predict(root, data, out, *options)
        assert out.read_bytes() == (root / "reports/fleets/f/rul.csv").read_bytes()
    assert capsys.readouterr().out.count("events are those known at training") == 1


def test_a_model_that_training_never_saw_is_flagged_and_its_sensors_still_count(pumps, tmp_path):
    root = pumps[0]
    pd.read_csv(root / "pumps/machines.csv").assign(model="Z").to_csv(tmp_path / "z.csv", index=False)
    table = predict(root, root / "pumps", tmp_path / "out.csv", "--attributes", tmp_path / "z.csv")
    truth = pd.read_csv(root / "pumps/truth.csv", index_col="unit").iloc[:, 0]
    assert table["flags"].str.contains("unseen_regime").all()
    assert table["health_index"].corr(truth) > 0.5


def test_the_example_is_the_simulators(tmp_path):
    write(tmp_path)
    for name in ("events.csv", "readings/P-112.csv"):
        made, kept = (pd.read_csv(folder / name) for folder in (tmp_path, EXAMPLES / "repaired_pumps"))
        pd.testing.assert_frame_equal(made, kept, atol=0.011)
