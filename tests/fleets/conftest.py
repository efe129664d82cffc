"""Every fleet here is simulated."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.fleet_data import cut
from tests.fleet import frame_of, histories_of
from tests.support import run_studies
from wearline.project.simulate import simulate
from wearline.rul import train_fleet


@pytest.fixture(scope="session")
def fleet():
    """240 units run to failure: the first 40 train, and the rest are for scoring."""
    return histories_of(frame_of(simulate(240, seed=1)))


@pytest.fixture(scope="session")
def training(fleet):
    return train_fleet(fleet.take(np.arange(40)), folds=3)


@pytest.fixture(scope="session")
def model(training):
    return training.model


@pytest.fixture(scope="session")
def in_service(fleet):
    """Histories cut at random ages, and their true remaining lives."""
    whole = fleet.take(np.arange(40, 240))
    current = cut(whole, np.random.default_rng(0).uniform(0.2, 0.98, len(whole)))
    return current, whole.ages - current.ages


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    """A small fleet, taken through every stage."""
    root = tmp_path_factory.mktemp("fleet")
    (root / "fleet").mkdir()
    histories = simulate(20, seed=2)
    frame_of(histories[:12]).to_csv(root / "fleet" / "train.csv", index=False)
    frame_of([rows[: -10 * (at + 1)] for at, rows in enumerate(histories[12:])]).to_csv(
        root / "fleet" / "current.csv", index=False
    )
    pd.DataFrame({"unit": range(1, 9), "rul": range(10, 90, 10)}).to_csv(
        root / "fleet" / "truth.csv", index=False
    )
    study = {"data": "fleet", "origin": "simulated", "folds": 3, "horizons": [2.5, 30], "rul_cap": 60}
    run_studies(root, fleets={"small": study | {"costs": {"planned": 1, "unplanned": 8}}})
    return root
