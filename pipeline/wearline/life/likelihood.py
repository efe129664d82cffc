"""The one likelihood behind every fit, limit and posterior.

A life t has the score z = level + shape·(ln(t − threshold) − centre) + slopes·stress, which follows a
standard distribution, and only a `share` of the units can fail at all. A row adds ln f for a failure, ln R
for a survivor or ln(R(lower) − R(upper)) for an inspection, less ln R at its age of entry.

A point is (level, shape, *slopes). Without late entry or a share, the log-likelihood is concave in it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Flags, Floats
from wearline.life.condense import MANY_ROWS, bin_width, condense
from wearline.life.data import LifeData
from wearline.life.families import WEIBULL, Derivatives, LifeFamily, bounded_exp, log_failure

LEVEL, SHAPE = 0, 1  # places in a point
IMPOSSIBLE = -1e300  # finite, so that differences of log-likelihoods stay numbers
_ALL_FAILED = 50  # a score past which only the units that cannot fail are left
_BLOCK = 200_000  # array cells worked on at a time, which fit in a cache


@dataclass(frozen=True)
class _Ages:
    """Ages at which one kind of term is taken. Their scores are points @ design."""

    design: Floats  # shaped (parameters, ages)
    counts: Floats

    def sums(self, terms: Derivatives) -> Derivatives:
        """The total of the terms, and its gradient and Hessian, for each point."""
        weighted = self.design * self.counts
        return terms[0] @ self.counts, terms[1] @ weighted.T, (terms[2][:, None] * weighted) @ self.design.T


class Likelihood:
    """`log_speeds` are known accelerations of each row, beside those that the slopes give."""

    def __init__(
        self,
        data: LifeData,
        family: LifeFamily = WEIBULL,
        *,
        threshold: float = 0.0,
        share: float = 1.0,
        log_speeds: Floats | None = None,
    ) -> None:
        self.family = family
        self.threshold = threshold
        self.share = share
        self.failures = data.failures
        stress = data.covariates
        exact = data.exact
        running = data.running
        bracketed = ~(exact | running)
        begun = data.lower > threshold

        def ages(times: Floats, rows: Flags, width: float = 0.0) -> tuple[Floats, Floats, Floats]:
            chosen = np.flatnonzero(rows)
            logs = np.log(times[chosen] - threshold) + (0.0 if log_speeds is None else log_speeds[chosen])
            return condense(logs, data.counts[chosen], stress[chosen], width)

        logs, counts, levels = ages(data.upper, ~running) if self.failures else ages(data.lower, begun)
        width = bin_width(logs, levels) if self.failures and len(exact) >= MANY_ROWS else 0.0
        self.centre = float(counts @ logs / counts.sum())

        def kind(logs: Floats, counts: Floats, levels: Floats) -> _Ages:
            return _Ages(np.vstack([np.ones(len(logs)), logs - self.centre, levels.T]), counts)

        survivals = ages(data.lower, running & begun, width)
        if data.entry is not None:
            logs, counts, levels = ages(data.entry, data.entry > threshold, width)
            survivals = (
                np.r_[survivals[0], logs],
                np.r_[survivals[1], -counts],
                np.r_[survivals[2], levels],
            )
        self._exact, self._survivals = kind(*ages(data.lower, exact, width)), kind(*survivals)
        self._upper = kind(*ages(data.upper, bracketed))
        self._lower = kind(*ages(np.where(begun, data.lower, data.upper), bracketed))
        self._begun = begun[bracketed]  # the others have no lower end
        self._densities = float(self._exact.counts.sum())
        jacobian = data.counts[exact] @ np.log(data.lower[exact] - threshold)
        self._constant = float(self.failures * np.log(share) - jacobian)
        self._watched = _Ages(
            np.hstack([self._exact.design, self._survivals.design, self._lower.design[:, self._begun]]),
            np.concatenate([self._exact.counts, self._survivals.counts, self._lower.counts[self._begun]]),
        )

    @property
    def parameters(self) -> int:
        return len(self._exact.design)

    @property
    def proportional(self) -> bool:
        """Whether the level multiplies the hazard, as in a Weibull. One sum then serves for all levels."""
        return self.family.proportional_hazards and self.share == 1

    def levels(self, shapes: ArrayLike, log_scales: ArrayLike) -> Floats:
        return np.multiply(shapes, self.centre - np.asarray(log_scales))

    def log_scales(self, shapes: ArrayLike, levels: ArrayLike) -> Floats:
        return self.centre - np.divide(levels, shapes)

    def first_guess(self, shape: float | None) -> Floats:
        """A point from which to climb, as a row."""
        logs = np.concatenate([self._watched.design[SHAPE], self._upper.design[SHAPE]])
        point = np.zeros((1, self.parameters))
        point[0, SHAPE] = shape or 1.5 / max(logs.max(), np.ptp(logs) / 10, 1e-12)
        return self.balanced(point)

    def balanced(self, points: Floats) -> Floats:
        """The points at the level where a Weibull expects as many failures as there were."""
        points = points.copy()
        points[:, LEVEL] += np.log(self.failures / self.share) - self.log_exposure(points)
        return points

    def log_exposure(self, points: Floats) -> Floats:
        """ln Σ eᶻ over the time that units were seen working: the failures that a Weibull expects in it."""
        return np.concatenate([_log_sum(part, self._watched) for part in self._blocks(points)])

    def expand(self, points: Floats) -> Derivatives:
        """The log-likelihood with its gradient and Hessian, for each row of `points`."""
        with np.errstate(all="ignore"):
            parts = [self._expand(part) for part in self._blocks(points)]
            value, gradient, hessian = (
                parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
            )
            sound = np.isfinite(value + hessian.sum(axis=(1, 2)))
        return np.where(sound, value, IMPOSSIBLE), gradient, hessian

    def values(self, shapes: Floats, levels: Floats) -> Floats:
        """Without a stress: the log-likelihood at a row of `levels` for each of the column `shapes`."""
        points = np.stack(np.broadcast_arrays(levels, shapes), axis=-1)
        if not self.proportional:
            return self.expand(points.reshape(-1, 2))[0].reshape(levels.shape)
        at_level_0 = np.hstack([np.zeros_like(shapes), shapes])
        value = (
            self._constant
            + self._densities * np.log(shapes)
            + points @ (self._exact.design @ self._exact.counts)
        )
        value -= bounded_exp(levels + self.log_exposure(at_level_0)[:, None])
        if self._begun.size:  # the exposure holds their survival, which leaves the chance of failing next
            with np.errstate(all="ignore"):
                low, high = self._ends(at_level_0)
                gaps = high + np.log(-np.expm1(low - high))
                for part in np.array_split(
                    np.arange(len(self._begun)), 1 + levels.size * len(self._begun) // _BLOCK
                ):
                    value += log_failure(levels[..., None] + gaps[:, None, part]) @ self._upper.counts[part]
        return value

    def _blocks(self, points: Floats) -> list[Floats]:
        size = max(1, _BLOCK // (len(self._watched.counts) + len(self._begun)))
        return [points[start : start + size] for start in range(0, len(points), size)]

    def _expand(self, points: Floats) -> Derivatives:
        shapes = points[:, SHAPE]
        value, gradient, hessian = self._exact.sums(self.family.log_density(points @ self._exact.design))
        value += self._constant + self._densities * np.log(shapes)
        gradient[:, SHAPE] += self._densities / shapes
        hessian[:, SHAPE, SHAPE] -= self._densities / shapes**2
        others = [self._survivals.sums(self._log_survival(points @ self._survivals.design))]
        for part in others + ([self._inspections(points)] if self._begun.size else []):
            value, gradient, hessian = value + part[0], gradient + part[1], hessian + part[2]
        return value, gradient, hessian

    def _log_survival(self, scores: Floats) -> Derivatives:
        value, first, second = self.family.log_survival(
            np.minimum(scores, _ALL_FAILED) if self.share < 1 else scores
        )
        if self.share == 1:
            return value, first, second
        whole = np.log1p(self.share * np.expm1(value))
        prone = self.share * np.exp(value - whole)  # the part of the survivors that can still fail
        return whole, prone * first, prone * (second + (1 - prone) * first**2)

    def _ends(self, points: Floats) -> tuple[Floats, Floats]:
        return np.where(self._begun, points @ self._lower.design, -np.inf), points @ self._upper.design

    def _inspections(self, points: Floats) -> Derivatives:
        ends = self._ends(points)
        counts = self._upper.counts
        log_mass = self.family.log_mass(*ends)
        slopes = np.zeros((*points.shape, len(counts)))
        hessian = np.zeros((*points.shape, self.parameters))
        for sign, scores, ages in zip((-1, 1), ends, (self._lower, self._upper), strict=True):
            log_density, first, _ = self.family.log_density(np.clip(scores, -1e100, 600))
            rate = sign * np.exp(log_density - log_mass)
            slopes += rate[:, None] * ages.design
            hessian += ((rate * first * counts)[:, None] * ages.design) @ ages.design.T
        return log_mass @ counts, slopes @ counts, hessian - (slopes * counts) @ slopes.transpose(0, 2, 1)


def _log_sum(points: Floats, ages: _Ages) -> Floats:
    if not ages.counts.size:
        return np.full(len(points), -np.inf)
    scores = points @ ages.design
    top = scores.max(axis=1)
    return top + np.log(np.maximum(np.exp(scores - top[:, None]) @ ages.counts, 1e-300))
