from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.utils.estimator_checks import (
    check_dataframe_column_names_consistency,
    check_estimator,
    check_transformer_get_feature_names_out,
    check_transformer_get_feature_names_out_pandas,
)

from tests.fleet import small_fleet
from wearline.core.errors import InputError
from wearline.health import HealthIndex, Histories
from wearline.health.conditioning import fit_conditioner
from wearline.health.screening import screen_sensors
from wearline.health.weights import index_quality


def of(frame, settings=()):
    sensors = [name for name in frame if name not in ("unit", "time", *settings)]
    return Histories.from_frame(frame, sensors=sensors, settings=settings)


def test_the_index_is_a_scikit_learn_transformer():
    results = check_estimator(HealthIndex(), on_skip=None, on_fail=None)
    assert len(results) > 30
    assert [result["check_name"] for result in results if result["status"] == "failed"] == []


@pytest.mark.parametrize(
    "check",
    [
        check_dataframe_column_names_consistency,
        check_transformer_get_feature_names_out,
        check_transformer_get_feature_names_out_pandas,
    ],
)
def test_the_index_checks_feature_names(check):
    check("HealthIndex", HealthIndex())


@pytest.mark.filterwarnings("error")
def test_a_constant_sensor_gets_no_weight_and_ages_are_no_target():
    used = np.linspace(0, 1, 1001)
    sensors = np.column_stack([np.full(1001, 518.67), 20 + 5 * used])
    index = HealthIndex(target="linear", ridge=0).fit(sensors, used)
    assert index.coef_ == pytest.approx([0, -0.2])
    for wrong in (200 * used, np.arange(1001), used - 0.5):
        with pytest.raises(ValueError, match="fraction of life"):
            index.fit(sensors, wrong)


def test_weights_and_clustered_errors_against_statsmodels():
    random = np.random.default_rng(0)
    unit, used = np.repeat(np.arange(15), 50), random.uniform(size=750)
    sensors = used[:, None] * [2, -1, 0] + random.normal(size=(750, 3)) + random.normal(size=(15, 3))[unit]
    ours = HealthIndex(target="linear", ridge=0).fit(sensors, used, groups=unit)
    theirs = sm.OLS(1 - used, sm.add_constant(sensors)).fit(cov_type="cluster", cov_kwds={"groups": unit})
    assert np.r_[ours.intercept_, ours.coef_] == pytest.approx(theirs.params)
    assert ours.standard_errors_ == pytest.approx(theirs.bse[1:], rel=3e-3)  # theirs also has (n − 1)/(n − k)


@pytest.mark.parametrize(
    ("options", "halfway"),
    [
        ({"target": "linear"}, 0.5),
        ({"target": "piecewise", "knee": 0.2}, 0.625),
        ({"curvature": np.log(9)}, 0.75),
    ],
)
def test_target_shapes(options, halfway):
    index = HealthIndex(ridge=0, **options).fit(np.eye(3), [0, 0.5, 1])
    assert index.transform(np.eye(3))[:, 0] == pytest.approx([1, halfway, 0])


def test_quality_by_hand():
    index, time = np.array([[1.0, 0.5, 0.0], [1.0, 1.2, 0.2]]), np.tile([0.0, 1, 2], (2, 1))
    quality = index_quality(index, time, np.ones((2, 3), bool), np.ones(2, bool))
    assert quality["monotonicity"] == 0.5
    assert quality["trendability"] == pytest.approx(0.8 / np.sqrt(2 * 0.56))
    assert quality["prognosability"] == pytest.approx(np.exp(-np.sqrt(0.02) / 0.9))


def test_the_simulators_regimes_dead_sensors_and_fault_modes_are_found(model):
    assert len(model.preprocessor.conditioner.normaliser.regimes) == 6
    assert set(model.sensor_names) - set(model.live_sensors) == {
        f"sensor_{n}" for n in (1, 5, 6, 10, 16, 18, 19)
    }
    assert model.fault_modes.names == ["A", "B"]


def test_a_continuous_setting_is_regressed_out():
    frame = small_fleet(20, 100)
    wear = frame["heat"].copy()
    frame["load"] = np.random.default_rng(1).uniform(-1, 1, len(frame))
    frame["heat"] += 40 * frame["load"] + 25 * frame["load"] ** 2
    histories = of(frame.assign(unit=frame["unit"] + 100), ["load"])
    conditioner = fit_conditioner(histories)
    assert conditioner.normaliser.regimes.continuous.all()
    normal = conditioner.normaliser.apply(histories)[0][:, 0]
    assert np.corrcoef(normal, wear)[0, 1] > 0.995


def test_a_start_up_transient_is_found_only_where_there_is_one():
    frame = small_fleet(20, 400)
    assert fit_conditioner(of(frame)).normaliser.warm_up < 0
    frame.loc[frame["time"] < 1, "heat"] -= 30
    assert 0.7 < fit_conditioner(of(frame)).normaliser.warm_up < 1.5


@pytest.mark.parametrize("row", [0, 1, 2, 60, 149])
def test_a_spike_is_blanked_and_its_neighbours_are_kept(model, fleet, row):
    unit = fleet.take(np.array([fleet.counts.argmax()]))
    unit = unit.where(unit.position < 150)
    sensors = unit.sensors.copy()
    sensors[row, 1] *= 1.03
    values = model.preprocessor.conditioner.apply(replace(unit, sensors=sensors)).cleaned.values
    assert np.flatnonzero(np.isnan(values[:, 0])).tolist() == [row]


def test_columns_that_give_the_answer_away_are_left_out_whatever_their_name():
    frame = small_fleet()
    life = frame.groupby("unit")["time"].transform("max")
    left = life - frame["time"]
    leaks = {
        "a": left,
        "b": left.clip(upper=50),
        "c": frame["time"] / life,
        "d": life,
        "e": frame.index * 1.0,
    }
    screened, notes = screen_sensors(of(frame.assign(**leaks, batch=frame["unit"] % 2)))
    assert (screened.sensor_names, screened.setting_names) == (["heat", "noise"], ["batch"])
    assert len(notes) == 6


def test_a_fails_soon_label_is_left_out(fleet):
    some = fleet.take(np.arange(10))
    label = some.ages[some.owner] - some.time <= 30
    labelled = replace(
        some, sensors=np.column_stack([some.sensors, label]), sensor_names=[*some.sensor_names, "y"]
    )
    assert screen_sensors(labelled)[0].sensor_names == some.sensor_names


def test_a_fleet_without_a_live_sensor_is_refused():
    with pytest.raises(InputError, match="no sensor varies"):
        fit_conditioner(of(small_fleet().assign(heat=1.0, noise=2.0)))


@pytest.mark.parametrize(
    "flags",
    [["yes", "no", None], [1, 0, np.nan], ["F", "S", ""], [True, False, pd.NA], ["failed", "running", "n/a"]],
)
def test_a_frame_reads_flags_as_a_file_does(flags):
    frame = pd.DataFrame({"unit": [1, 2, 3], "time": 5, "heat": 1.0, "failed": flags})
    assert Histories.from_frame(frame, sensors=["heat"], failed="failed").failed.tolist() == [
        True,
        False,
        False,
    ]


def test_a_frames_unclear_flags_are_refused():
    frame = pd.DataFrame({"unit": [1, 2], "time": 5, "heat": 1.0, "censored": [1, 0], "state": ["F", "odd"]})
    for column, message in (("censored", "ambiguous"), ("state", "'odd' at index 1")):
        with pytest.raises(InputError, match=message):
            Histories.from_frame(frame, sensors=["heat"], failed=column)
    stated = Histories.from_frame(frame, sensors=["heat"], failed="censored", true_means="running")
    assert stated.failed.tolist() == [False, True]


def test_a_rare_counter_is_live_and_uncleaned_but_a_flickering_digit_is_dead():
    frame = small_fleet(20, 100)
    frame["errors"] = np.where(frame.index % 500 == 499, 40, 0)
    frame["digit"] = 21.6 + 0.01 * (np.random.default_rng(0).random(len(frame)) < 0.03)
    conditioner = fit_conditioner(of(frame))
    assert conditioner.normaliser.live.tolist() == [0, 1, 2]
    assert np.isfinite(conditioner.apply(of(frame)).cleaned.values[:, 2]).all()


def test_a_lognormal_sensor_is_put_on_its_log_scale_whatever_its_sign_and_zero():
    frame = small_fleet(20, 100)
    frame["band"], frame["mirrored"] = np.exp(1.5 * frame["heat"]), 7 - np.exp(1.5 * frame["heat"])
    histories = of(frame.assign(unit=frame["unit"] + 100))
    normaliser = fit_conditioner(histories).normaliser
    assert normaliser.scales.sensors.tolist() == [2, 3]
    for column in normaliser.apply(histories)[0].T[2:]:
        assert abs(np.corrcoef(column, frame["heat"])[0, 1]) > 0.99


@pytest.mark.parametrize("together", [True, False], ids=["settings that move together", "a grid of settings"])
def test_settings_between_trained_levels_are_interpolated(together):
    frame, random = small_fleet(20, 100), np.random.default_rng(0)
    load = random.choice([0.0, 1.0], len(frame))

    def at(load, speed):
        running = frame.assign(load=load, speed=speed, heat=frame["heat"] + 50 * load - 20 * speed)
        return of(running, ["load", "speed"])

    trained = at(load, load if together else random.choice([0.0, 1.0], len(frame)))
    conditioner = fit_conditioner(trained)
    between = conditioner.apply(at(0.25, 0.25 if together else 0.6))
    assert not between.unseen.any()
    assert between.normal == pytest.approx(conditioner.apply(trained).normal, abs=0.15)
    assert conditioner.apply(at(2.0, 2.0)).unseen.all()
