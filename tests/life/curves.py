"""Simulated source curves, of the kinds that wear and fleet studies give."""

import numpy as np
from scipy.special import ndtr

from wearline.core.curve import ReliabilityCurve

GRID = np.r_[0.0, np.geomspace(1, 1e5, 300)]


def weibull_curve(shape=2.0, scale=1000.0, spread=0.1, draws=1000):
    """A Weibull whose ln shape and ln scale are independent normals."""
    noise = np.exp(spread * np.random.default_rng(0).standard_normal((2, draws, 1)))
    drawn = (GRID / (scale * noise[0])) ** (shape * noise[1])
    return ReliabilityCurve.from_hazard(GRID, (GRID / scale) ** shape, drawn, scale)


def fleet_curve():
    """Steep, with no hazard at all for the first 120 cycles."""
    noise = np.exp(0.04 * np.random.default_rng(0).standard_normal((2, 1000, 1)))
    ages = np.maximum(GRID - 120, 0)
    return ReliabilityCurve.from_hazard(
        GRID, (ages / 95) ** 2, (ages / (95 * noise[0])) ** (2 * noise[1]), 360
    )


def plateau_curve(margin=2.0):
    """Linear wear at a rate that may be negative: R(0) < 1, and R levels off at 0.16."""
    noise = 0.3 * np.random.default_rng(0).standard_normal((2, 1000, 1))

    def failure(start, rate):
        return ndtr(((1 + rate) * GRID / 400 - margin - start) / np.hypot(1, GRID / 400))

    return ReliabilityCurve.from_failure(GRID, failure(0, 0), failure(*noise), 500)
