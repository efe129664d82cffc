"""Paths X(t) = A + exp(B)·g(t; C), whose start A, log wear B and curvature C are jointly normal."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, ndtr

from wearline.core.arrays import Floats
from wearline.degradation.paths import share_beyond
from wearline.wear.families.base import Parameters, WearFamily
from wearline.wear.families.paths import Paths
from wearline.wear.scaled import Frame, Scaled

MEANS = ("start", "log_wear", "bend")
_COVARIANCES = {
    "start_variance": (0, 0),
    "start_wear": (0, 1),
    "start_bend": (0, 2),
    "wear_variance": (1, 1),
    "wear_bend": (1, 2),
    "bend_variance": (2, 2),
}
_TINY = 1e-100
_NUDGE = 1e-5  # for derivatives
_LONGEST_STEPS = np.array([np.inf, 1.0, 0.4])  # over which a path is still nearly linear in A, B and C
_SEARCH_STEPS = 15  # of Gauss–Newton, enough for the shortened steps to reach any unit's mode
_CHORD_STEPS = 3  # toward the design point, which then hardly moves
_BEND_RANGE = (-8, 5)  # of C; further out, a path is already a step at one end of the data


@dataclass(frozen=True)
class LognormalPaths(WearFamily):
    """g is that of `Paths`, with the exponent exp(C) or the curvature sinh(C), so that C = 0 is straight.

    A path that levels off has a large negative sinh(C), and so a lognormal plateau and rate constant.
    """

    shape: str

    def curvature(self, bend: Floats) -> Floats:
        bounded = np.clip(bend, *_BEND_RANGE)
        return np.exp(bounded) if self.shape == "power" else np.sinh(bounded)

    def wear(self, log_wear: Floats, bend: Floats, age: Floats) -> Floats:
        bent = Paths(self.shape).bend({"curvature": self.curvature(bend)}, age)
        return np.exp(np.clip(log_wear, -100, 100)) * bent

    def linearise(self, own: Floats, effect: float, data: Scaled) -> Floats:
        """For each unit, Z'Z about its row of `own`. Z holds the derivatives in A, B, C and the effect of
        stress, and last the residuals."""
        start, log_wear, bend = own[data.units].T
        ages, nudged = (data.ages(np.full((1, 1), effect + step))[0] for step in (0, _NUDGE))
        wear = self.wear(log_wear, bend, ages)
        by_bend = (self.wear(log_wear, bend + _NUDGE, ages) - wear) / _NUDGE
        by_effect = (self.wear(log_wear, bend, nudged) - wear) / _NUDGE if data.frame.law else 0 * wear
        columns = np.array([np.ones_like(wear), wear, by_bend, by_effect, data.levels - start - wear])
        return data.total(columns[:, None] * columns).transpose(2, 0, 1)

    def given_unit(self, known: Parameters, data: Scaled) -> Parameters:
        """Normal about each unit's mode, which Gauss–Newton finds once, for the average of the rows."""
        data = data.visits
        mean, covariance = unpack(known)
        noise = np.maximum(known["noise"], known.get("gauge", 0.0))[..., None, None]
        precision = inverse(covariance)
        effect = float(known["effect"].mean())
        own = np.tile(mean.mean(axis=0), (len(data.names), 1))
        usual = inverse(covariance.mean(axis=0))
        for _ in range(_SEARCH_STEPS):
            gram = self.linearise(own, effect, data) / noise.mean()
            gradient = gram[:, :3, 4] + product(usual, mean.mean(axis=0) - own)
            own = own + shortened(product(inverse(gram[:, :3, :3] + usual), gradient))
        gram = self.linearise(own, effect, data) / noise
        spread = inverse(gram[..., :3, :3] + precision)
        gradient = gram[..., :3, 4] - gram[..., :3, 3] * (known["effect"] - effect)[..., None]
        return known | pack(own + product(spread, gradient + product(precision, mean - own)), spread)

    def moments(self, known: Parameters, age: Floats) -> tuple[Floats, Floats]:
        """The median path, and the variance about it to first order."""
        wear = self.wear(known["log_wear"], known["bend"], age)
        slope = (self._log_wear(known, _NUDGE, age) - self._log_wear(known, 0.0, age)) / _NUDGE
        variance, link = _log_wear_spread(known, slope)
        total = known["start_variance"] + wear * (2 * link + wear * variance)
        return known["start"] + wear, np.maximum(total, 0)

    def beyond(self, known: Parameters, age: Floats, limit: float, upward: bool) -> Floats:
        """By the first-order reliability method, on the margin B + ln g(t; C) − ln(limit − A).

        Its two curved terms are replaced by their chords from the mean to the design point.
        """
        at_start = share_beyond(known["start"], np.sqrt(known["start_variance"]), limit, rising=upward)
        if not upward:
            return at_start * np.ones_like(age)
        room = np.maximum(limit - known["start"], 1e-9)
        usual = self._log_wear(known, 0.0, age)
        margin = usual - np.log(room)
        shift = np.full((1, 1), _NUDGE)  # of C at the design point
        excess = margin  # ln(wear/room) there
        for _ in range(_CHORD_STEPS):
            by_bend = (self._log_wear(known, shift, age) - usual) / shift
            by_start = 1 / (room * exprel(excess))
            variance, link = _log_wear_spread(known, by_bend)
            total = np.maximum(variance + by_start * (2 * link + by_start * known["start_variance"]), _TINY)
            with_bend = known["wear_bend"] + by_bend * known["bend_variance"] + by_start * known["start_bend"]
            shift = -margin * with_bend / total
            shift = np.where(np.abs(shift) < _NUDGE, _NUDGE, np.clip(shift, -3, 3))
            excess = np.clip(margin * (1 - (variance + by_start * link) / total), -200, 200)
        return np.maximum(ndtr(margin / np.sqrt(total)), at_start)

    def _log_wear(self, known: Parameters, shift: Floats | float, age: Floats) -> Floats:
        return np.log(np.clip(self.wear(known["log_wear"], known["bend"] + shift, age), _TINY, 1 / _TINY))

    def residuals(self, known: Parameters, data: Scaled) -> tuple[Floats, Floats]:
        """About each unit's own path."""
        own = self.given_unit(known, data)
        start, log_wear, bend = (own[key][0, data.units] for key in MEANS)
        path = start + self.wear(log_wear, bend, data.ages(known["effect"])[0])
        return data.times, (data.levels - path) / np.sqrt(known["noise"].item())

    def describe(self, known: Parameters, frame: Frame) -> Parameters:
        usual = {"curvature": self.curvature(known["bend"])}
        per_time, curved = Paths(self.shape).rate_scale(usual, frame.pace(known["effect"]))
        if curved:
            curved["curvature_sd"] = np.sqrt(known["bend_variance"])
        return {
            "intercept_mean": frame.value(known["start"]),
            "intercept_sd": abs(frame.size) * np.sqrt(known["start_variance"]),
            "slope_median": frame.size * per_time * np.exp(known["log_wear"]),
            "wear_log_sd": np.sqrt(known["wear_variance"]),
            **curved,
            "residual_sd": abs(frame.size) * np.sqrt(known["noise"]),
        }


def pack(mean: Floats, covariance: Floats) -> Parameters:
    """Named parameters from arrays whose last axes run over A, B and C."""
    means = {key: mean[..., place] for place, key in enumerate(MEANS)}
    return means | {key: covariance[..., row, column] for key, (row, column) in _COVARIANCES.items()}


def unpack(known: Parameters) -> tuple[Floats, Floats]:
    covariance = np.empty((*known["start"].shape, 3, 3))
    for key, (row, column) in _COVARIANCES.items():
        covariance[..., row, column] = covariance[..., column, row] = known[key]
    return np.stack([known[key] for key in MEANS], axis=-1), covariance


def inverse(matrices: Floats) -> Floats:
    return np.linalg.inv(matrices).astype(float, copy=False)


def product(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


def shortened(steps: Floats) -> Floats:
    """Steps in A, B and C, each cut back along its direction to where linearising still holds."""
    return steps / np.maximum(np.abs(steps) / _LONGEST_STEPS, 1).max(axis=-1, keepdims=True)


def _log_wear_spread(known: Parameters, slope: Floats) -> tuple[Floats, Floats]:
    """The variance of B + slope·C, and its covariance with A."""
    variance = known["wear_variance"] + slope * (2 * known["wear_bend"] + slope * known["bend_variance"])
    return variance, known["start_wear"] + slope * known["start_bend"]
