"""Published values, and independent libraries."""

import warnings

import numpy as np
import pytest
from scipy import stats

from benchmarks.wear import mixed_model, restricted_likelihood, simulate
from tests.support import STORED, run_studies
from wearline.storage.models import load_model
from wearline.wear import Feature, WearModel, estimate_parameters, fit_wear
from wearline.wear.screening import renewals, spikes

WANG = {  # R(500), R(1000), R(1500), and the exact lives at 0.9 and 0.8
    "A": ([0.9926, 0.8409, 0.6195], [867, 1088]),
    "B": ([0.9862, 0.8564, 0.7250], [858, 1193]),
    "C": ([0.8626, 0.6798, 0.5754], [408, 651]),
    "D": ([0.9999, 0.9767, 0.9056], [1536, 2253]),
}
REML_KEYS = ["intercept_mean", "slope_mean", "intercept_sd", "slope_sd", "residual_sd"]


def values(rows):
    return [row["value"] for row in rows]


def test_steam_seals_against_wang(tmp_path, seals):
    summary = run_studies(tmp_path, wear={"seals": seals})["wear.seals"]
    for name, (reliabilities, lives) in WANG.items():
        assert values(summary["features"][name]["reliability"]) == pytest.approx(reliabilities, abs=1e-3)
        assert values(summary["features"][name]["reliable_life"]) == pytest.approx(lives, rel=0.01)
    assert values(summary["reliability"])[:2] == pytest.approx([0.8443, 0.4781], abs=1e-3)
    assert values(summary["reliable_life"]) == pytest.approx([394, 570], rel=0.01)
    mean = summary["mean_life"]
    assert (mean["horizon"], round(mean["value"]), mean["infinite"]) == (5000, 1216, True)
    assert mean["never_failing"] == pytest.approx(0.005, abs=5e-4)
    assert summary["limiting_feature"] == "C"
    assert any(text.startswith("D: the unwatched upper limit") for text in summary["warnings"])
    assert any("far beyond" in text and "1500" in text for text in summary["warnings"])


def test_two_sided_clearance_d_against_the_normal_law(tmp_path, seals):
    summary = run_studies(tmp_path, wear={"seals": seals | {"two_sided": True, "times": [0]}})["wear.seals"]
    assert values(summary["features"]["D"]["reliability"]) == pytest.approx([0.588], abs=1e-3)
    assert not any("unwatched" in text for text in summary["warnings"])


def test_the_stored_version_1_model_against_wang():
    curve = load_model(STORED / "v1" / "wear" / "model.json", WearModel).curve([500, 1000])
    assert curve.reliability([500, 1000]) == pytest.approx([0.8443, 0.4781], abs=1e-3)
    assert curve.band(1000)[0] < 0.4 < 0.55 < curve.band(1000)[1]


def test_moments_band_against_the_noncentral_t():
    rates = np.array([0.8, 0.9, 1.0, 1.05, 1.2, 1.3])
    readings = np.column_stack([0 * rates, rates]).ravel()
    feature = Feature("gap", np.repeat(np.arange(6), 2), np.tile([0.0, 1.0], 6), readings, upper=1.4)
    lower, upper = fit_wear([feature], "moments", draws=40_000).features[0].curve([0, 1]).band(1)
    observed = np.sqrt(6) * (1.4 - rates.mean()) / rates.std(ddof=1)
    tails = stats.nct.cdf(observed, 5, np.sqrt(6) * stats.norm.ppf([lower[0], upper[0]]))
    assert tails == pytest.approx([0.95, 0.05], abs=0.005)


def test_sleepstudy_against_lme4(public):
    found = estimate_parameters(public("mixed_models/sleepstudy"), "linear")
    assert [found[key] for key in REML_KEYS] == pytest.approx(
        [251.405, 10.467, 24.741, 5.922, 25.592], rel=1e-3
    )
    assert round(found["correlation"], 2) == 0.07


def test_orthodont_against_nlme(public):
    found = estimate_parameters(public("mixed_models/orthodont"), "linear")
    published = [16.761111, 0.660185, 2.327034, 0.226428, 1.310040, -0.60933]
    assert [found[key] for key in [*REML_KEYS, "correlation"]] == pytest.approx(published, rel=1e-4)


def test_unbalanced_reml_against_statsmodels():
    whole = simulate(30, 6, seed=3)
    kept = np.random.default_rng(0).random(180) < 0.6
    feature = Feature("wear", whole.units[kept], whole.times[kept].round(), whole.values[kept])
    found, model = estimate_parameters(feature, "linear"), mixed_model(feature)
    with warnings.catch_warnings(action="ignore"):
        theirs = model.fit(reml=True, method="bfgs", gtol=1e-8)
    expected = [*theirs.fe_params, *np.sqrt(np.diag(theirs.cov_re)), np.sqrt(theirs.scale)]
    assert [found[key] for key in REML_KEYS] == pytest.approx(expected, rel=1e-3)
    assert restricted_likelihood(model, found) >= theirs.llf - 1e-7


@pytest.mark.parametrize(
    ("model", "expected", "likelihood"),
    [
        ("wiener_common", {"drift": 2.037907, "sigma": 0.400334}, 45.5195),
        ("gamma", {"shape_rate": 28.78358, "scale": 0.0708010}, 69.6352),
        ("inverse_gaussian", {"drift": 2.037907}, 75.1154),
    ],
)
def test_laser_processes_against_scipy_values(public, model, expected, likelihood):
    fitted = fit_wear([public("degradation/gaas_laser", 1000, upper=10)], model, draws=100).features[0]
    assert {key: fitted.parameters()[key] for key in expected} == pytest.approx(expected, rel=1e-5)
    assert fitted.candidates[0].log_likelihood == pytest.approx(likelihood, rel=1e-5)
    assert any("units clearly differ" in text for text in fitted.warnings)


def test_wiener_also_reports_the_pooled_laser_values(tmp_path, reference):
    study = {"data": reference / "degradation" / "gaas_laser.csv", "limits": {"upper": 10}, "model": "wiener"}
    found = run_studies(tmp_path, wear={"laser": study})["wear.laser"]["features"]["current_increase_pct"]
    pooled = [found["parameters"][f"pooled_{key}"] for key in ("drift", "sigma", "log_likelihood")]
    assert pooled == pytest.approx([2.037907e-3, 0.400334 / np.sqrt(1000), 45.5195], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "limit", "time", "failed"),
    [("gaas_laser", 10, 4000, 3 / 15), ("alloy_a_crack", 1.6, 0.12, 12 / 21)],
)
@pytest.mark.parametrize("model", ["auto", "mean_variance"])
def test_observed_failures_lie_in_the_band(public, name, limit, time, failed, model):
    lower, upper = fit_wear([public(f"degradation/{name}", upper=limit)], model).curve([time]).band(time)
    assert lower[0] < 1 - failed < upper[0]
    assert upper[0] - lower[0] < (0.35 if model == "auto" else 0.6)


@pytest.mark.parametrize(
    ("name", "extra", "median"),
    [
        ("degradation/cylinder_liner_wear", {"limits": {"upper": 4}}, (5, 8)),
        ("run_to_failure/nasa_battery_capacity", {"limits": {"lower": 1.4}}, (97, 168)),
        ("run_to_failure/nasa_milling_wear", {"limits": {"upper": 0.6}}, (12, 60)),
        (
            "degradation/metal_wear",
            {"limits": {"upper": 50}, "stress": {"column": "load_g", "law": "linear", "use": 100}},
            (500, 5000),
        ),
        (
            "degradation/carbon_film_resistor",
            {
                "limits": {"upper": 5},
                "start": 0,
                "stress": {"column": "celsius", "law": "arrhenius", "use": 173},
            },
            (4, 20),
        ),
    ],
)
def test_median_lives_agree_with_where_public_paths_cross(tmp_path, reference, name, extra, median):
    study = {"data": reference / f"{name}.csv", "draws": 100} | extra
    assert (
        median[0] < run_studies(tmp_path, wear={"one": study})["wear.one"]["median_life"]["value"] < median[1]
    )


@pytest.mark.parametrize(
    ("name", "limit"), [("mixed_models/sleepstudy", 500), ("mixed_models/orthodont", 35)]
)
def test_noisy_references_have_no_spikes_or_renewals(public, name, limit):
    feature = public(name, upper=limit)
    assert not spikes(feature).any()
    assert not np.any(renewals(feature))
