"""What was stored in format 2, from simulated data, opens whole and gives the results that it gave then."""

import json

import pandas as pd
import pytest

from tests.support import STORED
from wearline.cli import main
from wearline.life import LifeEstimate
from wearline.storage import load_model
from wearline.studies.evidence import Evidence
from wearline.wear import WearModel

V2 = STORED / "v2"


# In `six_members`, the release was made to give every member weight, and three units raise flags. So all
# that a forecast can depend on takes part: if retuning a constant fails this test, the model must store it.
@pytest.mark.parametrize("folder", [V2 / "fleets", V2 / "six_members"], ids=lambda folder: folder.name)
def test_a_fleet_model_forecasts_as_it_did(tmp_path, folder):
    command = ["predict", folder, folder / "current_simulated.csv", "--out", tmp_path / "rul.csv"]
    assert main(list(map(str, command))) == 0
    released = pd.read_csv(folder / "rul.csv")
    found = pd.read_csv(tmp_path / "rul.csv")[released.columns]
    pd.testing.assert_frame_equal(found, released, rtol=1e-5, atol=0)


def test_a_wear_model_with_a_stress_draws_the_curve_that_was_stored_beside_it():
    stored = load_model(V2 / "wear" / "curve.json", Evidence).curve
    times = stored.times[(stored.hazard > 0.01) & (stored.hazard < 3)]
    curve = load_model(V2 / "wear" / "model.json", WearModel).curve(times)
    assert len(times) > 2
    assert curve.reliability(times) == pytest.approx(stored.reliability(times), abs=1e-3)
    assert curve.band(times)[0] == pytest.approx(stored.band(times)[0], abs=1e-3)


def test_a_life_posterior_gives_the_reliability_that_was_reported():
    (row,) = json.loads((V2 / "life" / "summary.json").read_text("utf-8"))["reliability"]
    curve = load_model(V2 / "life" / "model.json", LifeEstimate).curve([0, 750, 5000], 1000)
    assert curve.rows([750])[0] == pytest.approx({key: row[key] for key in curve.rows([750])[0]}, abs=5e-3)
