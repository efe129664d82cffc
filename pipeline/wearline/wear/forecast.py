"""One feature's chance of passing a limit, for units with readings of their own."""

import numpy as np
from scipy.special import ndtr, softmax

from wearline.core.arrays import Floats, Ints
from wearline.wear.backtest import stretch
from wearline.wear.families import FAMILIES
from wearline.wear.model import FeatureModel, ParameterSet, limit_excess
from wearline.wear.scaled import Scaled

_SURELY_GONE = 1e-9  # a chance of being sound too small to divide by


class UnitForecast:
    """Times count from a unit's latest reading of any feature, which is `unread` after that of this one."""

    def __init__(self, fitted: FeatureModel, data: Scaled, place: Ints, unread: Floats) -> None:
        self.fitted = fitted
        self.place = place
        rule = fitted.quadrature
        kept = np.clip(rule.cells // (fitted.unit_count or 1), rule.least_draws, rule.most_draws) / len(
            fitted.order
        )
        self.parts = [
            _Part(fitted, fit, max(round(kept * len(fit)), 1), data, unread) for fit in fitted.draws
        ]
        self.weights = np.concatenate([part.weights for part in self.parts])
        self.sound = np.vstack([part.sound for part in self.parts])
        self.beyond = limit_excess(fitted, data.visits)[data.visits.lasts] > 0
        self.gone = self.beyond | (self.weights @ self.sound < _SURELY_GONE)

    def failure(self, ahead: Floats) -> Floats:
        """By `ahead`, shaped (rows, units), given that the unit was sound when read."""
        fresh = sum(part.weights @ part.fresh(ahead) for part in self.parts)
        sound = np.maximum(self.weights @ self.sound, _SURELY_GONE)
        return np.where(self.gone, 1.0, np.minimum(fresh / sound, 1.0))

    def draws(self, ahead: Floats, count: int) -> Floats:
        """For a lone unit, `count` equally likely rows whose mean is `failure`."""
        if self.gone[0]:
            return np.ones((count, len(ahead)))
        fresh = np.hstack([part.fresh(ahead[:, None])[..., 0] for part in self.parts]).T
        odds = np.cumsum(self.weights * self.sound[:, 0])
        rows = np.searchsorted(odds, odds[-1] * (self.fitted.order[:count] + 0.5) / count)
        return np.minimum(fresh[rows] / self.sound[rows], 1.0)


class _Part:
    """The first `count` draws of one model, updated with each unit's readings.

    Each draw also takes one value of the backtest's error, and that value's weight.
    """

    def __init__(
        self, fitted: FeatureModel, fit: ParameterSet, count: int, data: Scaled, unread: Floats
    ) -> None:
        self.fitted = fitted
        self.fit = fit
        frame = fit.frame or fitted.frame
        error = fitted.backtest.unit_error
        rule = fitted.quadrature
        scores = np.zeros(count)
        if error:
            scores = np.linspace(-rule.farthest_node, rule.farthest_node, max(count, rule.least_nodes) | 1)
        self.errors = fitted.backtest.error_quantiles(error, ndtr(scores))
        self.weights = softmax(-(scores**2) / 2) * len(fit) / len(fitted.order)
        rows = {key: np.resize(value, (len(scores), 1)) for key, value in fit.rows.items()}
        self.own = FAMILIES[fit.family].given_unit(rows, data.into(frame))
        speed = frame.speed(rows["effect"], data.positions)
        self.pace = np.resize(fit.pace(frame), (len(scores), 1))
        self.read = speed * data.times[data.lasts]
        self.unread = speed * unread / frame.duration
        self.before = self._beyond(self.read)
        self.sound = np.maximum(1 - self.before.sum(axis=0), 0.0)

    def fresh(self, ahead: Floats) -> Floats:
        """The chance of being sound when read and not after `ahead`, shaped (rows, draws, units)."""
        seen = np.maximum(self.read, self.fitted.backtest.since)
        age = self.read + stretch(self.unread + self.pace * ahead[:, None], seen, self.errors)
        return np.maximum(self._beyond(age) - self.before[:, None], 0).sum(axis=0)

    def _beyond(self, age: Floats) -> Floats:
        fitted = self.fitted
        fit = self.fit
        return np.array(
            [fitted.beyond(fit.family, self.own, age, side, fit.frame) for side in fitted.watched]
        )
