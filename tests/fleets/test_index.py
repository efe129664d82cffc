"""The health index's methods, its stage and the curves that rest on it. The fleets are simulated."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from benchmarks.fleet_data import nasa_histories, nonlinear_fleet, with_column
from tests.fleet import small_fleet
from tests.support import run_studies
from wearline.core.errors import InputError
from wearline.health import Histories
from wearline.health.conditioning import fit_conditioner
from wearline.health.screening import leak_cautions
from wearline.rul import Distributions, cross_validation
from wearline.rul.cross_validation import CrossValidation
from wearline.rul.index import fit as index_fit
from wearline.rul.index.fit import IndexRecipe, fit_index
from wearline.rul.record import cautions
from wearline.rul.sampling import assign_folds
from wearline.stages.common.job import Job
from wearline.stages.fleets import index as index_stage
from wearline.stages.fleets.training_files import load_index
from wearline.storage import load_model
from wearline.studies.evidence import Evidence

SENSORS = ["load", "strain", "ripple"]
FRAME = nonlinear_fleet(18, 60)
FLEET = Histories.from_frame(FRAME, sensors=SENSORS)


def errors(histories, recipe, cap=np.inf):
    cuts = CrossValidation(histories, np.ones(len(histories)), recipe, 3, 0).index_alone()
    return {
        name: np.sqrt(np.mean((Distributions(each).mean(cap) - np.minimum(cuts.truth, cap)) ** 2))
        for name, each in cuts.quantiles.items()
    }


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """One fleet under three indices, whose stage runs only after training, as if dvc.yaml lacked it."""
    root = tmp_path_factory.mktemp("index")
    FRAME.assign(noise=np.random.default_rng(1).normal(size=len(FRAME))).to_csv(root / "f.csv", index=False)
    study = {"data": "f.csv", "folds": 3, "rul_cap": 40}
    summaries = run_studies(
        root,
        fleets={
            "noise": study
            | {"index": {"method": "column", "column": "noise"}, "columns": {"sensors": [*SENSORS, "noise"]}},
            "trees": study | {"index": {"method": "trees"}, "columns": {"sensors": SENSORS}},
            "wear": study | {"index": {"method": "column", "column": "wear"}},
        },
    )
    return {
        label.partition(".")[2]: (Job(*label.split("."), root), each) for label, each in summaries.items()
    }


def test_a_better_index_scores_better_and_improves_the_forecast(studies):
    noise, trees, wear = (summary for _, summary in studies.values())
    by_age = noise["validation"]["baselines"]["age_only"]["rmse"]
    assert noise["index"]["rmse"] == pytest.approx(by_age, rel=0.1)
    assert wear["index"]["rmse"] < trees["index"]["rmse"] < 0.9 * errors(FLEET, IndexRecipe(), 40)["index"]
    assert wear["validation"]["rmse"] < trees["validation"]["rmse"] < noise["validation"]["rmse"]
    assert [each["index"]["method"] for each in (trees, wear)] == ["trees", "column"]


@pytest.mark.parametrize("name", ["trees", "wear"])
def test_the_stage_agrees_with_training_and_gives_every_row(studies, name):
    job, summary = studies[name]
    index_stage.run(job)
    own, whole = (
        json.loads((job.reports / file).read_text()) for file in ("index_metrics.json", "metrics.json")
    )
    assert own["index"] == pytest.approx(whole["index"])
    sums = json.loads((job.reports / "index_trial.json").read_text())["errors"]
    assert sum(sums["square"]) / sum(sums["weight"]) == pytest.approx(whole["index"]["rmse"] ** 2)
    assert load_index(job).weights.diagnostics == summary["index"]["diagnostics"]
    rows = pd.read_parquet(job.reports / "index.parquet").astype({"unit": int})
    joined = FRAME.merge(rows, on=["unit", "time"])
    assert len(joined) == len(rows) == len(FRAME)
    assert joined["index"].corr(joined["wear"]) < (-0.999 if name == "wear" else -0.7)

    inputs = job.processed / "train" / "training.json"
    inputs.write_text(inputs.read_text().replace('"sha256": "', '"sha256": "other data '))
    assert load_index(job) is None


def test_curves_follow_the_index_and_one_from_noise_is_left_out(studies):
    noise, trees, wear = (
        load_model(job.models / "curve.json", Evidence).curves for job, _ in studies.values()
    )
    times = np.array([40, 60, 80])
    surviving = (FLEET.ages[:, None] > times).mean(axis=0)
    for name in ("index", "mean_variance"):
        assert np.abs(trees[name].reliability(times) - wear[name].reliability(times)).max() > 1e-3
    for name in ("path", "index", "mean_variance"):
        lower, upper = wear[name].band(times, 0.99)
        assert np.all((lower < surviving) & (surviving < upper))
    summary = studies["noise"][1]
    assert "mean_variance" not in {*noise, *summary, *summary["validation"]["baselines"]}
    assert "beyond its level at failure" in summary["curves_left_out"]["mean_variance"]


def test_the_reported_polynomials_give_the_linked_curve(studies):
    job, summary = studies["wear"]
    fit, times = summary["mean_variance"], np.array([40.0, 60, 80])
    mean, variance = (
        sum(term["value"] * times ** term["power"] for term in fit[part]) for part in ("mean", "variance")
    )
    curve = load_model(job.models / "curve.json", Evidence).curves["mean_variance"]
    assert curve.reliability(times) == pytest.approx(
        ndtr((mean - fit["threshold"]) / variance**0.5), abs=0.01
    )


def test_an_index_made_from_the_answer_is_noticed():
    life = FLEET.ages[FLEET.owner]
    used, noise = FLEET.time / life, np.random.default_rng(0).normal(0, 0.01, len(life))
    for leak in (
        used,
        1 - used**2 + noise,
        np.minimum(life - FLEET.time, 30),
        np.exp((FLEET.time - life) / 20),
    ):
        assert "may leak" in leak_cautions(with_column(FLEET, "mine", leak), "mine")[0].text
    assert not leak_cautions(Histories.from_frame(FRAME, sensors=["wear"]), "wear")
    assert not leak_cautions(with_column(FLEET, "mine", noise), "mine")


@pytest.mark.parametrize(("column", "message"), [("mine", "hardly varies"), ("other", "not among")])
def test_a_dead_or_missing_index_column_is_refused(column, message):
    dead = with_column(FLEET, "mine", np.ones(len(FLEET.time)))
    with pytest.raises(InputError, match=message):
        fit_index(dead, np.ones(len(dead)), IndexRecipe(method="column", column=column), 0)


def test_a_machines_lives_share_a_fold_in_outer_and_inner_splits(monkeypatch):
    repaired, splits = replace(FLEET, machine_names=[f"m{life % 6}" for life in range(18)]), []

    def recorded(histories, *arguments, **options):
        splits.append((histories.machines, assign_folds(histories, *arguments, **options)))
        return splits[-1][1]

    for module in (index_fit, cross_validation):
        monkeypatch.setattr(module, "assign_folds", recorded)
    errors(repaired, IndexRecipe(method="trees"))
    assert len(splits) == 7  # the outer one, and an inner one without each machine
    for machines, folds in splits:
        assert len(set(zip(machines, folds, strict=True))) == len(set(machines))
        assert folds.max() >= 2
    assert "one_machine" not in [each.code for each in cautions(repaired.lives, repaired)]

    alone = replace(FLEET, machine_names=["press"] * 18)
    assert np.bincount(assign_folds(alone, 3, 0)).tolist() == [6, 6, 6]
    assert "one_machine" in [each.code for each in cautions(alone.lives, alone)]


def test_a_new_combination_of_a_units_own_settings_is_read():
    frame = small_fleet(16).assign(model=lambda f: f["unit"] % 2, site=lambda f: f["unit"] // 2 % 2)
    frame["heat"] += 10 * frame["model"] - 20 * frame["site"]
    both = frame["model"] * frame["site"] == 1
    trained, new = (
        Histories.from_frame(frame[rows], sensors=["heat"], settings=["model", "site"])
        for rows in (~both, both)
    )
    conditioner = fit_conditioner(trained)
    readings = conditioner.apply(new)
    assert not readings.unseen.any()
    assert readings.normal.mean() == pytest.approx(conditioner.apply(trained).normal.mean(), abs=0.3)


def test_fd001_tells_the_linear_index_from_noise(reference):
    fleet = nasa_histories(reference / "cmapss" / "train_FD001.txt.gz")
    noisy = with_column(fleet, "noise", np.random.default_rng(0).normal(size=len(fleet.time)))
    linear = errors(fleet, IndexRecipe(), 125)["index"]
    assert linear <= 12
    assert errors(noisy, IndexRecipe(method="column", column="noise"), 125)["index"] >= 2 * linear
