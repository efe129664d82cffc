import numpy as np
import pytest
from scipy import stats

from wearline.degradation import exponential_shape
from wearline.degradation.paths import share_beyond


@pytest.mark.parametrize("curvature", [-30.0, -2.0, 0.5, 12.0])
def test_exponential_shape_against_its_formula(curvature):
    fraction = np.linspace(0, 1.5, 7)
    expected = (np.exp(curvature * fraction) - 1) / (np.exp(curvature) - 1)
    np.testing.assert_allclose(exponential_shape(fraction, curvature), expected, rtol=1e-12)


def test_exponential_shape_is_straight_at_zero_curvature_and_broadcasts():
    shapes = exponential_shape([0.0, 0.3, 2.0], [[0.0], [1e-14], [-1e-14]])
    np.testing.assert_allclose(shapes, [[0, 0.3, 2]] * 3, rtol=1e-9)


@pytest.mark.filterwarnings("error")
def test_exponential_shape_does_not_overflow():
    assert np.isfinite(exponential_shape(1e9, [-900.0, 5.0, 900.0]) ** 2).all()


@pytest.mark.filterwarnings("error")
def test_share_beyond_against_scipy_and_without_spread():
    assert share_beyond(1.0, 2.0, 4.0, rising=True) == pytest.approx(stats.norm.sf(4, 1, 2))
    assert share_beyond(1.0, 2.0, 4.0, rising=False) == pytest.approx(stats.norm.cdf(4, 1, 2))
    assert share_beyond([3.0, 500.0], 0.0, 4.0, rising=True).tolist() == [0, 1]
