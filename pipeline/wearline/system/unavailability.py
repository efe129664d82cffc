"""The chance that a part is down at one time, by the Open-PSA built-in models. All take arrays."""

from typing import Any

import numpy as np
from scipy import special

from wearline.core.arrays import Floats

_ON_TIME = 1e-9  # of a period: a time this close to a test, as converting units leaves it, is at the test


def exponential(rate: Floats, time: Floats) -> Floats:
    return -np.expm1(-rate * time)


def weibull(scale: Floats, shape: Floats, shift: Floats, time: Floats) -> Floats:
    return -np.expm1(-((np.maximum(time - shift, 0) / scale) ** shape))


def repairable(on_demand: Floats, rate: Floats, repair: Floats, time: Floats) -> Floats:
    """GLM: down at the start with the chance `on_demand`, then failing and repaired at constant rates."""
    settled = (rate + repair) * time
    return on_demand * np.exp(-settled) + rate * time * special.exprel(-settled)


def tested(rate: Floats, period: Floats, first: Floats, time: Floats) -> Floats:
    """Tests and repairs take no time. At the very time of a test, the part is as the test finds it."""
    periods = _whole(np.ceil((time - first) / period - _ON_TIME) - 1)
    return exponential(rate, np.where(time <= first, time, time - first - periods * period))


def tested_and_repaired(rate: Floats, repair: Floats, period: Floats, first: Floats, time: Floats) -> Floats:
    """Tests take no time and find every failure."""
    return tested_imperfectly(rate, rate, repair, period, first, 0, 0, 1, 1, 0, time)


def tested_imperfectly(*arguments: Any) -> Floats:
    """A Markov chain over working, failed unnoticed and in repair. A part in repair misses the test."""
    rate, test_rate, repair, period, first, harm, length, usable, coverage, botched, time = (
        np.broadcast_arrays(*arguments)
    )

    def passing(span: Floats, testing: bool) -> Floats:
        """The transition matrices over a span. A test ends by sending the failures it finds to repair."""
        mended = exponential(repair, span)
        slower = np.minimum(repair, rate)
        gap = np.abs(repair - rate)
        back = (1 - botched) * repair * span * np.exp(-slower * span) * special.exprel(-gap * span)
        lost = harm + (1 - harm) * exponential(test_rate, span) if testing else exponential(rate, span)
        found = coverage * testing
        rows = [
            [1 - lost, lost * (1 - found), lost * found],
            [0 * lost, 1 - found, found],
            [back, mended - back, 1 - mended],
        ]
        return np.moveaxis(np.array(rows), (0, 1), (-2, -1))

    periods = _whole(np.floor((time - first) / period + _ON_TIME))
    since = np.maximum(time - first - periods * period, 0)
    state = passing(first, False)
    cycle = passing(length, True) @ passing(period - length, False)
    while (periods > 0).any():  # by squaring, as there may be millions
        state = np.where((periods % 2 == 1)[..., None, None], state @ cycle, state)
        cycle = cycle @ cycle
        periods = periods // 2
    last = passing(np.minimum(since, length), True) @ passing(np.maximum(since - length, 0), False)
    down = last[..., 1:].sum(axis=-1)  # by the state in which the last test began
    down[..., 0] = np.where((since <= length) & (usable == 0), 1.0, down[..., 0])
    return np.where(time <= first, exponential(rate, time), (state[..., 0, :] * down).sum(axis=-1))


def _whole(periods: Floats) -> Floats:
    return np.nan_to_num(np.maximum(periods, 0), posinf=0)
