"""Wear that builds up in independent steps from a normal start, and its first passage through a limit."""

from abc import abstractmethod

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import betainc, erfcx, gammaincc, ndtr

from wearline.core.arrays import Floats
from wearline.degradation.paths import share_beyond
from wearline.wear.families.base import Parameters, WearFamily
from wearline.wear.scaled import Frame, Scaled

_TINY = 1e-30
_LATEST = 1e30
_NODES, _WEIGHTS = hermegauss(15)
_RULE = list(zip(_NODES, _WEIGHTS / _WEIGHTS.sum(), strict=True))


class Process(WearFamily):
    """With a `curvature` c the process runs on the clock t^c.

    `since`, where present, is the clock's reading when a unit stood at `start`.
    """

    def clock(self, known: Parameters, age: Floats) -> Floats:
        return age if "curvature" not in known else np.minimum(age ** known["curvature"], _LATEST)

    def elapsed(self, known: Parameters, age: Floats) -> Floats:
        return np.maximum(self.clock(known, age) - known.get("since", 0.0), _TINY)

    @abstractmethod
    def growth(self, known: Parameters, span: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of the wear added over `span`."""

    @abstractmethod
    def _update(self, known: Parameters, span: Floats, wear: Floats) -> Parameters:
        """The parameters of the rate of units that added `wear` over `span`."""

    @abstractmethod
    def _describe(self, known: Parameters, size: float, pace: Floats) -> Parameters: ...

    def moments(self, known: Parameters, age: Floats) -> tuple[Floats, Floats]:
        mean, variance = self.growth(known, self.elapsed(known, age))
        return known["start"] + mean, known["start_variance"] + variance

    def given_unit(self, known: Parameters, data: Scaled) -> Parameters:
        visits = data.visits
        ages = self.clock(known, visits.ages(known["effect"]))
        levels = visits.levels[None]
        first, last = visits.firsts, visits.lasts
        rates = self._update(known, ages[:, last] - ages[:, first], levels[:, last] - levels[:, first])
        unsure = known.get("gauge", np.zeros((1, 1)))
        return known | rates | {"start": levels[:, last], "start_variance": unsure, "since": ages[:, last]}

    def residuals(self, known: Parameters, data: Scaled) -> tuple[Floats, Floats]:
        """Of each step between readings, about the unit's own rate."""
        visits = data.visits
        own = self.given_unit(known, data)
        rows = visits.later
        ages = self.clock(known, visits.ages(known["effect"]))[0]
        by_step = {
            key: np.broadcast_to(item[0], len(visits.names))[visits.units[rows]] for key, item in own.items()
        }
        mean, variance = self.growth(by_step, ages[rows] - ages[rows - 1])
        return visits.times[rows], (visits.levels[rows] - visits.levels[rows - 1] - mean) / np.sqrt(variance)

    def describe(self, known: Parameters, frame: Frame) -> Parameters:
        described = self._describe(known, frame.size, self.clock(known, frame.pace(known["effect"])))
        if "curvature" in known:
            described["exponent"] = known["curvature"]
        return described | {
            "start_mean": frame.value(known["start"]),
            "start_sd": abs(frame.size) * np.sqrt(known["start_variance"]),
        }


class Wiener(Process):
    """X(t) = A + V·t + σ·B(t), with a drift V that is normal over units."""

    def growth(self, known: Parameters, span: Floats) -> tuple[Floats, Floats]:
        return known["drift"] * span, span * (known["diffusion"] + known["drift_variance"] * span)

    def beyond(self, known: Parameters, age: Floats, limit: float, upward: bool) -> Floats:
        """Those past the limit now, and those that have touched it and come back."""
        span = self.elapsed(known, age)
        side = 1 if upward else -1
        facing = known | {"drift": side * known["drift"]}
        start_sd = np.sqrt(known["start_variance"])
        drifted, variance = self.growth(facing, span)
        usual_gap = side * (limit - known["start"])
        share = share_beyond(drifted, np.sqrt(variance + start_sd**2), usual_gap, rising=True)
        for node, weight in _RULE if start_sd.any() else [(0.0, 1.0)]:
            gap = usual_gap + node * start_sd
            came_back = _passage(facing, span, np.maximum(gap, _TINY))[1]
            started_beyond = ndtr((gap - drifted) / np.sqrt(variance))
            share = share + weight * np.where(gap > 0, came_back, started_beyond)
        return np.minimum(share, 1.0)

    def _update(self, known: Parameters, span: Floats, wear: Floats) -> Parameters:
        return _update_drift(known, span, wear)

    def _describe(self, known: Parameters, size: float, pace: Floats) -> Parameters:
        described = {
            "drift": size * pace * known["drift"],
            "sigma": abs(size) * np.sqrt(pace * known["diffusion"]),
        }
        if known["drift_variance"].any():
            described["drift_sd"] = abs(size) * pace * np.sqrt(known["drift_variance"])
        return described


class OneWay(Process):
    """A process that only rises, so that it has crossed a limit exactly when it lies past it.

    A new unit whose readings fall counts as not having worn.
    """

    @abstractmethod
    def _exceeds(self, known: Parameters, span: Floats, gap: Floats) -> Floats:
        """The chance of adding more than `gap` over `span`."""

    def beyond(self, known: Parameters, age: Floats, limit: float, upward: bool) -> Floats:
        span = self.elapsed(known, age)
        start_sd = np.sqrt(known["start_variance"])
        if not upward:
            return share_beyond(known["start"], start_sd, limit, rising=False) * np.ones_like(span)

        def from_gap(gap: Floats) -> Floats:
            added = np.where(span > _TINY, self._exceeds(known, span, np.maximum(gap, _TINY)), 0.0)
            return np.where(gap > 0, added, 1.0)

        gap = limit - known["start"]
        if not start_sd.any():
            return from_gap(gap)
        # Quadrature needs a smooth integrand: run over the start, unless the added wear varies much less.
        mean, variance = self.growth(known, span)
        log_sd = np.sqrt(np.log1p(variance / mean**2))
        over_start, over_wear = np.zeros(()), np.zeros(())
        for node, weight in _RULE:
            over_start = over_start + weight * from_gap(gap + node * start_sd)
            wear = mean * np.exp(log_sd * (node - log_sd / 2))
            over_wear = over_wear + weight * share_beyond(wear, start_sd, gap, rising=True)
        return np.where(4 * variance < known["start_variance"], over_wear, over_start)


class Gamma(OneWay):
    """Steps are gamma with shape α·Δt and scale θ. Over units 1/θ is gamma with CV² `unevenness`."""

    def growth(self, known: Parameters, span: Floats) -> tuple[Floats, Floats]:
        scale = known["scale"] * (1 + known["unevenness"])  # to first order in the unevenness
        mean = known["shape"] * span * scale
        return mean, mean * (scale + known["unevenness"] * mean)

    def _exceeds(self, known: Parameters, span: Floats, gap: Floats) -> Floats:
        shape = known["shape"] * span
        unevenness = known["unevenness"]
        if not unevenness.any():
            return gammaincc(shape, gap / known["scale"])
        return betainc(1 / unevenness, shape, known["scale"] / (known["scale"] + gap * unevenness))

    def _update(self, known: Parameters, span: Floats, wear: Floats) -> Parameters:
        learnt = 1 + known["shape"] * span * known["unevenness"]
        scale = (known["scale"] + np.maximum(wear, 0) * known["unevenness"]) / learnt
        return {"scale": scale, "unevenness": known["unevenness"] / learnt}

    def _describe(self, known: Parameters, size: float, pace: Floats) -> Parameters:
        described = {"shape_rate": pace * known["shape"], "scale": abs(size) * known["scale"]}
        described["drift"] = size * pace * known["shape"] * known["scale"]
        if known["unevenness"].any():
            described["unit_cv"] = np.sqrt(known["unevenness"])
        return described


class InverseGaussian(OneWay):
    """Steps are inverse Gaussian with mean μ·Δt and shape λ·Δt², and 1/μ is normal over units.

    That is a Wiener process with time and wear exchanged: `drift` is 1/μ and `diffusion` is 1/λ.
    """

    def growth(self, known: Parameters, span: Floats) -> tuple[Floats, Floats]:
        rate = 1 / np.maximum(known["drift"], 1e-6)
        unevenness = known["drift_variance"] * rate**2
        mean = rate * span * (1 + unevenness)  # to first order in the unevenness
        return mean, mean * (known["diffusion"] * rate**2 + unevenness * mean)

    def _exceeds(self, known: Parameters, span: Floats, gap: Floats) -> Floats:
        ended_beyond, came_back = _passage(known, gap, span)
        return np.maximum(ndtr(-ended_beyond) - came_back, 0.0)

    def _update(self, known: Parameters, span: Floats, wear: Floats) -> Parameters:
        return _update_drift(known, np.maximum(wear, 0), span)

    def _describe(self, known: Parameters, size: float, pace: Floats) -> Parameters:
        described = {"drift": size * pace / known["drift"], "shape": abs(size) * pace**2 / known["diffusion"]}
        if known["drift_variance"].any():
            described["unit_cv"] = np.sqrt(known["drift_variance"]) / np.abs(known["drift"])
        return described


def _passage(known: Parameters, span: Floats, gap: Floats) -> tuple[Floats, Floats]:
    """z and r such that a Wiener process has passed `gap` by `span` with probability Φ(z) + r.

    With drift N(μ, ω²) and s² = σ²t + ω²t²: z = (μt − d)/s, w = (μt + d + 2ω²dt/σ²)/s and
    r = exp((w² − z²)/2)·Φ(−w).
    """
    spread = np.sqrt(span * (known["diffusion"] + known["drift_variance"] * span))
    ahead = (known["drift"] * span - gap) / spread
    apart = 2 * gap * (1 + known["drift_variance"] * span / known["diffusion"]) / spread
    mirrored = ahead + apart
    toward = np.exp(-(ahead**2) / 2) * erfcx(np.maximum(mirrored, 0) / np.sqrt(2)) / 2
    away = np.exp(np.minimum(apart * (ahead + apart / 2), 0)) * ndtr(-mirrored)
    return ahead, np.where(mirrored > 0, toward, away)


def _update_drift(known: Parameters, span: Floats, rise: Floats) -> Parameters:
    gain = known["drift_variance"] / (known["diffusion"] + known["drift_variance"] * span)
    return {
        "drift": known["drift"] + gain * (rise - known["drift"] * span),
        "drift_variance": gain * known["diffusion"],
    }
