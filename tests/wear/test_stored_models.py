"""A stored wear model forecasts as it did when it was stored.

The fixture has a feature for each family, fitted to simulated data by release 0.3, beside that release's
forecasts. If retuning a constant fails these tests, the model must store it.
"""

import json
from dataclasses import replace

import numpy as np
import pytest

from tests.support import STORED
from wearline.storage import load_model, save_model
from wearline.wear import Feature, WearModel, remaining_lives

FOLDER = STORED / "v2" / "wear_families"
RELEASED = json.loads((FOLDER / "forecasts.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def features():
    return {fitted.name: fitted for fitted in load_model(FOLDER / "model.json", WearModel).features}


def forecasts(fitted):
    times, values = np.array([[0, 1, 2], [1, 2.2, 3.1]])
    unit = Feature(fitted.name, np.full(3, "new"), times, values, stress=np.full(3, 1.5))
    return {
        "failure": fitted.curve([0, 7, 10, 14]).failure_draws([7, 10, 14]).mean(axis=0).tolist(),
        "remaining": remaining_lives(WearModel([fitted]), [unit]).quantiles[:, 0].tolist(),
    }


@pytest.mark.parametrize("name", RELEASED)
def test_each_family_forecasts_as_the_release_did(features, name):
    found = forecasts(features[name])
    assert found["failure"] == pytest.approx(RELEASED[name]["failure"], rel=1e-6)
    assert found["remaining"] == pytest.approx(RELEASED[name]["remaining"], rel=5e-5)  # one step of bisection


@pytest.mark.parametrize(
    ("part", "change"),
    [
        ("backtest", {"freedom": 2}),
        ("backtest", {"early_factor": 3}),
        ("quadrature", {"cells": 100}),
        ("quadrature", {"least_nodes": 1001}),
        ("quadrature", {"farthest_node": 1}),
    ],
)
def test_forecasts_follow_the_stored_constants(features, tmp_path, part, change):
    fitted = features["teardown"]
    retuned = replace(fitted, **{part: replace(getattr(fitted, part), **change)})
    save_model(tmp_path / "model.json", WearModel([retuned]))
    (loaded,) = load_model(tmp_path / "model.json", WearModel).features
    assert forecasts(loaded) == forecasts(retuned) != forecasts(fitted)
