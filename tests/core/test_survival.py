import numpy as np
import pytest
from statsmodels.duration.survfunc import SurvfuncRight

from wearline.core.survival import product_limit

RANDOM = np.random.default_rng(0)
EXITS = RANDOM.integers(5, 30, 60).astype(float)  # with ties
ENTRIES = np.where(RANDOM.random(60) < 0.5, 0, EXITS * RANDOM.random(60)).round() - 0.5
EVENTS = RANDOM.random(60) < 0.7


@pytest.mark.parametrize("entries", [None, ENTRIES], ids=["from new", "late entry"])
def test_each_row_of_weights_gives_statsmodels_estimate_of_as_many_units(entries):
    weights = RANDOM.integers(1, 4, (3, 60))
    found = product_limit(EXITS, EVENTS, weights.astype(float), entries)
    for row, counts in enumerate(weights):
        entry = None if entries is None else np.repeat(entries, counts)
        expected = SurvfuncRight(np.repeat(EXITS, counts), np.repeat(EVENTS, counts), entry=entry)
        assert found.at(expected.surv_times)[row] == pytest.approx(expected.surv_prob)


def test_a_step_holds_from_its_own_time():
    steps = product_limit(np.array([10.0, 20, 30, 40]), np.array([True, False, True, False]))
    assert steps.at([9, 10, 30]).tolist() == [1, 3 / 4, 3 / 8]
    assert steps.at([10, 30], just_before=True).tolist() == [1, 3 / 4]
