"""The numerics, each against a closed form or an independent library."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from scipy.special import ndtri

from wearline.degradation import MeanVarianceModel
from wearline.rul import Distributions
from wearline.rul.decisions import cheapest_delay, expected_failures, long_run_rate
from wearline.rul.distribution import LEVELS
from wearline.rul.fleet_curve import by_mean_variance, path_curve
from wearline.rul.members.network import Network, forward, gradient
from wearline.rul.path_model.population import Population
from wearline.rul.path_model.posterior import PathModel, factorise
from wearline.rul.path_model.shapes import Shapes
from wearline.rul.signals import Signals
from wearline.rul.validation import score


def held(distribution):
    return Distributions(distribution.ppf(LEVELS)[None])


def test_summaries_against_scipy():
    truth = stats.lognorm(0.4, scale=100)
    ours = held(truth)
    assert ours.mean() == pytest.approx(truth.mean(), rel=1e-3)
    assert ours.mean(110) == pytest.approx(integrate.quad(truth.sf, 0, 110)[0], rel=1e-3)
    assert ours.quantile(0.05) == pytest.approx(truth.ppf(0.05), rel=1e-3)
    assert ours.failure(60) == pytest.approx(truth.cdf(60), rel=2e-3)


@pytest.mark.parametrize("error", [0, 0.7, -2.5])
def test_crps_against_the_normal_closed_form(error):
    exact = error * (2 * stats.norm.cdf(error) - 1) + 2 * stats.norm.pdf(error) - 1 / np.sqrt(np.pi)
    assert held(stats.norm(50, 4)).crps(np.array([50 + 4 * error])) == pytest.approx(4 * exact, rel=5e-3)


def test_scores_by_hand():
    forecasts = Distributions(np.array([[60.0], [37.0], [200.0]]) * np.ones(len(LEVELS)))
    scores = score(forecasts, np.array([50.0, 50, 140]), np.arange(3), 125, seed=0)
    assert scores["rmse"] == pytest.approx(np.sqrt((100 + 169) / 3))
    assert scores["rmse_raw"] == pytest.approx(np.sqrt((100 + 169 + 3600) / 3))
    assert scores["nasa_score"] == pytest.approx(2 * (np.e - 1))
    assert scores["coverage_90"] == 0


def test_the_mean_variance_forecast_is_memoryless_for_an_exponential_life():
    times = np.linspace(0.01, 100, 5000)
    model = MeanVarianceModel("normal", False, 0, 0, times, ndtri(np.exp(-times / 10)), np.ones(5000), 1)
    forecast = Distributions(by_mean_variance(model, np.array([0.0, 35.0])))
    assert forecast.quantile(0.5) == pytest.approx(10 * np.log(2), rel=1e-3)


def test_factorise_against_lapack():
    random = np.random.default_rng(0)
    roots = random.normal(size=(2, 3, 3, 4, 5))
    gram = np.einsum("kijcp,kljcp->kilcp", roots, roots)
    precision, scale = np.cov(random.normal(size=(6, 30))), random.uniform(0.5, 1, (4, 5))
    residual = random.normal(size=(2, 3, 4, 5))
    log_root, explained = factorise(precision, scale, gram, residual)
    system, vector = precision * scale[2, 3], residual[..., 2, 3].ravel()
    system[:3, :3] += gram[0, ..., 2, 3]
    system[3:, 3:] += gram[1, ..., 2, 3]
    assert log_root[2, 3] == pytest.approx(np.linalg.slogdet(system)[1] / 2)
    assert explained[2, 3] == pytest.approx(vector @ np.linalg.solve(system, vector))


def test_the_posterior_against_brute_force():
    """Straight paths from N(0, 0.5²) to N(10, 1), whose readings have a plain joint normal density."""
    fraction = np.linspace(0, 1, 513)
    shapes = Shapes(np.column_stack([1 - fraction, fraction]), np.zeros(1), np.ones((1, 1)), 1e-9)
    covariance = np.diag([0.3, 0.5, 1.0]) ** 2
    nothing = np.zeros(0), np.zeros((0, 3))
    population = Population(np.ones(1), np.array([[np.log(100), 0, 10]]), covariance[None], *nothing, 1e9)
    time = np.linspace(2, 60, 32)
    values = time / 11 + np.random.default_rng(0).normal(size=32)
    signals = Signals(time[-1:], time[None], np.ones((1, 32)), values[None, :, None], np.zeros((1, 0)))
    model = PathModel(shapes, population, 100.0)
    ours = Distributions(model.posterior(signals).quantiles)

    lives, density = np.linspace(60, 400, 700), []
    for life in lives:
        design = np.column_stack([1 - time / life, time / life])
        readings = stats.multivariate_normal(
            design @ [0, 10], design @ covariance[1:, 1:] @ design.T + np.eye(32)
        )
        density.append(readings.pdf(values) * stats.t(20, np.log(100), 0.3).pdf(np.log(life)) / life)
    total = integrate.cumulative_trapezoid(density, lives, initial=0)
    for level in (0.05, 0.5, 0.95):
        assert ours.quantile(level) == pytest.approx(
            np.interp(level * total[-1], total, lives) - 60, rel=0.02
        )


def test_the_fleet_curve_against_a_lognormal():
    population = Population(
        np.ones(1), np.array([[5.0]]), np.array([[[0.09]]]), np.zeros(0), np.zeros((0, 1)), 50
    )
    curve, median = path_curve(population, np.zeros((50, 0)), 300, seed=0), np.exp(5)
    assert curve.reliability([90, 200]) == pytest.approx(
        stats.lognorm(0.3, scale=median).sf([90, 200]), abs=1e-3
    )
    assert np.ravel(curve.band([median])) == pytest.approx(
        stats.norm.cdf(np.array([-1, 1]) * 1.645 / 50**0.5), abs=0.012
    )


def test_the_networks_gradient_against_finite_differences():
    random = np.random.default_rng(0)
    layers = [random.normal(0, 0.3, shape) for shape in [(1, 3, 4), (1, 1, 4), (1, 4, 2), (1, 1, 2)]]
    inputs, target = random.normal(size=(1, 9, 3)), random.normal(size=(1, 9))
    weight = np.exp(forward(layers, inputs)[0][..., 1])

    def loss(flat):
        output = forward([flat.reshape(1, 3, 4), *layers[1:]], inputs)[0]
        return -np.mean(weight * stats.norm.logpdf(target, output[..., 0], np.exp(output[..., 1])))

    numeric = optimize.approx_fprime(layers[0].ravel(), loss)
    assert gradient(layers, inputs, target)[0].ravel() == pytest.approx(numeric, abs=1e-5)


def test_the_network_learns_a_mean_and_a_spread():
    random = np.random.default_rng(0)
    inputs = random.uniform(-1, 1, (6000, 1))
    network = Network.regress(
        inputs, random.normal(inputs[:, 0] ** 2, 0.2 + 0.1 * inputs[:, 0]), steps=1200, seed=0
    )
    mean, spread, outside = network.predict(np.array([[-0.6], [0.6], [3.0]]))
    assert mean[:2] == pytest.approx(0.36, abs=0.05)
    assert spread[:2] == pytest.approx([0.14, 0.26], abs=0.03)
    assert (outside > 0).tolist() == [False, False, True]


@pytest.mark.parametrize("shape", [1, 1.2, 2, 3])
@pytest.mark.parametrize("age", [0, 200, 600, 1500])
def test_the_cheapest_age_is_that_of_classical_age_replacement_whatever_the_age_now(shape, age):
    life = stats.weibull_min(shape, scale=1000)

    def rate(at):
        return (life.sf(at) + 10 * life.cdf(at)) / integrate.quad(life.sf, 0, at)[0]

    best = np.nan if shape == 1 else optimize.minimize_scalar(rate, bounds=(5, 3000), method="bounded").x
    remaining = Distributions(life.isf(life.sf(age) * (1 - LEVELS))[None] - age)
    delay = cheapest_delay(remaining, long_run_rate(held(life), 1, 10), 1, 10)
    assert age + delay == pytest.approx(np.maximum(best, age), rel=0.06, nan_ok=True)
    assert np.isnan(cheapest_delay(remaining, long_run_rate(held(life), 1, 1), 1, 1))


def test_expected_failures_are_binomial_only_when_the_model_is_certain():
    chances = np.full(400, 0.3)
    expected, *limits = expected_failures(chances, training_failures=1e12, seed=0)
    assert expected == pytest.approx(120)
    assert limits == pytest.approx(stats.binom(400, 0.3).interval(0.9), abs=1)
    assert np.ptp(expected_failures(chances, training_failures=10, seed=0)[1:]) > 3 * np.ptp(limits)
