from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.fleet_data import censor, cut, spoil
from tests.fleet import small_fleet
from wearline.core.errors import InputError
from wearline.health import Histories
from wearline.rul import Distributions, train_fleet
from wearline.rul.validation import score


def scores(forecast, truth):
    return score(forecast, truth, np.arange(len(truth)), 125, seed=0)


def small(frame):
    return Histories.from_frame(frame, sensors=["heat", "noise"])


def test_intervals_cover_and_the_sensors_beat_age_alone(model, in_service):
    current, truth = in_service
    ours = scores(model.predict(current).remaining, truth)
    by_age = scores(model.predict(current, ["age_only"]).rivals["age_only"], truth)
    assert 0.85 <= ours["coverage_90"] <= 0.97
    assert ours["rmse"] < 0.5 * by_age["rmse"]


def test_cross_validation_foretells_the_error_on_new_units(training, in_service):
    held_out = training.held_out
    inside = score(Distributions(held_out.quantiles["combined"]), held_out.truth, held_out.unit, 125, seed=0)
    outside = scores(training.model.predict(in_service[0]).remaining, in_service[1])
    assert inside["rmse"] == pytest.approx(outside["rmse"], rel=0.3)


def test_held_out_forecasts_cannot_see_their_own_future():
    """Scrambling one unit's last readings leaves its earlier held-out forecasts as they were."""
    frame = small_fleet(9)
    spoilt = frame.copy()
    spoilt.loc[30:39, "heat"] += 3
    before, after = (train_fleet(small(each), folds=3).held_out for each in (frame, spoilt))
    own = (before.unit == 0) & (before.age < frame.loc[30, "time"])
    assert own.sum() > 3
    for name in ("age_only", "trees", "hazard", "path", "network", "mean_variance"):
        assert after.quantiles[name][own] == pytest.approx(before.quantiles[name][own])
    assert after.quantiles["path"][~own] != pytest.approx(before.quantiles["path"][~own])


def test_a_forecast_ignores_other_units(model, in_service):
    current = in_service[0]
    together, alone = model.predict(current), model.predict(current.take(np.array([150, 7])))
    assert alone.remaining.quantiles == pytest.approx(together.remaining.quantiles[[150, 7]], rel=1e-9)


def test_a_cut_ignores_later_rows(model, fleet):
    whole, conditioner = spoil(fleet.take(np.arange(40, 60)), seed=0), model.preprocessor.conditioner
    short = cut(whole, 0.5)
    seen_later = model.preprocessor.view(conditioner.apply(whole), whole.starts + short.counts - 1)
    seen_then = model.preprocessor.view(conditioner.apply(short))
    np.testing.assert_array_equal(seen_later.complete.values, seen_then.complete.values)
    np.testing.assert_array_equal(seen_later.plain_features, seen_then.plain_features)


def test_results_ignore_units_of_measure():
    train, current = small(small_fleet(9)), cut(small(small_fleet(4, seed=5)), 0.7)

    def convert(histories):
        return replace(
            histories, time=histories.time * 3600, sensors=histories.sensors * [1.8, 1e-3] + [32, 0]
        )

    hours = train_fleet(train, folds=3).model.predict(current).remaining
    seconds = train_fleet(convert(train), folds=3).model.predict(convert(current)).remaining
    assert seconds.failure(30 * 3600) == pytest.approx(hours.failure(30), abs=2e-3)


@given(st.integers(0, 199), st.integers(1, 300), st.floats(0.01, 30), st.floats(0.9, 1.1), st.floats(0, 1))
def test_any_history_gets_ordered_finite_quantiles(model, in_service, unit, rows, pace, gain, blank):
    history = in_service[0].take(np.array([unit]))
    history = history.where(history.position < rows)
    sensors = np.where(
        np.random.default_rng(unit).random(history.sensors.shape) < blank, np.nan, history.sensors * gain
    )
    remaining = model.predict(replace(history, time=history.time * pace, sensors=sensors)).remaining
    assert np.isfinite(remaining.quantiles).all()
    assert (np.diff(np.r_[0, remaining.quantiles[0]]) >= 0).all()
    assert 0 <= remaining.failure(10) <= remaining.failure(50) <= 1


def test_blanks_and_spikes_cost_little(model, in_service):
    current, truth = in_service
    clean, dirty = (
        scores(model.predict(each).remaining, truth) for each in (current, spoil(current, seed=0))
    )
    assert dirty["rmse"] < clean["rmse"] + 1.5


@pytest.mark.parametrize("start", [0.5, 1.0], ids=["from mid-life", "one reading"])
def test_a_late_start_widens_the_interval_and_still_covers(model, in_service, start):
    current, truth = in_service
    late = current.where(current.time >= start * current.ages[current.owner])
    whole, partial = (scores(model.predict(each).remaining, truth) for each in (current, late))
    assert partial["coverage_90"] >= 0.83
    assert partial["width_90_raw"] > whole["width_90_raw"]


def test_censored_units_are_used(fleet, in_service):
    """Units that outlast the observation are the long-lived; leaving them out biases the fleet."""
    train = fleet.take(np.arange(60))
    train = train.where(train.time <= np.quantile(train.ages, 0.35))
    population = train_fleet(train, folds=3).model.experts.paths.population
    truth, failed_only = np.log(fleet.ages[:60]).mean(), np.log(train.ages[train.failed]).mean()
    assert abs(population.shares @ population.means[:, 0] - truth) < 0.3 * (truth - failed_only)


def test_mostly_censored_fleets_still_cover(fleet, in_service):
    model = train_fleet(censor(fleet.take(np.arange(40)), 0.6, seed=0), folds=3).model
    assert scores(model.predict(in_service[0]).remaining, in_service[1])["coverage_90"] >= 0.83


def test_few_failures_widen_the_intervals(model, fleet, in_service):
    current, truth = in_service
    few, many = (
        scores(each.predict(current).remaining, truth)
        for each in (train_fleet(fleet.take(np.arange(3))).model, model)
    )
    assert few["width_90"] > 1.3 * many["width_90"]
    assert few["coverage_90"] >= 0.8


@pytest.mark.parametrize(("columns", "worsening"), [([3], 1.15), ([1, 2, 3, 6, 8, 10], 1.6)])
def test_offset_sensors_widen_the_interval_and_the_others_carry_the_forecast(
    model, in_service, columns, worsening
):
    current, truth = in_service
    sensors = current.sensors.copy()
    sensors[:, columns] *= 1.01
    sound, offset = (
        scores(model.predict(each).remaining, truth) for each in (current, replace(current, sensors=sensors))
    )
    assert offset["coverage_90"] >= 0.88
    assert offset["width_90"] > sound["width_90"]
    assert offset["rmse"] < worsening * sound["rmse"]


def test_a_member_without_weight_is_not_consulted(model, in_service):
    by_age = replace(model.ensemble, weights=dict.fromkeys(model.ensemble.weights, 0.0) | {"age_only": 1.0})
    alone = replace(model, league=by_age, fault_modes=None)
    gutted = replace(alone.experts, members={"age_only": model.members["age_only"]})
    forecasts = (each.predict(in_service[0]).remaining for each in (alone, replace(alone, experts=gutted)))
    np.testing.assert_array_equal(*(each.quantiles for each in forecasts))


def test_histories_too_short_for_paths_are_forecast_by_the_other_members():
    training = train_fleet(small(small_fleet(30, readings=3)), folds=3)
    assert "5 or more usable readings" in training.held_out.dropped["path"]
    whole = small(small_fleet(60, readings=3, seed=3))
    current = whole.where(whole.position < 2)
    assert scores(training.model.predict(current).remaining, whole.ages - current.ages)["coverage_90"] >= 0.8


def test_two_failures_are_refused(fleet):
    with pytest.raises(InputError, match="only 2 of the training units failed"):
        train_fleet(fleet.take(np.arange(2)))


def spoilt(current, flag):
    sensors, settings, late = current.sensors.copy(), current.settings.copy(), current.position > 20
    if flag == "unseen_regime":
        settings[late, 0] = 55
    elif flag == "shifted":
        sensors[:, 1] *= 1.008
    elif flag == "out_of_range":
        sensors[late, 1] *= 1.04
    elif flag == "unexplained":
        sensors[:, 1:4] *= 1 + 0.004 * np.sin(current.time / 6)[:, None]
    elif flag == "sudden_change":
        sensors[current.starts + current.counts - 1] *= 1.025
    elif flag == "sensor_fault":
        sensors[current.position > 10, 1] = sensors[0, 1]
    elif flag == "older_than_fleet":
        return replace(current, time=current.time + 1000)
    else:
        return current.where(current.position < 3)
    return replace(current, sensors=sensors, settings=settings)


@pytest.mark.parametrize(
    "flag",
    [
        "unseen_regime",
        "shifted",
        "out_of_range",
        "unexplained",
        "sudden_change",
        "sensor_fault",
        "older_than_fleet",
        "short_history",
    ],
)
def test_each_flag_rises_on_its_fault_and_seldom_otherwise(model, in_service, flag):
    sound, faulty = (
        np.mean([flag in flags for flags in model.predict(each).flags])
        for each in (in_service[0], spoilt(in_service[0], flag))
    )
    assert sound < 0.06
    assert faulty > 0.85
