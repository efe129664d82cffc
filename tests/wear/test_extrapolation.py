"""Whether a study's answers hold beyond its data: measured sets, and cases whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

from benchmarks.wear_coverage import teardown_coverage
from benchmarks.wear_measured import SETS, forecasts, scores
from tests.support import CHECKOUT
from wearline import wear_study
from wearline.core.errors import InputError
from wearline.storage import load_model, save_model
from wearline.wear import Feature, WearModel, fit_wear, remaining_lives
from wearline.wear.families import FAMILIES
from wearline.wear.families.lognormal import pack
from wearline.wear.screening import renewals, spikes

pytestmark = pytest.mark.filterwarnings("error")
CASES = CHECKOUT / "tests" / "cases" / "wear"


def case(name, **more):
    entry = yaml.safe_load((CASES / "params.yaml").read_text())["wear"][name] | {"draws": 400} | more
    return wear_study(CASES / entry.pop("data"), **entry)


def holds(figure, truth):
    return figure["lower"] <= truth <= (figure["upper"] or np.inf)


def history(values, **limits):
    """One row of readings for each unit, at the times 0, 1, 2 and so on."""
    units, times = np.indices(np.shape(values))
    return Feature("gap", units.ravel(), 1.0 * times.ravel(), np.ravel(values).astype(float), **limits)


def arrhenius(column, use):
    return {"column": column, "law": "arrhenius", "use": use}


def test_virklers_cracks_cut_at_100_kilocycles(reference):
    found = forecasts(SETS["Virkler's cracks"], 100)
    inside, early, width, _ = scores(found[:, 0], found[:, 1:4])
    assert (len(found), inside >= 0.8, early <= 0.1, width <= 0.7) == (68, True, True, True)


def test_device_b_against_meeker_and_escobar(reference):
    keys = {"limits": {"lower": -0.5}, "stress": arrhenius("celsius", 80), "draws": 300}
    study = wear_study(reference / "degradation" / "device_b.csv", **keys)
    summary = study.summary()
    feature = summary["features"]["powerdrop"]
    assert feature["parameters"]["activation_energy_ev"] == pytest.approx(0.667, abs=0.02)
    assert summary["reliable_life"][0]["value"] == pytest.approx(121_300, rel=0.1)
    assert holds(summary["reliable_life"][0], 121_300)
    straight = next(row for row in feature["comparison"] if row["model"] == "linear")
    assert (straight["weight"], straight["contradiction"][:33]) == (0, "0 of 7 units at the lowest stress")
    assert any("disagree on the effect of stress" in text for text in study.warnings)


def test_a_shorter_device_b_takes_its_stress_effect_from_the_wear(reference):
    table = pd.read_csv(reference / "degradation" / "device_b.csv")
    table = table[table["hours"] <= 0.75 * table.groupby("device")["hours"].transform("max")]
    study = wear_study(table, limits={"lower": -0.5}, stress=arrhenius("celsius", 80), draws=100)
    assert study.model.features[0].parameters()["activation_energy_ev"] == pytest.approx(0.667, abs=0.05)


def test_adhesive_bond_b_against_escobar(reference):
    keys = {"limits": {"lower": 40}, "stress": arrhenius("TempC", 25), "levels": [0.99], "draws": 300}
    summary = wear_study(reference / "degradation" / "adhesive_bond_b.csv", **keys).summary()
    assert summary["features"]["Response"]["transform"] == 0
    assert holds(summary["reliable_life"][0], 127_193)
    assert holds(summary["median_life"], 452_275)


def test_spiky_cells_are_not_given_a_life_that_they_have_outlived(reference):
    table = pd.read_csv(reference / "degradation" / "calce_cs2.csv").query("cycle <= 300")
    study = wear_study(table, limits={"lower": 0.88}, times=[300], draws=200)
    assert study.summary()["reliability"][0]["value"] > 0.8  # all four were sound then
    assert holds(study.summary()["median_life"], 570)
    assert 300 < study.summary()["median_life"]["value"] < 3000
    assert any("11 of 1200 readings are spikes" in text for text in study.warnings)


def test_saturating_paths_under_stress():
    summary = case("stress_auto").summary()
    assert summary["features"]["loss"]["model"] == "exponential_mixed"
    assert holds(summary["reliable_life"][0], 34_200)
    assert holds(summary["median_life"], 57_100)


def test_a_named_model_that_the_failures_contradict_says_so_first():
    study = case("stress_auto", model="gamma_mixed")
    assert "contradict the model: 0 of 4 units at the lowest stress" in study.warnings[0]
    assert "Do not rely on this" in repr(study).splitlines()[0]


def test_cracks_that_follow_paris_law(tmp_path):
    study = case("crack_rul")
    truth = [70, 75.5, 81, 86.5, 92, 97.5, 102.5, 108, 113.5, 119, 124.5, 130]
    units = study.to_frame("units")
    assert units["rul_median"].tolist() == pytest.approx(truth, rel=0.02)
    assert np.all((units["rul_q05"] < truth) & (units["rul_q95"] > truth))
    assert study.summary()["features"]["crack"]["transform"] == pytest.approx(
        -0.5, abs=0.03
    )  # 1 − m/2, m = 3
    save_model(tmp_path / "model.json", study.model)
    stored = load_model(tmp_path / "model.json", WearModel).features[0]
    np.testing.assert_equal(
        stored.curve([0, 200]).hazard_draws, study.model.features[0].curve([0, 200]).hazard_draws
    )


def test_a_backtest_widens_a_named_model_of_the_wrong_form():
    wrong, right = (case("crack_rul", model="linear", transform=each) for each in ("none", -0.5))
    found = [each.summary()["features"]["crack"]["backtest"] for each in (wrong, right)]
    assert found[0]["coverage"] < 0.5 < 0.8 < found[0]["widened_coverage"]
    assert found[0]["life_factors"][0] < 0.6 < 0.95 < found[1]["life_factors"][0]


def test_skewed_rates():
    study = case("skewed_rates")
    life = study.summary()["reliable_life"][0]
    assert (life["value"], holds(life, 1562)) == (pytest.approx(1562, rel=0.1), True)
    assert any("too short for a backtest" in text for text in study.warnings)


def test_renewed_parts_start_a_new_life():
    study = case("reset", model="linear")
    units = study.to_frame("units")
    assert sorted(units["unit"]) == [f"T{number}" for number in range(6)]
    assert [units["rul_median"].min(), units["rul_median"].max()] == pytest.approx([500, 1300], rel=0.05)
    assert study.model.features[0].unit_count == 12
    assert any("taken as renewed" in text for text in study.warnings)
    assert not any("renewed" in text for text in case("reset", model="moments", screen=[]).warnings)


def test_a_renewal_of_one_feature_leaves_the_others_age():
    rates = np.linspace(0.9, 1.1, 5)[:, None]
    renewed = history(rates * [0, 1, 2, 3, 0.5, 1.5], upper=4.5)
    renewed = replace(renewed, renewed_at=renewals(renewed)[0])
    assert np.unique(renewed.renewed_at.round(9)).tolist() == [0, 3.5]
    features = [renewed, replace(history(rates * range(6), upper=100), name="other")]
    lives = remaining_lives(fit_wear(features, "moments", draws=100), features)
    assert (lives.times[2], lives.quantiles[1, 2]) == (5, pytest.approx(3, rel=0.02))


@pytest.mark.parametrize(
    "path",
    [
        np.arange(9.0),
        np.arange(9.0) ** 0.2,
        np.exp(np.arange(9.0)),
        5.0 * (np.arange(9) > 4),
        np.arange(9) // 4,
    ],
    ids=["straight", "slowing", "steep", "a lasting jump", "a coarse gauge"],
)
def test_wear_is_neither_a_spike_nor_a_renewal(path):
    feature = history(np.random.default_rng(0).normal(path, 0.02, (30, 9)), upper=2 * path.max())
    assert not spikes(feature).any()
    assert not np.any(renewals(feature))


def test_a_recovery_far_beyond_the_limit_is_no_renewal():
    values = np.random.default_rng(0).normal([0, 1, 2, 3, 4, 5, 6, 4, 5, 6], 0.02, (4, 10))
    assert not np.any(renewals(history(values, upper=3)))


def test_spikes_are_found_in_either_direction_and_at_the_end():
    values = np.random.default_rng(0).normal(np.arange(10.0), 0.05, (4, 10))
    values[[0, 1, 1, 3], [4, 2, 6, 9]] += [3, -4, 20, 5]
    assert np.flatnonzero(spikes(history(values))).tolist() == [4, 12, 16, 39]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("changed", "expected"),
    [({14: 30, 29: 31}, [14]), ({29: 0}, [29]), ({20: 0}, [20]), ({20: 22}, [20]), ({29: 10.5}, [])],
    ids=["a sudden failure", "a last dropout", "a first dropout", "a high start", "a late renewal"],
)
def test_which_end_readings_are_spikes(sign, changed, expected):
    values = np.random.default_rng(0).normal(10 + np.arange(10.0), 0.05, (4, 10))
    values.flat[list(changed)] = list(changed.values())
    feature = history(sign * values, **{"upper" if sign > 0 else "lower": sign * 25})
    assert np.flatnonzero(spikes(feature)).tolist() == expected


@pytest.mark.parametrize(("stated", "least", "most"), [(False, 0.82, 1), (True, 0.85, 0.96)])
def test_teardown_forecasts_allow_for_the_gauge(stated, least, most):
    inside, early = teardown_coverage(0.005, stated, 50)
    assert least <= inside <= most
    assert early <= 0.1


@pytest.mark.parametrize(
    ("shape", "bend"), [("linear", 0), ("power", 0.3), ("exponential", 1), ("exponential", -1)]
)
@pytest.mark.parametrize("start_sd", [0.02, 0.3])
def test_lognormal_paths_against_simulated_ones(shape, bend, start_sd):
    spreads, ages = np.array([start_sd, 0.3, 0.2]), np.array([0.3, 0.6, 1, 1.5, 2.5, 5])
    covariance = np.outer(spreads, spreads) * [[1, -0.3, 0], [-0.3, 1, 0.4], [0, 0.4, 1]]
    start, wear, own = (
        np.random.default_rng(0).multivariate_normal([0, 0, bend], covariance, 50_000).T[..., None]
    )
    growth = np.sinh(own)
    shapes = {
        "linear": ages,
        "power": ages ** np.exp(own),
        "exponential": np.expm1(growth * ages) / np.expm1(growth),
    }
    known = pack(np.array([[[0.0, 0, bend]]]), covariance[None, None])
    found = FAMILIES[f"lognormal_{shape}"].beyond(known, ages, 1.3, True)[0]
    assert found == pytest.approx(np.mean(start + np.exp(wear) * shapes[shape] > 1.3, axis=0), abs=0.035)


def test_a_transform_is_the_model_on_transformed_readings():
    logs = np.random.default_rng(0).normal(np.linspace(0.1, 0.2, 8)[:, None] * range(5), 0.02)
    plain = fit_wear([history(logs, upper=1.2)], "linear", draws=10).features[0]
    logged = fit_wear(
        [history(np.exp(logs), upper=np.exp(1.2))], "linear", transform="log", draws=10
    ).features[0]
    assert logged.parameters() == pytest.approx(plain.parameters(), rel=1e-4)
    assert logged.failure([6, 8]) == pytest.approx(plain.failure([6, 8]), rel=1e-4)
    jacobian = logs[:, 1:].sum()
    assert logged.candidates[0].log_likelihood == pytest.approx(plain.candidates[0].log_likelihood - jacobian)
    with pytest.raises(InputError, match="log transform needs readings and limits above zero"):
        fit_wear([history(logs - 1, upper=1.2)], "linear", transform="log")
