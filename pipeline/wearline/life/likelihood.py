"""The Weibull likelihood along lines of fixed shape, which bounds and posteriors are built from."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.roots import bisect
from wearline.life.data import LifeData

_BLOCK = 2_000_000  # array cells worked on at a time


def bounded_exp(logs: ArrayLike) -> Floats:
    """exp that neither overflows nor reaches 0."""
    return np.exp(np.clip(logs, -650.0, 650.0))


def weibull_hazard(shapes: ArrayLike, log_scales: ArrayLike, times: ArrayLike) -> Floats:
    """H = (t/scale)^shape, with the times along a new last axis."""
    at = np.atleast_1d(np.asarray(times, float))
    logs = np.log(np.where(at > 0, at, 1.0)) - np.asarray(log_scales)[..., None]
    return np.where(at > 0, bounded_exp(np.asarray(shapes)[..., None] * logs), 0.0)


class Slices:
    """The log-likelihood at each of `shapes`, as a function of the scale.

    Let x = ln H(T) at the latest time T, r the exact failures, and E = Σ (lower/T)^shape over all units:

        ℓ = r·x − E·eˣ + Σ_exact ln(shape·(t/T)^shape / t) + Σ_bracketed ln(1 − exp(−eˣ·gap)),

    where gap = (upper/T)^shape − (lower/T)^shape. It is concave in x. Arguments and results have a row
    for each shape.
    """

    def __init__(self, data: LifeData, shapes: ArrayLike) -> None:
        self.shapes = np.atleast_1d(np.asarray(shapes, float))[:, None]
        exact, bracketed, ran = data.exact, data.bracketed, data.lower > 0
        self._latest = np.log(data.last_seen.max())
        self._exact, self._failures = data.counts @ exact, data.failures
        total = data.counts[exact] @ (np.log(data.lower[exact]) - self._latest)
        self._constant = self._exact * (np.log(self.shapes) - self._latest) + (self.shapes - 1) * total
        self._log_exposure = np.full_like(self.shapes, -np.inf)
        if ran.any():
            logs = np.log(data.lower[ran])
            blocks = np.array_split(self.shapes, 1 + self.shapes.size * logs.size // _BLOCK)
            sums = np.concatenate([np.exp(part * (logs - logs.max())) @ data.counts[ran] for part in blocks])
            self._log_exposure = np.log(sums)[:, None] + self.shapes * (logs.max() - self._latest)
        lower, upper, self._counts = data.lower[bracketed], data.upper[bracketed], data.counts[bracketed]
        with np.errstate(divide="ignore"):
            kept = np.log(-np.expm1(self.shapes * np.log(lower / upper)))
        self._log_gaps = self.shapes * (np.log(upper) - self._latest) + kept

    def log_likelihood(self, log_scales: Floats) -> Floats:
        return self._value(self.shapes * (self._latest - log_scales))

    def expected_failures(self, log_scales: Floats) -> Floats:
        """Σ H over the time that the units ran; its mean, where a failure is only bracketed."""
        level = self.shapes * (self._latest - log_scales)
        return self._failures - self._slope(level)

    def log_scale_expecting(self, failures: ArrayLike) -> Floats:
        """ln (Σ t^shape / failures)^(1/shape), for data without bracketed failures."""
        return self._latest + (self._log_exposure - np.log(failures)) / self.shapes

    def peak(self) -> tuple[Floats, Floats]:
        """The best ln scale for each shape, and the log-likelihood there. Needs a failure."""
        level = np.log(self._failures) - self._log_exposure
        if self._counts.size:  # the slope falls through 0 between `low` and that level
            low = np.log(self._failures) - np.logaddexp(self._log_exposure, np.log(self._counts.sum()))
            level = bisect(lambda at: self._slope(at) <= 0, low, level, 45)
        return self._latest - level / self.shapes, self._value(level)

    def log_scale_at(self, roots: Floats) -> Floats:
        """The ln scale at which ℓ lies roots²/2 below its peak, on the side of each root's sign."""
        best, top = self.peak()
        centre = self.shapes * (self._latest - best)
        level, noise = centre - roots / np.sqrt(self._failures), 1e-13 * np.abs(top)
        for _ in range(60):  # Newton's method on the signed root, which is close to linear
            reached = np.sign(centre - level) * np.sqrt(2 * np.maximum(top - self._value(level), 0))
            slope = self._slope(level)
            moving = (np.abs(reached - roots) > 1e-6 + noise) & (np.abs(roots) > 0.01)
            if not moving.any():
                break
            with np.errstate(all="ignore"):
                growth = 1 + (reached - roots) * (reached / slope) / (level - centre)
            growth = np.where(reached * np.sign(slope) > 0, np.clip(growth, 0.5, 3), 3)  # 3 on flat ground
            level = centre + (level - centre) * np.where(moving, growth, 1)
        return self._latest - level / self.shapes

    def _value(self, level: Floats) -> Floats:
        value = self._constant + self._exact * level - bounded_exp(level + self._log_exposure)
        for logs, counts in self._gaps(level):
            value += np.where(logs < -30, logs, np.log(-np.expm1(-bounded_exp(logs)))) @ counts
        return value

    def _slope(self, level: Floats) -> Floats:
        slope = self._exact - bounded_exp(level + self._log_exposure)
        for logs, counts in self._gaps(level):
            gaps = bounded_exp(np.minimum(logs, 6.0))
            slope += gaps / np.expm1(gaps) @ counts
        return slope

    def _gaps(self, level: Floats) -> Iterator[tuple[Floats, Floats]]:
        size = max(1, _BLOCK // level.size)
        for start in range(0, self._counts.size, size):
            block = slice(start, start + size)
            yield level[..., None] + self._log_gaps[:, None, block], self._counts[block]
