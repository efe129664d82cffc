"""Likelihood-ratio limits for independent modes in series.

The modes' deviances add up, so a limit of the summed hazard shares one deviance among them, in whichever way
moves the sum most. Quantiles of the summed draws would not do: each mode's are skewed, and the skews pile up.
"""

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.roots import bisect
from wearline.life.distributions import LOG_REACH, LifeDistributions

_PARTS = 48  # in which the deviance is shared out
_TAKEN = np.arange(_PARTS + 1)
_LEFT = _TAKEN[:, None] - _TAKEN  # for the earlier modes, by the parts in all and those that the next takes


def hazard_limits(centre: LifeDistributions, edge: LifeDistributions, times: Floats) -> Floats:
    """The lower limit of the hazard at the first of two times, and the upper limit at the second.

    Along its signed root, a mode's ln H is taken as the parabola through its estimate and its own two limits.
    """
    sides, roots, best = np.array([[-1.0], [1.0]]), np.sqrt(_TAKEN / _PARTS), np.zeros((2, _PARTS + 1))
    for point, border in zip(centre.modes, edge.modes, strict=True):
        middle, around = (np.log(np.maximum(each.hazard(times).T, 1e-300)) for each in (point, border))
        down, up = around.min(axis=1, keepdims=True) - middle, around.max(axis=1, keepdims=True) - middle
        reach = np.where(sides < 0, down, up)
        bend = np.clip((down + up) / 2, -np.abs(reach) / 2, np.abs(reach) / 2)
        hazards = np.exp(middle + reach * roots + bend * roots * (roots - 1))
        best = np.where(_LEFT >= 0, best[:, _LEFT] + (sides * hazards)[:, None], -np.inf).max(axis=2)
    return np.where(best[:, -1] * sides[:, 0] > 1e-290, np.abs(best[:, -1]), 0.0)


def log_life_limits(centre: LifeDistributions, edge: LifeDistributions, failed_share: float) -> Floats:
    """ln of the upper and the lower limit of the age by which that share has failed."""
    wanted, reach = -np.log1p(-failed_share), np.full(2, LOG_REACH)
    logs = bisect(lambda at: hazard_limits(centre, edge, np.exp(at)) > wanted, -reach, reach, 30)
    return np.where(logs > LOG_REACH - 1, np.inf, logs)
