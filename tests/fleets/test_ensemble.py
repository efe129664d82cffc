"""The ensemble's parts, on simulated lives whose distribution is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.ensemble import ExtraTreesRegressor, HistGradientBoostingRegressor

from wearline.health import Histories
from wearline.health.lives import Lives
from wearline.rul import Distributions, train_fleet
from wearline.rul.age import fit_age
from wearline.rul.distribution import LEVELS, SCORES, WorkingScale, mixture
from wearline.rul.ensemble.scoring import CensoredLogScore
from wearline.rul.ensemble.weights import Stacking
from wearline.rul.fleet_curve import age_curve
from wearline.rul.held_out import known_lives
from wearline.rul.landmarks import Landmarks
from wearline.rul.outcomes import coverage, expected_and_observed
from wearline.rul.sampling import choose_units
from wearline.rul.trees import from_boosting, grow_forest

LIFE = stats.weibull_min(2, scale=100)
SCALE = WorkingScale(90.0)


def watched(count, seed=0):
    """Entry ages, last ages and failures: half enter late, and each is watched for 20 to 80."""
    random = np.random.default_rng(seed)
    entry = np.where(random.random(count) < 0.5, 0, random.uniform(10, 120, count))
    life = LIFE.isf(LIFE.sf(entry) * random.random(count))
    end = entry + random.uniform(20, 80, count)
    return entry, np.minimum(life, end), life <= end


def noise_histories(entry, age, failed, step=5):
    times = [np.r_[np.arange(first, last, step), last] for first, last in zip(entry, age, strict=True)]
    unit = np.repeat(np.arange(len(age)), list(map(len, times)))
    frame = pd.DataFrame({"unit": unit, "time": np.concatenate(times), "failed": failed[unit]})
    frame["noise"] = np.random.default_rng(1).normal(size=len(frame))
    return Histories.from_frame(frame, sensors=["noise"], failed="failed")


def test_stored_trees_predict_as_scikit_learn_does():
    random = np.random.default_rng(0)
    inputs, fresh = random.normal(size=(2, 500, 4))
    target = (inputs[:, 0] * inputs[:, 1]).astype(np.float32)
    forest = ExtraTreesRegressor(5, min_samples_leaf=3, random_state=0).fit(inputs, target)
    ours = grow_forest(inputs, target, 5, seed=0, min_samples_leaf=3).leaves(fresh)[..., 0].mean(axis=1)
    assert ours == pytest.approx(forest.predict(fresh), abs=1e-6)
    boosting = HistGradientBoostingRegressor(max_iter=5).fit(inputs, target)
    ours = from_boosting(boosting).leaves(fresh).sum(axis=(1, 2)) + target.mean()
    assert ours == pytest.approx(boosting.predict(fresh), abs=1e-6)


def test_age_alone_finds_a_weibull_through_censoring_and_late_entry():
    entry, age, failed = watched(4000)
    lives = Lives(entry, age, np.full(len(age), 50), failed)
    forecast = Distributions(fit_age(lives, np.ones(len(age))).remaining(np.array([0.0, 90.0])))
    assert forecast.failure(30) == pytest.approx([LIFE.cdf(30), 1 - LIFE.sf(120) / LIFE.sf(90)], rel=0.08)
    lower, upper = age_curve(lives, seed=0).band([100])
    assert LIFE.sf(100) - 0.04 < lower < LIFE.sf(100) < upper < LIFE.sf(100) + 0.04


def test_age_alone_follows_two_kinds_of_life_and_identical_lives():
    ages = np.r_[np.linspace(18, 22, 100), np.linspace(180, 220, 100)]
    for lives, expected in ((ages, 0.5), (np.full(200, 150.0), 0)):
        model = fit_age(Lives(0 * lives, lives, np.full(200, 50), lives > 0), np.ones(200))
        assert Distributions(model.remaining(np.zeros(1))).failure(80) == pytest.approx(expected, abs=0.05)


def test_useless_sensors_leave_the_true_hazard_in_a_censored_fleet_that_enters_late():
    training = train_fleet(noise_histories(*watched(700)), folds=3)
    ages = np.array([30.0, 100.0])
    current = noise_histories(np.zeros(2), ages, np.zeros(2, bool))
    chance = training.model.predict(current).remaining.failure(20)
    assert chance == pytest.approx(1 - LIFE.sf(ages + 20) / LIFE.sf(ages), rel=0.2)


def test_a_sample_of_a_fleet_keeps_its_base_rate():
    failed, counts = np.arange(100_000) < 2000, np.full(100_000, 20)
    weights = choose_units(failed, counts, 400, seed=0)
    assert np.count_nonzero(weights[failed]) == 400
    assert np.count_nonzero(weights[~failed]) * 20 == pytest.approx(400 * 500, abs=20)
    assert (weights[failed].sum(), weights.sum()) == pytest.approx((2000, 100_000))
    assert (choose_units(failed[1990:7000], counts[1990:7000], 400, seed=0) == 1).all()


def landmarks_of(count):
    """New units, of which most are lost from view before they fail."""
    random = np.random.default_rng(0)
    life, lost = LIFE.rvs(count, random_state=random), random.uniform(10, 120, count)
    return Landmarks(np.arange(count), np.zeros(count), np.minimum(life, lost), life <= lost, np.ones(count))


def repeated(distribution, count):
    return np.tile(distribution.ppf(LEVELS), (count, 1))


def stacking_of(landmarks, forecasts):
    return Stacking(CensoredLogScore(landmarks, SCALE, 0.1, 1.0), forecasts)


def test_among_a_dozen_members_the_truth_is_found_from_few_blends():
    factors = [0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 1, 0.25, 0.2, 0.15]
    stacking = stacking_of(landmarks_of(300), {str(each): each * repeated(LIFE, 300) for each in factors})
    assert stacking.fit(np.ones(300, bool), seed=0).weights["1"] > 0.8
    assert len(stacking._known) < 400  # of 4,368


def test_a_dozen_members_that_are_all_alike_still_get_weights():
    stacking = stacking_of(landmarks_of(50), {str(at): repeated(LIFE, 50) for at in range(12)})
    assert sum(stacking.fit(np.ones(50, bool), seed=0).weights.values()) == pytest.approx(1)


def test_the_ensemble_picks_the_truth_although_a_pessimist_fits_the_failed_units_better():
    marks = landmarks_of(2000)
    shape, _, scale = stats.weibull_min.fit(marks.left[marks.failed], floc=0)
    members = {
        "age_only": repeated(stats.weibull_min(shape, scale=scale), 2000),
        "path": repeated(LIFE, 2000),
    }
    ensemble = stacking_of(marks, members).fit(np.ones(2000, bool), seed=0)
    assert ensemble.weights["path"] > 0.8
    assert Distributions(ensemble.combine(members, SCALE)[:1]).failure(50) == pytest.approx(
        LIFE.cdf(50), rel=0.1
    )


@pytest.mark.parametrize(("factor", "counts"), [(0.98, False), (1.3, True)])
def test_with_few_failures_the_index_counts_only_as_the_best_member(factor, counts):
    short = repeated(LIFE, 15) / 1.5
    stacking = stacking_of(landmarks_of(15), {"path": short, "index": factor * short})
    assert (stacking.fit(np.ones(15, bool), seed=0).weights["index"] > 0) == counts


def test_the_ensemble_widens_a_forecast_that_is_too_sure():
    marks, narrow = landmarks_of(2000), np.tile(LIFE.ppf(stats.norm.cdf(SCORES / 1.5)), (2000, 1))
    ensemble = stacking_of(marks, {"age_only": narrow}).fit(np.ones(2000, bool), seed=0)
    widened = Distributions(ensemble.combine({"age_only": narrow[:1]}, SCALE))
    assert LIFE.cdf([widened.quantile(at)[0] for at in (0.05, 0.95)]) == pytest.approx([0.05, 0.95], abs=0.02)
    assert coverage(Distributions(narrow), marks, seed=0)["coverage_90_interval"][1] < 0.85


def test_observed_failures_and_coverage_allow_for_censoring():
    marks, forecast = landmarks_of(4000), Distributions(repeated(LIFE, 4000))
    counts = expected_and_observed(forecast, marks, 80, units=1000)
    assert counts["expected"] == pytest.approx(1000 * LIFE.cdf(80), rel=1e-3)
    assert counts["observed"] == pytest.approx(1000 * LIFE.cdf(80), rel=0.05)
    assert np.isnan(expected_and_observed(forecast, marks, 200, units=1000)["observed"])
    assert coverage(forecast, marks, seed=0)["coverage_90"] == pytest.approx(0.9, abs=0.015)


def test_known_lives_stand_for_those_lost_from_view():
    marks = landmarks_of(3000)
    histories = noise_histories(np.zeros(3000), marks.left, marks.failed, step=10)
    shares, until = known_lives(histories, np.ones(3000), seed=0)
    mean = np.average(np.minimum(histories.ages, until), weights=shares)
    assert mean == pytest.approx(LIFE.expect(lambda life: min(life, until)), rel=0.02)


def test_a_mixture_against_scipy():
    first, second = stats.norm(50, 5), stats.norm(80, 10)
    mixed = Distributions(mixture(repeated(first, 1), repeated(second, 1), np.array([0.25])))
    assert mixed.failure(70) == pytest.approx(0.75 * first.cdf(70) + 0.25 * second.cdf(70), abs=3e-3)


def test_small_probabilities_have_no_floor_and_a_cut_off_life_no_certain_end():
    life = stats.expon(scale=1e6)
    forecast = Distributions(np.minimum(repeated(life, 1), 5e4))
    for horizon in (0.5, 10, 1e3, 2e5):
        assert forecast.failure(horizon) == pytest.approx(life.cdf(horizon), rel=0.02)
    assert (forecast.limit, forecast.quantile(0.5), forecast.failure(0)) == (5e4, 5e4, 0)
