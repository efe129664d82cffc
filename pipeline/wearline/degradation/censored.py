"""The location and scale of a cross-section whose failed units are only known to be past the threshold."""

from functools import cache
from typing import Literal

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.roots import bisect

SectionDistribution = Literal["normal", "weibull"]
WIDEST_MARGIN = 60.0  # in scales; no share beyond it could matter


def censored_moments(
    first: Floats, second: Floats, failed: Floats, family: SectionDistribution, rising: bool
) -> tuple[Floats, Floats]:
    """The margin z and scale σ that match two moments when a share F is only known to be past the threshold.

    With W the family's standard variable and d a survivor's level, for k = 1 and 2:
    (1 − F)·E[dᵏ] = σᵏ·(E[(W − z)ᵏ] − F·E[(W − z)ᵏ | W > z]). For the normal family this is the censored MLE.
    A skewed section could leave less than F past the threshold that way, so z is held to P(W > z) ≥ F.
    """
    grid, mean, variance, log_tail, tail_first, tail_second = _tail_moments(family, rising)
    second = np.maximum(second, np.finfo(float).tiny)
    target = first * np.sqrt((1 - failed) / second)
    high = np.where(
        failed > 0, np.interp(-np.log(np.maximum(failed, 1e-300)), -log_tail, grid), WIDEST_MARGIN
    )

    def mean_square(margin: Floats) -> Floats:
        return variance + (mean - margin) ** 2 - failed * np.interp(margin, grid, tail_second)

    def is_past(margin: Floats) -> Flags:
        linear = mean - margin - failed * np.interp(margin, grid, tail_first)
        return ~(linear > target * np.sqrt(np.maximum(mean_square(margin), 0)))

    margin = bisect(is_past, -WIDEST_MARGIN, high, 35)
    return margin, np.sqrt((1 - failed) * second / np.maximum(mean_square(margin), 1e-9))


@cache
def _tail_moments(
    family: SectionDistribution, rising: bool
) -> tuple[Floats, float, float, Floats, Floats, Floats]:
    """A grid of z, the mean and variance of W, ln P(W > z), and two moments of W − z given W > z."""
    grid = np.linspace(-WIDEST_MARGIN, WIDEST_MARGIN + 20, 14001)
    if family == "normal":
        log_density = -(grid**2) / 2
        mean = 0.0
        variance = 1.0
    else:
        side = 1 if rising else -1
        log_density = side * grid - np.exp(side * grid)
        mean = -side * np.euler_gamma
        variance = np.pi**2 / 6

    def from_right(logs: Floats) -> Floats:
        panels = np.logaddexp(logs, np.append(logs[1:], -np.inf)) + np.log((grid[1] - grid[0]) / 2)
        return np.logaddexp.accumulate(panels[::-1])[::-1]

    beyond = from_right(np.maximum(log_density, -1e6))
    once = from_right(beyond)
    return (
        grid,
        mean,
        variance,
        beyond - beyond[0],
        np.exp(once - beyond),
        2 * np.exp(from_right(once) - beyond),
    )
