import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.storage.models import load_model, save_model
from wearline.studies.evidence import Evidence

GRID = np.r_[0, np.geomspace(1e-3, 1e3, 13)]
WEIBULL = ReliabilityCurve.from_hazard(
    GRID, (GRID / 500) ** 2.5, (GRID / np.array([[400], [600]])) ** 2.5, 100
)


def test_a_weibull_against_scipy_keeps_its_digits_near_one():
    times = [0.002, 7, 640]
    assert WEIBULL.failure(times) == pytest.approx(
        stats.weibull_min(2.5, scale=500).cdf(times), rel=1e-9, abs=0
    )


def test_times_beyond_the_grid_are_refused():
    with pytest.raises(InputError, match="beyond the reliability curve"):
        WEIBULL.reliability([2000])


@given(st.lists(st.floats(-0.5, 1.5), min_size=42, max_size=42))
def test_any_curve_lies_in_range_never_rises_and_sits_in_its_band(values):
    failure = np.reshape(values, (3, 14))
    rows = ReliabilityCurve.from_failure(GRID, failure[0], failure[1:], 1).rows(np.geomspace(1e-4, 1e3, 50))
    table = np.array([[row["lower"], row["value"], row["upper"]] for row in rows])
    assert ((table >= 0) & (table <= 1)).all()
    assert (np.diff(table, axis=0) <= 1e-12).all()
    assert (np.diff(table, axis=1) >= 0).all()


def test_a_stored_curve_comes_back_whole(tmp_path):
    save_model(tmp_path / "curve.json", Evidence(WEIBULL, ["abc"], ["wear.x"], ["simulated"], []))
    evidence = load_model(tmp_path / "curve.json", Evidence)
    assert evidence.curve.rows([3, 300]) == WEIBULL.rows([3, 300])
    assert evidence.origins == ["simulated"]
