"""Posteriors against closed forms and brute force, the sampler, and planning."""

import numpy as np
import pytest
from scipy import signal, stats

from wearline.life import Belief, Demonstration, LifeData, StatedPrior, bayes_life, estimate_life
from wearline.life.conflict import check_agreement
from wearline.life.metropolis import diagnose, metropolis

Z95 = stats.norm.ppf(0.95)
PRIOR = StatedPrior(Belief(1, 4), Belief(500, 2000))
FEW = LifeData.from_intervals([300, 700, 200, 900], [300, 700, 600, np.inf], [1, 1, 1, 3])


@pytest.mark.parametrize("family", ["lognormal", "gamma", "uniform", "loguniform"])
def test_a_prior_alone_has_its_stated_range(family):
    found = bayes_life(StatedPrior(Belief(1, 3, family), Belief(100, 300, family)))
    expected = np.array({"uniform": [1.1, 2.9], "loguniform": [3**0.05, 3**0.95]}.get(family, [1, 3]))
    assert [found.shape.lower, found.shape.upper] == pytest.approx(expected, rel=2e-3)
    assert [found.scale.lower, found.scale.upper] == pytest.approx(100 * expected, rel=2e-3)


@pytest.mark.parametrize("failures", [3, 100, 10**7])
def test_flat_prior_against_the_gamma_posterior(failures):
    found = bayes_life(
        StatedPrior(1.0, Belief(1e-9, 1e9, "loguniform")), LifeData.from_times([50], [1], [failures])
    )
    exact = stats.invgamma(failures, scale=50 * failures)
    assert found.scale.value == pytest.approx(exact.mean(), rel=1e-4)
    assert [found.scale.lower, found.scale.upper] == pytest.approx(exact.ppf([0.05, 0.95]), rel=1e-4)
    assert found.reliability(10)[0]["value"] == pytest.approx((1 + 0.2 / failures) ** -failures, rel=1e-5)


@pytest.mark.parametrize("true_scale", [1e3, 1e6, 1.0])
def test_two_parameters_against_brute_force_even_16_deviations_out(true_scale):
    lives = true_scale * np.random.default_rng(0).weibull(2, 60)
    shapes, scales = np.geomspace(0.05, 6, 250)[:, None], np.geomspace(0.3, 3e6, 1500)
    logs = stats.norm.logpdf(np.log(shapes / 2), 0, np.log(2) / Z95)
    logs = logs + stats.norm.logpdf(np.log(scales / 1000), 0, np.log(2) / Z95)
    logs += 60 * np.log(shapes / scales**shapes) + (shapes - 1) * np.log(lives).sum()
    logs -= (lives**shapes).sum(axis=1, keepdims=True) / scales**shapes
    weights = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
    found = bayes_life(PRIOR, LifeData.from_times(lives))
    assert found.shape.value == pytest.approx((weights * shapes).sum(), rel=1e-3)
    assert found.scale.value == pytest.approx((weights * scales).sum(), rel=1e-3)
    survival = (weights * np.exp(-((true_scale / 2 / scales) ** shapes))).sum()
    assert found.reliability(true_scale / 2)[0]["value"] == pytest.approx(survival, abs=5e-4)


def test_credible_intervals_cover_lives_drawn_from_the_prior():
    random, hits = np.random.default_rng(2), 0
    for _ in range(80):
        shape, scale = np.array([2, 1000]) * 2 ** (random.standard_normal(2) / Z95)
        lives = scale * random.weibull(shape, 5)
        row = bayes_life(PRIOR, LifeData.from_times(np.minimum(lives, 800), lives < 800)).reliability(400)[0]
        hits += row["lower"] <= np.exp(-((400 / scale) ** shape)) <= row["upper"]
    assert 0.8 <= hits / 80 <= 0.98


def test_metropolis_agrees_with_quadrature_in_two_parameters():
    exact, chains = bayes_life(PRIOR, FEW), metropolis(PRIOR, FEW, draws=2000)
    assert 0.2 < chains.acceptance_rate < 0.5
    for samples, mean in ((chains.shapes, exact.shape.value), (np.exp(chains.log_scales), exact.scale.value)):
        found = diagnose(samples)
        assert abs(found.mean - mean) < 3 * found.standard_error < 0.05 * mean
        assert found.r_hat < 1.02


def test_diagnostics_against_an_autoregressive_chain():
    samples = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((4, 20_000)))
    assert diagnose(samples).effective_size == pytest.approx(80_000 * 0.2 / 1.8, rel=0.1)
    assert diagnose(samples + np.arange(4)[:, None]).r_hat > 1.1


def test_the_chance_of_no_failure_against_the_closed_form():
    prior = bayes_life(StatedPrior(1.0, Belief(99.99, 100.01, "uniform")))
    agreement = check_agreement(prior, LifeData.from_times([100], [0], [4]))
    assert agreement.as_good == pytest.approx(np.exp(-4), rel=1e-3)
    assert agreement.conflicts == ["better"]


@pytest.mark.parametrize(
    ("shape", "scale", "conflicts"), [(2, 1000, []), (2, 50, ["worse"]), (30, 1000, ["shape"])]
)
def test_conflicts_are_named(shape, scale, conflicts):
    data = LifeData.from_times(scale * np.random.default_rng(0).weibull(shape, 30))
    assert check_agreement(bayes_life(PRIOR), data).conflicts == conflicts


def test_planning_against_the_success_run_formula():
    one = LifeData.from_times([100], [0])
    assert Demonstration(0.9, 100, 100).tests_without_prior(one, 2.0) == 22 - 1
    assert Demonstration(0.9, 100, 200).tests_without_prior(one, 2.0) == 6  # each counts as four
    assert Demonstration(0.9, 1, 100).tests_without_prior(one, 2.0) == 0


def test_planning_without_a_shape_just_meets_the_likelihood_ratio_limit():
    needed = Demonstration(0.9, 400, 800).tests_without_prior(FEW)
    after = [estimate_life(FEW.with_survivors(800, n), confidence=0.8) for n in (needed - 1, needed)]
    assert after[0].reliability(400)[0]["lower"] < 0.9 <= after[1].reliability(400)[0]["lower"]


def test_planning_with_a_prior_against_the_gamma_posterior():
    data, target = LifeData.from_times([100], [1], [2]), Demonstration(0.9, 100, 100)
    needed = np.ceil(stats.gamma.ppf(0.9, 2) / -np.log(0.9)) - 2
    assert target.tests_with_prior(data, StatedPrior(1.0, Belief(1e-3, 1e12, "loguniform"))) == needed
    assert target.tests_with_prior(data, StatedPrior(1.0, Belief(100, 500, "uniform"))) is None
