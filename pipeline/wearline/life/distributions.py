"""Weighted sets of life distributions: a posterior, the border of a confidence region, or draws."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.roots import bisect
from wearline.life.data import LifeData, log_speeds
from wearline.life.families import WEIBULL, LifeFamily, Parameter, family_of

DRAWS = 1000  # which place a 5 % point to about 0.1 %, as they are spread evenly
LOG_REACH = 600.0  # in ln age or ln H; a little further a float overflows, so this stands for no bound


def even_points(count: int, seed: int) -> tuple[Floats, Floats]:
    """Points that cover the unit square evenly (a golden-ratio lattice), in random order."""
    order = np.random.default_rng(seed).permutation(count)
    second = np.argsort(np.argsort(order * (np.sqrt(5) - 1) / 2 % 1))
    return (order + 0.5) / count, (second + 0.5) / count


def log_age_reaching(
    hazards: Callable[[Floats], Floats], failed_share: float, count: int, steps: int = 50
) -> Floats:
    """ln of the age by which that share has failed, for each of `count` hazards; infinite if never."""
    reach = np.full(count, LOG_REACH)
    logs = bisect(lambda logs: hazards(np.exp(logs)) > -np.log1p(-failed_share), -reach, reach, steps)
    return np.where(logs > LOG_REACH - 1, np.inf, logs)


@dataclass(frozen=True)
class LifeDistributions:
    """Each member has z = shape·(ln(t − threshold) − ln scale), and fails at all with the chance `share`."""

    shapes: Floats  # 1/σ where the family speaks of σ
    log_scales: Floats
    weights: Floats  # they add up to 1
    name: str = WEIBULL.name
    thresholds: Floats | None = None
    shares: Floats | None = None
    coefficients: Floats | None = None  # of the stress laws, shaped (members, stresses)
    modes: list["LifeDistributions"] = field(default_factory=list)  # if any, the life is theirs in series

    @classmethod
    def equally_likely(cls, shapes: ArrayLike, log_scales: ArrayLike) -> Self:
        """Weibulls of equal weight, with `shapes` and `log_scales` broadcast together."""
        both = np.broadcast_arrays(np.asarray(shapes, float), np.asarray(log_scales, float))
        return cls(both[0].flatten(), both[1].flatten(), np.full(both[0].size, 1 / both[0].size))

    @property
    def family(self) -> LifeFamily:
        return family_of(self.name)

    def parameter(self, name: Parameter) -> Floats:
        """Each member's mu, sigma, threshold or share."""
        further = {"threshold": self.thresholds, "share": self.shares}
        return np.asarray({"mu": self.log_scales, "sigma": 1 / self.shapes, **further}[name])

    def subset(self, members: slice) -> Self:
        """Some of the members, equally likely."""
        arrays: dict[str, Any] = {
            key: value[members] for key, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays | {"weights": arrays["weights"] / arrays["weights"].sum()})

    def hazard(self, times: ArrayLike, units: LifeData | None = None) -> Floats:
        """Cumulative hazards, shaped (members, times): in use, or at the stress of each row of `units`."""
        return self._hazard(np.atleast_1d(np.asarray(times, float)), units)

    def mean_hazard(self, times: ArrayLike) -> Floats:
        """−ln of the mean reliability, with its digits kept at both ends."""
        hazard = self.hazard(times)
        if len(hazard) == 1:
            return hazard[0]
        failure, survival = self.weights @ -np.expm1(-hazard), self.weights @ np.exp(-hazard)
        small = -np.log1p(-np.minimum(failure, 0.5))
        return np.where(failure < 0.5, small, -np.log(np.maximum(survival, 1e-300)))

    def log_life(self, failed_share: float) -> Floats:
        """ln of each member's age at which that share has failed; infinite if it never does."""
        if self.modes:
            return log_age_reaching(
                lambda ages: self._hazard(ages[:, None])[:, 0], failed_share, len(self.weights)
            )
        of_prone = np.minimum(failed_share / (1.0 if self.shares is None else self.shares), 1.0)
        with np.errstate(divide="ignore"):
            logs = self.log_scales + self.family.score(of_prone) / self.shapes
            return logs if self.thresholds is None else np.logaddexp(logs, np.log(self.thresholds))

    def quantiles(self, values: Floats, shares: ArrayLike) -> Floats:
        """Quantiles of a quantity that takes one of `values` for each member."""
        order = np.argsort(values, kind="stable")
        ordered = values[order]
        first = np.flatnonzero(np.r_[True, np.diff(ordered) > 1e-9 * np.abs(ordered[1:])])  # merges ties
        distinct = ordered[first]
        mass = np.add.reduceat(self.weights[order], first)
        return np.asarray(np.interp(np.asarray(shares, float), np.cumsum(mass) - mass / 2, distinct))

    def _hazard(self, times: Floats, units: LifeData | None = None) -> Floats:
        if self.modes:
            return np.sum([mode._hazard(times, units) for mode in self.modes], axis=0)
        ages = times if self.thresholds is None else times - self.thresholds[:, None]
        logs = np.log(np.where(ages > 0, ages, 1.0)) - self.log_scales[:, None]
        if units is not None and self.coefficients is not None:
            logs = logs + log_speeds(units, self.coefficients)
        hazard = np.where(ages > 0, self.family.hazard(self.shapes[:, None] * logs), 0.0)
        if self.shares is None:
            return hazard
        with np.errstate(divide="ignore"):
            return np.minimum(-np.log1p(self.shares[:, None] * np.expm1(-hazard)), hazard)
