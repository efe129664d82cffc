"""The contract that every registered member keeps. The fleets are simulated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from tests.fleet import small_fleet
from wearline.core.errors import InputError
from wearline.health import Histories
from wearline.rul import Distributions, train_fleet
from wearline.rul.distribution import LEVELS
from wearline.rul.index.fit import IndexRecipe, fit_index
from wearline.rul.members import MEMBERS, fit_members
from wearline.rul.model import BaseModels
from wearline.storage import load_model, save_model


def histories_of(frame, **keys):
    return Histories.from_frame(frame, sensors=["heat", "noise"], **keys)


def training_set(histories):
    index, units = fit_index(histories, np.ones(len(histories)), IndexRecipe(), seed=0)
    return index.training_set(units, effort=0.3)


def forecast(member, training, histories):
    shared = training.preprocessor
    return member.quantiles(shared.view(shared.read(histories)))


TRAINING = small_fleet(12)
WHOLE = histories_of(small_fleet(40, seed=1))
CURRENT = WHOLE.where(WHOLE.position < np.arange(40)[WHOLE.owner] * 0.9 + 3)


@pytest.mark.parametrize("name", MEMBERS)
def test_the_contract(name, tmp_path):
    training = training_set(histories_of(TRAINING))
    member = MEMBERS[name].fit(training)
    quantiles = forecast(member, training, CURRENT)
    assert member.title
    assert quantiles.shape == (40, len(LEVELS))
    assert np.isfinite(quantiles).all()
    assert (np.diff(quantiles, prepend=0) >= 0).all()
    assert np.corrcoef(Distributions(quantiles).quantile(0.5), WHOLE.ages - CURRENT.ages)[0, 1] > 0.7

    # A unit's forecast owes nothing to the others, to chance or to being stored.
    assert forecast(member, training, CURRENT.take(np.array([7]))) == pytest.approx(quantiles[[7]], rel=1e-6)
    again = training_set(histories_of(TRAINING))
    assert forecast(MEMBERS[name].fit(again), again, CURRENT) == pytest.approx(quantiles)
    save_model(tmp_path / "model.json", BaseModels(training.preprocessor, {name: member}))
    stored = load_model(tmp_path / "model.json", BaseModels)
    np.testing.assert_array_equal(forecast(stored.members[name], stored, CURRENT), quantiles)


def test_the_hazard_member_finds_a_known_proportional_hazard_under_heavy_censoring():
    """Each unit has a constant hazard: 0.002, or six times that if it runs hot. It is watched until 60."""
    random = np.random.default_rng(0)
    rates = np.where(np.arange(1500) % 3 == 0, 0.012, 0.002)
    lives = random.exponential(1 / rates)
    rows = [
        (unit, time, rates[unit] * 500, life < 60)
        for unit, life in enumerate(lives)
        for time in [*np.arange(0, min(life, 60), 5), min(life, 60)]
    ]
    frame = pd.DataFrame(rows, columns=["unit", "time", "heat", "failed"])
    frame = frame.assign(noise=random.normal(size=len(frame)), heat=random.normal(frame["heat"], 0.3))
    training = training_set(histories_of(frame, failed="failed"))
    current = histories_of(frame[frame["time"] <= 20].query("not failed"))
    chance = Distributions(forecast(MEMBERS["hazard"].fit(training), training, current)).failure(20)
    rate = rates[list(map(int, current.units))]
    for each in (0.002, 0.012):
        assert chance[rate == each].mean() == pytest.approx(-np.expm1(-20 * each), rel=0.3)


def failing_with(error):
    @dataclass(frozen=True)
    class Failing:
        @classmethod
        def fit(cls, training):
            raise error

    return Failing


@pytest.mark.parametrize("error", [InputError("too few"), np.linalg.LinAlgError("too few")])
def test_what_data_can_cause_drops_a_member(monkeypatch, error):
    monkeypatch.setitem(MEMBERS, "new", failing_with(error))
    fitted, dropped = fit_members(None, ["new"])
    assert not fitted
    assert "too few" in dropped["new"]


def test_a_fault_in_the_code_is_not_laid_to_the_data(monkeypatch):
    monkeypatch.setitem(MEMBERS, "new", failing_with(ValueError("operands could not be broadcast")))
    with pytest.raises(ValueError, match="broadcast"):
        train_fleet(histories_of(TRAINING), folds=3, effort=0.1)
