"""The distributions of a mode's hazard h = −ln(1 − q), as functions of a standard normal score."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearline.core.arrays import Floats

LEAST_HAZARD, MOST_HAZARD = 1e-300, 700.0
KNOTS = np.linspace(-4.0, 4.0, 161)  # the scores at which the family "draws" is given
_SCORES = np.linspace(-37.0, 37.0, 1481)  # as far as a double can hold a normal tail


def log_hazard(family: str, parameters: Sequence[float], scores: Floats) -> Floats:
    """ln h at the quantiles Φ(scores), each tail computed from its own side to keep its digits."""
    if family == "lognormal":
        return parameters[0] + parameters[1] * scores
    if family == "draws":
        return _interpolate(np.array(parameters), KNOTS, scores)
    tail = special.ndtr(-np.abs(scores))
    upper = scores > 0
    hazard = np.empty(len(scores))
    if family == "gamma":
        shape, rate = parameters
        hazard[upper] = special.gammainccinv(shape, tail[upper]) / rate
        hazard[~upper] = special.gammaincinv(shape, tail[~upper]) / rate
    elif family == "beta":
        failed, passed = parameters
        hazard[upper] = hazard_of(special.betainccinv(failed, passed, tail[upper]))
        hazard[~upper] = hazard_of(special.betaincinv(failed, passed, tail[~upper]))
        hazard = np.where(np.isnan(hazard), np.where(upper, MOST_HAZARD, 0.0), hazard)
    else:
        hazard = -special.log_ndtr(parameters[0] - parameters[1] * scores)
    return np.log(np.clip(hazard, LEAST_HAZARD, MOST_HAZARD))


def drawn_hazard(family: str, parameters: Sequence[float], scores: Floats) -> Floats:
    """h at many scores, from a table of `log_hazard`."""
    return np.exp(np.clip(_interpolate(_table(family, *parameters), _SCORES, scores), -690.0, 6.0))


def hazard_of(probability: ArrayLike) -> Floats:
    """−ln(1 − q), kept finite and above zero."""
    return -np.log1p(-np.clip(np.asarray(probability, float), LEAST_HAZARD, 1 - 1e-16))


@lru_cache(maxsize=8192)  # above the most modes of one system
def _table(family: str, *parameters: float) -> Floats:
    return log_hazard(family, parameters, _SCORES)


def _interpolate(values: Floats, grid: Floats, at: Floats) -> Floats:
    """Linear interpolation on an even grid, continued in a straight line past its ends."""
    position = (at - grid[0]) * ((len(grid) - 1) / (grid[-1] - grid[0]))
    left = np.clip(position.astype(np.int64), 0, len(grid) - 2)
    return values[left] + np.diff(values)[left] * (position - left)
