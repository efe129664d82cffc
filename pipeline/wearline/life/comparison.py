"""Likelihood-ratio tests between groups of units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from wearline.core.arrays import Floats
from wearline.life.data import LifeData, joined, why_no_estimate
from wearline.life.families import LifeFamily
from wearline.life.fitting import Peak, peak_of
from wearline.life.likelihood import SHAPE, Likelihood

LEAST_FOR_SHAPE = 2  # failures from which a group is given a shape of its own


@dataclass(frozen=True)
class Ratio:
    """Twice the log-likelihood that further parameters gain, and how many they are."""

    statistic: float
    degrees: int

    @property
    def p_value(self) -> float | None:
        """The chance of such a gain if they are not needed; None if there are none."""
        return float(chdtrc(self.degrees, max(self.statistic, 0.0))) if self.degrees > 0 else None

    def __add__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.statistic + other.statistic, self.degrees + other.degrees)


@dataclass(frozen=True)
class Comparison:
    scales: Ratio  # a scale (and stress coefficients) for each group, over one for all
    shapes: Ratio  # a shape for each group that has the failures for one, over a common shape
    common_shape: float  # 1/σ for a lognormal


def compare_groups(groups: Sequence[LifeData], family: LifeFamily, shape: float | None = None) -> Comparison:
    if not any(each.failures for each in groups):
        return Comparison(Ratio(0.0, 0), Ratio(0.0, 0), shape or np.nan)
    pooled = peak_of(Likelihood(joined(groups), family), shape)
    common, parameters = _with_common_shape(groups, family, shape)
    scales = Ratio(2 * (common.value - pooled.value), parameters - _rank(joined(groups).covariates))
    own = [each for each in groups if each.failures >= LEAST_FOR_SHAPE and not why_no_estimate(each)]
    shapes = Ratio(0.0, 0)
    if shape is None and len(own) > 1:
        apart = sum(peak_of(Likelihood(each, family)).value for each in own)
        together = common if len(own) == len(groups) else _with_common_shape(own, family, None)[0]
        shapes = Ratio(2 * (apart - together.value), len(own) - 1)
    return Comparison(scales, shapes, float(common.point[SHAPE]))


def effect(data: LifeData, added: Floats, family: LifeFamily, shape: float | None) -> Ratio:
    """What the columns `added` explain beside the data's own stresses.

    Few failures make any column look good, so the statistic is shrunk as Bartlett's is in normal regression.
    """
    more = np.hstack([data.covariates, added])
    fewer, all_told = _rank(data.covariates), _rank(more)
    without, with_them = (
        peak_of(Likelihood(replace(data, stress=x), family), shape) for x in (data.stress, more)
    )
    shrinkage = max(0.0, 1 - (fewer + all_told + 2) / 2 / data.failures) if shape is None else 1.0
    return Ratio(2 * (with_them.value - without.value) * shrinkage, all_told - fewer)


def _with_common_shape(
    groups: Sequence[LifeData], family: LifeFamily, shape: float | None
) -> tuple[Peak, int]:
    """The fit, and its parameters beside the shape. Each group is a block of the one design."""
    data = joined(groups)
    member = np.repeat(np.arange(len(groups)), [len(each.lower) for each in groups])
    own = np.column_stack([np.ones(len(member)), data.covariates])
    blocks = np.hstack([own * (member == place)[:, None] for place in range(len(groups))])[:, 1:]
    return peak_of(Likelihood(replace(data, stress=blocks), family), shape), _rank(blocks)


def _rank(columns: Floats) -> int:
    """The parameters that these columns and a level can tell apart."""
    if not columns.size:
        return 1
    return 1 + int(
        np.linalg.matrix_rank((columns - columns[0]) / (np.ptp(columns, axis=0) + 1e-300), tol=1e-7)
    )
