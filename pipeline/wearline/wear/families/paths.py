"""Smooth paths X(t) = A + V·g(t), whose start A and rate V are jointly normal over units."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from wearline.core.arrays import Floats
from wearline.degradation.paths import exponential_shape, share_beyond
from wearline.wear.families.base import Parameters, WearFamily
from wearline.wear.scaled import Frame, Scaled

_FARTHEST = 1e100


@dataclass(frozen=True)
class Lines:
    """Each unit's own least-squares line in g: all that its readings say about A and V."""

    count: Floats
    middle: Floats  # the mean of g
    sxx: Floats  # the sum of squares of g about `middle`; 0 for a unit read at one time
    level: Floats  # at `middle`
    slope: Floats
    scatter: Floats  # the residual sum of squares of all units together


@dataclass(frozen=True)
class Paths(WearFamily):
    """g(t) is t, t^c, expm1(c·t)/expm1(c), or for running in a rate that settles from c to 1 over `settling`.

    `noise`, where present, is the variance of a reading's error.
    """

    shape: str

    def bend(self, known: Parameters, age: Floats) -> Floats:
        if self.shape == "linear":
            return age
        if self.shape == "power":
            return np.minimum(age, _FARTHEST ** (1 / np.maximum(known["curvature"], 1))) ** known["curvature"]
        if self.shape == "running_in":
            return _running_in(known, age) / _running_in(known, 1.0)
        return np.minimum(exponential_shape(age, known["curvature"]), _FARTHEST)

    def lines(self, known: Parameters, data: Scaled) -> Lines:
        bent = self.bend(known, data.ages(known["effect"]))
        count = data.counts.astype(float)
        middle = data.total(bent) / count
        level = data.total(data.levels) / count
        across = bent - middle[:, data.units]
        up = data.levels - level[data.units]
        sxx = np.where(data.visits.counts > 1, data.total(across * across), 0.0)
        product = data.total(across * up)
        slope = np.divide(product, sxx, out=np.zeros_like(sxx), where=sxx > 1e-200)
        scatter = np.maximum(up @ up - (slope * product).sum(axis=1, keepdims=True), 0.0)
        return Lines(count, middle, sxx, level, slope, scatter)

    def moments(self, known: Parameters, age: Floats) -> tuple[Floats, Floats]:
        bent = self.bend(known, age)
        variance = known["start_variance"] + bent * (2 * known["covariance"] + bent * known["rate_variance"])
        return known["start"] + known["rate"] * bent, np.maximum(variance, 0.0)

    def beyond(self, known: Parameters, age: Floats, limit: float, upward: bool) -> Floats:
        mean, variance = self.moments(known, age)
        return share_beyond(mean, np.sqrt(variance), limit, rising=upward)

    def given_unit(self, known: Parameters, data: Scaled) -> Parameters:
        if "noise" not in known:
            return known
        # `moments` keeps the paper's spreads, which include the gauge's error, beside those without it.
        known = known | {key.removeprefix("true_"): known[key] for key in known if key.startswith("true_")}
        own = self.lines(known, data)
        noise = np.maximum(known["noise"], known.get("gauge", 0.0))
        # The normal update, made for the level at the unit's own middle and the slope.
        first, cross, second = (
            known[key] / noise for key in ("start_variance", "covariance", "rate_variance")
        )
        volume = np.maximum(first * second - cross**2, 0.0)
        first, cross = first + own.middle * (2 * cross + own.middle * second), cross + own.middle * second
        shrink = 1 + own.count * first + own.sxx * second + own.count * own.sxx * volume
        first, cross, second = (
            term / shrink for term in (first + own.sxx * volume, cross, second + own.count * volume)
        )
        expected = known["start"] + known["rate"] * own.middle
        high = own.count * (own.level - expected)
        fast = own.sxx * (own.slope - known["rate"])
        rate = known["rate"] + cross * high + second * fast
        return known | {
            "start": expected + first * high + cross * fast - rate * own.middle,
            "rate": rate,
            "start_variance": noise * (first - own.middle * (2 * cross - own.middle * second)),
            "covariance": noise * (cross - own.middle * second),
            "rate_variance": noise * second,
        }

    def residuals(self, known: Parameters, data: Scaled) -> tuple[Floats, Floats]:
        """About each unit's own path where readings are left to judge it, else about the mean path."""
        ages = data.ages(known["effect"])
        mean, variance = self.moments(known, ages)
        if "noise" in known and spare_readings(data):
            own = self.given_unit(known, data)
            mean = own["start"][:, data.units] + own["rate"][:, data.units] * self.bend(known, ages)
            variance = known["noise"]
        return data.times, ((data.levels - mean) / np.sqrt(np.maximum(variance, 1e-12)))[0]

    def rate_scale(self, known: Parameters, pace: Floats) -> tuple[Floats, Parameters]:
        """The factor that turns V into a rate in the data's time, and the shape's parameters in that time."""
        if self.shape == "linear":
            return pace, {}
        curvature = known["curvature"]
        if self.shape == "power":
            return pace**curvature, {"exponent": curvature}
        if self.shape == "exponential":
            return pace / exprel(curvature), {"growth": curvature * pace}
        return pace / _running_in(known, 1.0), {
            "initial_ratio": curvature,
            "settling_time": known["settling"] / pace,
        }

    def describe(self, known: Parameters, frame: Frame) -> Parameters:
        per_time, extra = self.rate_scale(known, frame.pace(known["effect"]))
        size = abs(frame.size)
        start_sd, rate_sd = np.sqrt(known["start_variance"]), np.sqrt(known["rate_variance"])
        described = {
            "intercept_mean": frame.value(known["start"]),
            "intercept_sd": size * start_sd,
            "slope_mean": frame.size * per_time * known["rate"],
            "slope_sd": size * per_time * rate_sd,
        }
        if known["covariance"].any():
            extra["correlation"] = known["covariance"] / np.maximum(start_sd * rate_sd, 1e-300)
        if "noise" in known:
            extra["residual_sd"] = size * np.sqrt(known["noise"])
        return described | extra


def _running_in(known: Parameters, age: Floats | float) -> Floats:
    return age - (known["curvature"] - 1) * known["settling"] * np.expm1(-age / known["settling"])


def spare_readings(data: Scaled) -> int:
    """The readings left to judge measurement error once each unit has its own line."""
    return int(len(data.times) - np.minimum(data.visits.counts, 2).sum())
