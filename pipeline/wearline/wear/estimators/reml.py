"""Random-coefficient paths with measurement error, by restricted maximum likelihood."""

from dataclasses import replace

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.wear.estimators.base import (
    Search,
    clock,
    log_normal,
    need_change,
    need_tracked_units,
)
from wearline.wear.estimators.mixed import Solution, UnitTerms
from wearline.wear.families.base import Parameters
from wearline.wear.families.paths import Paths, spare_readings
from wearline.wear.inference import Axis
from wearline.wear.scaled import Scaled

_LEAST_NOISE = 1e-12  # a variance, which keeps the likelihood of exact paths finite
_NOTHING = 1e-4  # a variance, as a share of the measurement error's


class RandomPaths(Search):
    """y = A + V·g(t) + ε, with Cov(A, V) = σ²Γ and Var ε = σ².

    The likelihood needs only each unit's own line, so its cost does not grow with the readings a unit.
    Γ = LL' with L = [[p, 0], [q, r]], and the search runs over asinh of p, q and r. Their signs are free,
    so a variance of zero is an ordinary point of the search.

    The prior is |Cov(A, V) + σ²M⁻¹|⁻²/σ², where M is the mean of the units' Z'Z. With little measurement
    error it gives the exact normal tolerance limits at every time. The effect of stress is learnt from
    the same units as their spread, so with one the power is −3/2, which gives up a degree of freedom.
    """

    closed_form = 1

    def __init__(self, data: Scaled, family: str) -> None:
        need_tracked_units(data, 2)
        need_change(data)
        curved = family != "linear"
        if spare_readings(data) < 1 + curved or (curved and data.visits.counts.max() < 3):
            raise InputError(
                "it needs more units read at three or more times, to tell the path from measurement error",
                "Add an inspection, or use `moments`",
            )
        axes = [Axis("p", -18, 18, (0.3, 3)), Axis("q", -18, 18, (-2, 2)), Axis("r", -18, 18, (0.5, 5))]
        super().__init__(data, family, axes, family)
        self.paths = Paths(family)
        fixed_clock = len(self.axes) == len(axes)
        self._terms = UnitTerms(self.paths.lines({"effect": np.zeros((1, 1))}, data)) if fixed_clock else None

    @property
    def cells(self) -> int:
        return len(self.data.names) if self._terms else super().cells

    def _solve(self, free: Parameters) -> Solution:
        fit = (self._terms or UnitTerms(self.paths.lines(free, self.data))).solve(*_factor(free))
        return replace(fit, squares=fit.squares + _LEAST_NOISE * len(self.data.times))

    def _restricted(self, fit: Solution, freedom: int) -> Floats:
        first, cross, second = fit.information
        return -(freedom * np.log(fit.squares) + fit.log_volume + np.log(first * second - cross**2)) / 2

    def objective(self, free: Parameters) -> Floats:
        """The restricted likelihood, with the term in |X'X| that makes different curvatures comparable."""
        fit = self._solve(free)
        count, first, second = fit.design
        return self._restricted(fit, len(self.data.times) - 2) + np.log(count * second - first**2) / 2

    def posterior(self, free: Parameters) -> Floats:
        fit = self._solve(free)
        l11, l21, l22 = _factor(free)
        count, first, second = fit.design
        design = count * second - first**2
        total = 1 + count * l11**2 + 2 * first * l11 * l21 + second * (l21**2 + l22**2)
        power = 1.5 if self.data.frame.law else 2.0
        prior = (2 - power) * np.log(design) - power * np.log(total / design + (l11 * l22) ** 2)
        jacobian = np.log(l11**2 * l22 * np.cosh(free["p"]) * np.cosh(free["q"]) * np.cosh(free["r"]))
        return np.where(l11 > 0, self._restricted(fit, len(self.data.times)) + prior + jacobian, -np.inf)

    def sampling_start(self) -> Floats:
        """The optimum, moved to positive p and r and off the boundary."""
        start = self.optimum.copy()
        start[1] *= np.sign(start[0])
        start[[0, 2]] = np.maximum(np.abs(start[[0, 2]]), 0.3)
        return start

    def complete(self, free: Parameters, random: np.random.Generator | None) -> Parameters:
        fit = self._solve(free)
        l11, l21, l22 = _factor(free)
        readings = len(self.data.times)
        start = fit.start
        rate = fit.rate
        noise = fit.squares / (readings - 2)
        if random is not None:
            noise = fit.squares / random.chisquare(readings, rate.shape)
            first, cross, second = fit.information
            shift = random.standard_normal(rate.shape) * np.sqrt(noise / (second - cross**2 / first))
            own_shift = random.standard_normal(rate.shape) * np.sqrt(noise / first)
            start = start - shift * cross / first + own_shift
            rate = rate + shift
        return clock(free) | {
            "start": start,
            "rate": rate,
            "start_variance": noise * l11**2,
            "covariance": noise * l11 * l21,
            "rate_variance": noise * (l21**2 + l22**2),
            "noise": noise,
        }

    def log_likelihood(self) -> float:
        data = self.data
        visits = self.data.visits
        best = self.best
        fit = self._solve(self.free)
        noise = best["noise"]
        repeats = np.bincount(data.visit_of)
        within = np.sum((data.levels - visits.levels[data.visit_of]) ** 2)
        terms = len(repeats) * np.log(2 * np.pi * noise) + fit.log_volume + (fit.squares - within) / noise
        mean, variance = self.paths.moments(best, visits.ages(best["effect"])[:, visits.firsts])
        first = log_normal(visits.levels[visits.firsts] - mean, variance + noise / repeats[visits.firsts])
        return float((np.log(repeats).sum() - terms.item()) / 2 - first.sum())

    def zero_variances(self) -> list[str]:
        l11, l21, l22 = (entry.item() ** 2 for entry in _factor(self.free))
        found = {
            "starting values": l11 < _NOTHING,
            "wear rates": l21 + l22 < _NOTHING,
            "wear rates at a given start (their correlation is ±1)": l22 < _NOTHING <= min(l11, l21),
            "readings about each unit's path": self.best["noise"].item() < 100 * _LEAST_NOISE,
        }
        return [source for source, zero in found.items() if zero]


def _factor(free: Parameters) -> tuple[Floats, Floats, Floats]:
    return np.sinh(free["p"]), np.sinh(free["q"]), np.sinh(free["r"])
