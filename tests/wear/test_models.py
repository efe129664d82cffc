"""The models on simulated data, whose truth is known."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks.wear_coverage import (
    CASES,
    LEVELS,
    coverage,
    remaining_life_coverage,
    series_coverage,
    simulate,
    true_lives,
)
from tests.support import STORED
from wearline.core.errors import InputError
from wearline.params.wear import Model
from wearline.storage import load_model, save_model
from wearline.wear import Feature, Stress, WearModel, estimate_parameters, fit_wear, remaining_lives
from wearline.wear.estimators import ESTIMATORS
from wearline.wear.estimators.reml import RandomPaths
from wearline.wear.families import FAMILIES
from wearline.wear.scaled import scale

pytestmark = pytest.mark.filterwarnings("error")


def simulated(name, units, seed=0):
    return simulate(CASES[name], units, np.random.default_rng(seed))


def table(values, times, **limits):
    """A feature from a row of readings for each unit."""
    values = np.asarray(values, float)
    units = np.repeat(np.arange(len(values)), len(times))
    return Feature("gap", units, np.tile(np.asarray(times, float), len(values)), values.ravel(), **limits)


def test_params_offer_every_model():
    assert set(get_args(Model)) == {"auto", *ESTIMATORS}


@pytest.mark.parametrize("name", CASES)
def test_many_units_recover_the_true_reliability(name):
    case = CASES[name]
    data = scale(simulated(name, 900), case.stress)
    estimator = ESTIMATORS[case.model](data)
    ages = data.frame.pace(estimator.best["effect"]) * true_lives(name)
    assert 1 - FAMILIES[estimator.family].beyond(estimator.best, ages, data.ceiling, True)[
        0
    ] == pytest.approx(LEVELS, abs=0.045)


@pytest.mark.parametrize(
    ("name", "units", "repeats"),
    [("teardown", 6, 300), ("linear", 6, 50), ("wiener", 30, 30)],
)
def test_bands_cover_the_true_reliability(name, units, repeats):
    slack = 0.03 * (repeats < 300)  # for the simulation's own error
    assert 0.85 - slack <= coverage(name, units, repeats).mean() <= 0.96


def test_the_lower_limit_of_a_series_holds():
    assert series_coverage(6, 60)[0] >= 0.95


def test_unit_forecasts_cover_the_true_remaining_life():
    assert 0.85 <= remaining_life_coverage(30, 15) <= 0.96


@pytest.mark.parametrize("name", ["linear", "power", "exponential", "wiener", "teardown", "destructive"])
def test_auto_finds_the_true_model(name):
    assert fit_wear([simulated(name, 60)], draws=10).features[0].model == CASES[name].model


def test_one_failing_model_does_not_stop_the_others(monkeypatch):
    def broken(data):
        raise np.linalg.LinAlgError("singular matrix")

    monkeypatch.setitem(ESTIMATORS, "power", broken)
    fitted = fit_wear([simulated("linear", 20)], draws=10).features[0]
    assert fitted.model == "linear"
    assert "singular" in next(row.problem for row in fitted.candidates if row.model == "power")


def test_a_posterior_that_cannot_be_sampled_is_refused_with_a_remedy(monkeypatch):
    monkeypatch.setattr(RandomPaths, "draw", lambda *_: np.linalg.cholesky(-np.eye(2)))
    with pytest.raises(InputError, match=r"uncertainty of `power` cannot be found.*simpler `model`"):
        fit_wear([simulated("power", 6)], "power")


@pytest.mark.parametrize("stage", ["__init__", "objective", "draw"])
@pytest.mark.parametrize("readings", ["all", "early"])
def test_a_shape_bug_is_not_reported_as_a_failed_fit(monkeypatch, stage, readings):
    """In a rival or the chosen model, and on all readings or only on those of the backtest."""
    feature = simulated("linear", 8)
    sound = getattr(RandomPaths, stage)

    def buggy(self, *arguments, **keywords):
        result = sound(self, *arguments, **keywords)
        if (len(self.data.times) == len(feature.times)) == (readings == "all"):
            np.ones(2) + np.ones(3)
        return result

    monkeypatch.setattr(RandomPaths, stage, buggy)
    with pytest.raises(ValueError, match="broadcast") as caught:
        fit_wear([feature], draws=100)
    assert not isinstance(caught.value, InputError)


@pytest.mark.parametrize("start_sd", [0.05, 1.5])
@pytest.mark.parametrize("family", ["wiener", "gamma", "inverse_gaussian"])
def test_first_passage_against_simulated_paths(family, start_sd):
    random, count, steps = np.random.default_rng(0), 60_000, 5
    known = {
        "start": 0.0,
        "start_variance": start_sd**2,
        "drift": 1.0,
        "drift_variance": 0.01,
        "diffusion": 0.09,
    }
    known |= {"shape": 10.0, "scale": 0.1, "unevenness": 0.01}
    start, drift, span = random.normal(0, start_sd, (count, 1)), random.normal(1, 0.1, (count, 1)), 5 / steps
    rises = {
        "wiener": lambda: random.normal(drift * span, 0.3 * np.sqrt(span), (count, steps)),
        "gamma": lambda: random.gamma(10 * span, size=(count, steps)) / random.gamma(100, 0.1, (count, 1)),
        "inverse_gaussian": lambda: random.wald(span / drift, span**2 / 0.09, (count, steps)),
    }[family]()
    gaps = np.maximum(4 - np.hstack([start, start + rises.cumsum(axis=1)]), 0)
    products = gaps[:, :-1] * gaps[:, 1:]
    # A Brownian bridge may touch the limit between two steps that both end short of it.
    stays = -np.expm1(-2 * products / (0.09 * span)) if family == "wiener" else products > 0
    crossed = 1 - np.cumprod(stays, axis=1).mean(axis=0)[steps // 5 - 1 :: steps // 5]
    rows = {key: np.full((1, 1), value) for key, value in known.items()}
    assert FAMILIES[family].beyond(rows, np.arange(1.0, 6)[None], 4, True)[0] == pytest.approx(
        crossed, abs=0.007
    )


def test_a_unit_forecast_against_the_inverse_gaussian_law():
    feature = simulated("wiener_common", 400)
    model = fit_wear([feature], "wiener_common", draws=200)
    lives, gap = remaining_lives(model, [feature], horizons=[4]), 10 - feature.values[6::7]
    truth = stats.invgauss(0.09 / gap, scale=gap**2 / 0.09)
    np.testing.assert_allclose(lives.quantiles, truth.ppf([[0.05], [0.5], [0.95]]), rtol=0.04)
    np.testing.assert_allclose(lives.failure[0], truth.cdf(4), atol=0.04)


@pytest.mark.parametrize(
    ("law", "levels", "speed", "key", "expected"),
    [
        (
            "arrhenius",
            [350, 380, 410],
            lambda kelvin: np.exp(-0.4 / 8.617333e-5 * (1 / kelvin - 1 / 350)),
            "activation_energy_ev",
            0.4,
        ),
        ("power", [1, 2, 3], lambda load: load**1.5, "stress_exponent", 1.5),
        ("linear", [0, 10, 20], lambda load: 1 + 0.2 * load, "stress_coefficient", 0.2),
        ("exponential", [0, 10, 20], lambda load: np.exp(0.1 * load), "stress_coefficient", 0.1),
    ],
)
@pytest.mark.parametrize(
    "model", ["moments", "linear", "mean_variance", "wiener", "gamma_mixed", "inverse_gaussian"]
)
def test_stress_laws_are_recovered(law, levels, speed, key, expected, model):
    random, stress = np.random.default_rng(0), np.resize(np.array(levels, float), (150, 1))
    steps = random.gamma(100 * speed(stress), 0.01, (150, 4)) * random.normal(1, 0.05, (150, 1))
    feature = table(
        np.column_stack([np.zeros(150), steps.cumsum(axis=1)]), range(5), stress=np.repeat(stress, 5)
    )
    found = estimate_parameters(feature, model, Stress(law, levels[0]))
    assert [found[key], found.get("slope_mean", found.get("drift"))] == pytest.approx([expected, 1], rel=0.05)


@pytest.mark.parametrize("model", ["auto", "moments", "exponential", "mean_variance", "gamma_mixed"])
def test_units_of_measure_direction_and_row_order_change_no_probability(model):
    feature, at = simulated("gamma_mixed", 6), np.array([6.0, 9.0, 14.0])
    order = np.random.default_rng(0).permutation(len(feature.times))
    other = Feature(
        "wear", feature.units[order], 3600 * feature.times[order], 50 - 1000 * feature.values[order], -9950
    )
    first, second = (
        fit_wear([one], model, draws=100).curve(at * per) for one, per in ((feature, 1), (other, 3600))
    )
    np.testing.assert_allclose(second.failure(3600 * at), first.failure(at), atol=1e-9)
    np.testing.assert_allclose(second.band(3600 * at), first.band(at), atol=1e-9)


def test_a_worse_teardown_reading_lowers_the_curve_and_its_band():
    feature, at = simulated("teardown", 6), [7.0, 8.0]
    worse = replace(feature, values=feature.values + 0.02 * (feature.values == feature.values.max()))
    before, after = (fit_wear([one], "moments").curve(at) for one in (feature, worse))
    assert np.all(after.reliability(at) < before.reliability(at))
    assert np.all(np.less(after.band(at), before.band(at)))


@settings(max_examples=16)
@given(st.integers(0, 10_000), st.sampled_from(list(ESTIMATORS)), st.booleans())
def test_curves_fall_and_quantiles_are_ordered(seed, model, two_sided):
    feature = replace(simulated("gamma_mixed", 4 + seed % 4, seed), lower=-1.0)
    fitted = fit_wear([feature], model, two_sided=two_sided, draws=50, seed=seed)
    curve = fitted.curve()
    (lower, upper), value = curve.band(curve.times), curve.reliability(curve.times)
    assert np.all(np.diff([0 * value, lower, value, upper, 1 + 0 * value], axis=0) >= 0)
    assert np.all(np.diff([lower, value, upper]) <= 1e-12)
    low, middle, high = remaining_lives(fitted, [feature]).quantiles
    assert np.all((low >= 0) & (low <= middle) & (middle <= high))


@pytest.mark.parametrize("model", ["moments", "linear", "wiener"])
def test_equal_rates_are_a_result_with_a_warning(model):
    wobble = np.outer([1, -1, 2, -2, 0.5], [0.1, -0.1, 0, -0.1, 0.1])
    feature = table(np.arange(5)[:, None] + np.arange(5) + wobble, range(5), upper=12)
    fitted = fit_wear([feature], model, draws=100).features[0]
    assert any("variance of the wear rates is estimated as zero" in text for text in fitted.warnings)
    assert fitted.failure(10)[0] == pytest.approx(0.5, abs=0.03)


def test_a_limit_on_the_wrong_side_is_pointed_out():
    fitted = fit_wear([replace(simulated("teardown", 6), lower=-5.0, upper=None)], draws=10).features[0]
    (notice,) = (each for each in fitted.notices if each.code == "moving_away_from_limit")
    assert "move away from the only limit" in notice.text
    assert (notice.rank, notice.subject) == ("warning", fitted.name)
    assert fitted.warnings == [each.text for each in fitted.notices]


@pytest.mark.parametrize(
    ("values", "model", "cause"),
    [
        ([[0, 1], [0, 2], [0, 1.5]], "linear", "three or more times"),
        ([[0, 1, 0.9], [0, 1, 2]], "gamma", r"go back \(unit '0' at time 2\)"),
        ([[0, 1, 2], [0, 2, 4]], "wiener", "exactly on straight lines"),
        ([[0, 1]], "auto", "no model can be fitted"),
        ([[1], [2], [3], [4]], "auto", "all readings are at one time"),
        ([[0, 1], [0, np.nan]], "moments", "finite"),
        ([[0, 1], [0, 2]], "weibull", "there is no model"),
    ],
)
def test_data_that_cannot_support_a_model_are_refused(values, model, cause):
    with pytest.raises(InputError, match=cause):
        fit_wear([table(values, range(len(values[0])), upper=5)], model)


def only(feature, keep):
    columns = {key: getattr(feature, key)[keep] for key in ("units", "times", "values", "stress")}
    return replace(feature, **columns)


def new_unit(times, values, stress=None, name="wear"):
    levels = None if stress is None else np.full(len(times), float(stress))
    return Feature(name, np.full(len(times), "new"), np.array(times, float), np.array(values), stress=levels)


@pytest.fixture(scope="module")
def stressed():
    """Straight paths against the limit 10, whose rate is proportional to a load of 1.5 to 3; 1 in use."""
    return fit_wear([simulated("linear, power stress", 300)], "linear", stress=Stress("power", 1), draws=100)


@pytest.mark.parametrize("name", CASES)
def test_a_unit_alone_is_forecast_as_in_its_group(name):
    case, fleet = CASES[name], simulated(name, 12)
    model = fit_wear([fleet], case.model, stress=case.stress, draws=100)
    others = simulated(name, 6, seed=1)
    first = others.times == others.times[np.searchsorted(others.units, others.units)]
    others = only(others, (others.units > 1) | first)  # two units with one reading each
    group = remaining_lives(model, [others], horizons=[4], stress=case.stress)
    assert np.all(group.quantiles[1, :2] > 0)
    for unit in (0, 1, 5):
        alone = remaining_lives(model, [only(others, others.units == unit)], horizons=[4])
        np.testing.assert_allclose(alone.quantiles[:, 0], group.quantiles[:, unit], rtol=1e-4)
        np.testing.assert_allclose(alone.failure[:, 0], group.failure[:, unit], atol=1e-9)


def test_a_large_group_is_forecast_as_its_units_are():
    model, many = fit_wear([simulated("teardown", 5)], "moments", draws=20), simulated("teardown", 260, 1)
    alone = remaining_lives(model, [only(many, many.units == 250)])
    np.testing.assert_allclose(remaining_lives(model, [many]).quantiles[:, [250]], alone.quantiles, 1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_new_straight_path_crosses_when_its_line_does(sign):
    rates, times = np.linspace(0.8, 1.2, 9), np.arange(3.0)
    limit = {"upper": 10} if sign > 0 else {"lower": -10}
    wobble = np.outer(np.resize([1, -1], 9), [1e-4, -2e-4, 1e-4])
    values = np.linspace(0.9, 1.1, 9)[::-1, None] + np.outer(rates, times) + wobble
    model = fit_wear([table(sign * values, times, **limit)], "moments", draws=100)
    unit = new_unit([0, 4], sign * np.array([1, 1 + 4 * 0.9]), name="gap")
    assert remaining_lives(model, [unit]).quantiles[1, 0] == pytest.approx(9 / 0.9 - 4, rel=1e-3)


def test_one_reading_of_a_wiener_process_gives_the_inverse_gaussian_law():
    model = fit_wear([simulated("wiener_common", 400)], "wiener_common", draws=100)
    truth = stats.invgauss(0.09 / 7, scale=7**2 / 0.09).ppf([0.05, 0.5, 0.95])
    np.testing.assert_allclose(remaining_lives(model, [new_unit([0], [3.0])]).quantiles[:, 0], truth, 0.04)


@pytest.mark.parametrize("name", ["gamma_mixed", "inverse_gaussian_mixed"])
def test_a_falling_new_unit_counts_as_unworn_in_a_rising_process(name):
    model = fit_wear([simulated(name, 20)], name, draws=50)
    fell, stood = (remaining_lives(model, [new_unit([0, 1], [start, 1.0])]) for start in (9.0, 1.0))
    np.testing.assert_array_equal(fell.quantiles, stood.quantiles)


def test_a_unit_at_one_stress_level_is_forecast_for_the_use_level(stressed, tmp_path):
    times = np.linspace(0, 1, 41)
    unit = new_unit(times, 1 + 4 * times, stress=4)  # it ends at 5, and wears by 1 a unit of time in use
    save_model(tmp_path / "model.json", stressed)
    lives = remaining_lives(load_model(tmp_path / "model.json", WearModel), [unit])
    assert lives.quantiles[1, 0] == pytest.approx(5, rel=0.08)

    fitted = stressed.features[0]
    older = WearModel([replace(fitted, frame=replace(fitted.frame, stress_low=None))])
    for model in (stressed, older):
        given = remaining_lives(model, [unit], stress=Stress("power", 1))
        np.testing.assert_allclose(given.quantiles, lives.quantiles, rtol=1e-4)
    with pytest.raises(InputError, match=r"earlier release.*Give the `stress`"):
        remaining_lives(older, [unit])


def test_the_stored_version_1_model_forecasts_a_new_unit_by_feature_name():
    model = load_model(STORED / "v1" / "wear" / "model.json", WearModel)
    times = np.linspace(0, 500, 2001)  # enough readings to outweigh what the fleet says of the rate
    fast = new_unit(times, 0.32 + 0.06 * times / 500, name="A")
    slow = new_unit([0, 500], [1.9, 1.9], name="C")
    lives = remaining_lives(model, [slow, fast])
    assert lives.limiting_feature == ["A"]
    assert lives.quantiles[1, 0] == pytest.approx((0.45 - 0.38) / 0.06 * 500, rel=0.05)
    np.testing.assert_array_equal(lives.quantiles, remaining_lives(model, [fast, slow]).quantiles)


@pytest.mark.parametrize(
    ("features", "stress", "cause"),
    [
        ([], None, "no readings"),
        ([new_unit([1], [2.0], 2, "gap")], None, "no feature 'gap'"),
        ([new_unit([1], [2.0], 2)] * 2, None, "several features"),
        ([new_unit([1], [2.0])], None, "each reading's stress level"),
        ([new_unit([1], [2.0], np.nan)], None, "each reading's stress level"),
        ([new_unit([1], [2.0], 2)], Stress("linear", 1), "has the power stress law"),
        ([new_unit([1], [2.0], 2)], Stress("power", 1.2), "use stress of 1.2"),
    ],
)
def test_readings_that_do_not_suit_the_model_are_refused(stressed, features, stress, cause):
    with pytest.raises(InputError, match=cause) as caught:
        remaining_lives(stressed, features, stress=stress)
    assert caught.value.remedy


def test_a_stress_law_that_the_model_lacks_is_refused():
    feature = simulated("teardown", 5)
    with pytest.raises(InputError, match="without a stress law"):
        remaining_lives(fit_wear([feature], draws=10), [feature], stress=Stress("power", 1))
