"""Maximum likelihood for every distribution.

Newton's method finds the level, the shape and the slopes. A threshold, a share or the coefficient of a
linear stress law is an outer parameter, found on the profile of those fits.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.life.data import GIVE_A_SHAPE, LifeData, why_no_estimate
from wearline.life.distributions import LOG_REACH, LifeDistributions
from wearline.life.families import WEIBULL, LifeFamily, family_of
from wearline.life.likelihood import LEVEL, SHAPE, Likelihood
from wearline.life.newton import ROUNDING, climb

_FAR = 14.0  # in the logarithm of an outer parameter: about a million times
_SEARCH_NODES = 43  # close enough not to step over the shallow peak that a threshold can have


@dataclass(frozen=True)
class Peak:
    """The best level, shape and slopes of one likelihood."""

    likelihood: Likelihood
    point: Floats
    hessian: Floats
    value: float
    free: list[int]  # all but a known shape
    reached: bool

    @cached_property
    def covariance(self) -> Floats:
        """Of the point, from the observed information."""
        covariance = np.zeros_like(self.hessian)
        free = np.ix_(self.free, self.free)
        sizes = np.sqrt(np.abs(np.diag(self.hessian[free])) + 1e-30)
        sizes = np.outer(sizes, sizes)
        covariance[free] = np.linalg.pinv(-self.hessian[free] / sizes, hermitian=True) / sizes
        return covariance


def peak_of(likelihood: Likelihood, shape: float | None = None) -> Peak:
    free = [place for place in range(likelihood.parameters) if place != SHAPE or shape is None]
    found = climb(likelihood, likelihood.first_guess(shape), free)
    return Peak(
        likelihood, found.points[0], found.hessians[0], float(found.values[0]), free, found.reached[0]
    )


@dataclass(frozen=True)
class Outer:
    """An outer parameter, on a logarithmic scale on which its profile is smooth."""

    name: str  # the field of `LifeDistributions` that holds it
    low: float
    high: float
    natural: Callable[[Floats], Floats]  # its values on its own scale
    peak_at: Callable[[float], Peak]
    best: float = 0.0


@dataclass(frozen=True)
class LifeFit:
    """The maximum of the likelihood."""

    family: LifeFamily
    peak: Peak
    outer: Outer | None = None

    @property
    def log_likelihood(self) -> float:
        return self.peak.value

    @property
    def parameters(self) -> int:
        return len(self.peak.free) + bool(self.outer)

    @property
    def best(self) -> LifeDistributions:
        point = self.peak.point
        log_scale = self.peak.likelihood.log_scales(point[SHAPE], point[LEVEL])
        best = self.members(
            point[None, SHAPE], log_scale[None], np.array([self.outer.best if self.outer else 0])
        )
        return replace(best, coefficients=point[None, 2:] / point[SHAPE]) if len(point) > 2 else best

    def members(self, shapes: Floats, log_scales: Floats, outer: Floats) -> LifeDistributions:
        """LifeDistributions of this kind, at the use level."""
        own: dict[str, Any] = {self.outer.name: self.outer.natural(outer)} if self.outer else {}
        return replace(LifeDistributions.equally_likely(shapes, log_scales), name=self.family.name, **own)


def fit_life(data: LifeData, distribution: str = WEIBULL.name, shape: float | None = None) -> LifeFit:
    """Raises `InputError` if no estimate exists."""
    family = family_of(distribution)
    _check(data, family, shape)
    outer = None
    if family.third_parameter:
        outer = {"threshold": _threshold, "share": _share}[family.third_parameter](data, family, shape)
    elif data.linear:
        outer = _linear_law(data, family, shape)
    peak = outer.peak_at(outer.best) if outer else peak_of(Likelihood(data, family), shape)
    if not peak.reached or (shape is None and data.bracketed.any() and _rises_with_shape(peak)):
        raise InputError("no estimate exists: the likelihood has no clear peak", GIVE_A_SHAPE)
    if abs(peak.likelihood.log_scales(peak.point[SHAPE], peak.point[LEVEL])) > LOG_REACH:
        cause = "no estimate exists: the failures hardly depend on age, so the scale has no bound"
        raise InputError(cause, GIVE_A_SHAPE)
    return LifeFit(family, peak, outer)


def _rises_with_shape(peak: Peak) -> bool:
    """Whether inspections would fit lives without any scatter as well, as they can at several stresses."""
    others = [place for place in peak.free if place != SHAPE]
    return bool(climb(peak.likelihood, 2 * peak.point[None], others).values[0] > peak.value - 1e-6)


def _check(data: LifeData, family: LifeFamily, shape: float | None) -> None:
    if shape is not None and not family.takes_known_shape:
        raise InputError(f"a known `shape` is a Weibull's, not a {family.title}'s", "Leave one of them out")
    if refusal := why_no_estimate(data, shape_known=shape is not None):
        raise refusal
    if data.running.all():
        raise InputError("no estimate exists: no unit has failed", "Use `modified_mle` for a lower limit")
    if family.third_parameter:
        if data.stress is not None:
            cause = f"`distribution: {family.name}` cannot be fitted together with a `stress`"
            raise InputError(cause, "State the `stress.coefficient`, or use one with two parameters")
        if len(np.unique(data.upper[~data.running])) < 3:
            cause = "no estimate exists: three parameters need failures at three or more different times"
            raise InputError(cause, "Fit the two-parameter Weibull")


def _threshold(data: LifeData, family: LifeFamily, shape: float | None) -> Outer:
    """ln of the threshold's distance from the first failure, as a share of that failure's age.

    `fit_weibull3` says why the estimate is the highest *local* maximum, and what stands in if there is none.
    """
    first, second = np.unique(data.upper[~data.running])[:2]

    def natural(logs: Floats) -> Floats:
        return np.abs(first * np.expm1(logs))

    def peak_at(log: float) -> Peak:
        return peak_of(Likelihood(data, family, threshold=float(natural(np.array(log)))), shape)

    spacing = min(0.0, float(np.log(second / first - 1)))
    best = _highest(peak_at, np.linspace(0, -_FAR, _SEARCH_NODES), open_end=True)
    best = spacing if best is None else best
    # The limits stop at a twentieth of that distance, short of the spike.
    return Outer("thresholds", min(best, spacing) - 3, 0.0, natural, peak_at, best)


def _share(data: LifeData, family: LifeFamily, shape: float | None) -> Outer:
    """ln of the share that can fail, which is seldom far below the share that did."""

    def peak_at(log: float) -> Peak:
        return peak_of(Likelihood(data, family, share=float(np.exp(log))), shape)

    seen = float(np.log(data.failures / data.units))
    best = _highest(peak_at, np.linspace(seen - 0.5, 0, _SEARCH_NODES // 3)) or 0.0
    return Outer("shares", seen - _FAR / 2, 0.0, np.exp, peak_at, best)


def _linear_law(data: LifeData, family: LifeFamily, shape: float | None) -> Outer:
    """ln of the speed at the level farthest from use. Every level's speed must stay above 0."""
    offsets = data.covariates[:, 0]
    plain = replace(data, stress=None, linear=False)
    farthest = offsets[np.argmax(np.abs(offsets))]

    def peak_at(log: float) -> Peak:
        log_speeds = np.log1p(np.expm1(log) * offsets / farthest)
        return peak_of(Likelihood(plain, family, log_speeds=log_speeds), shape)

    opposite = -float((offsets / farthest).min())
    high = min(_FAR, float(np.log1p((1 - 1e-6) / opposite))) if opposite > 0 else _FAR
    best = _highest(peak_at, np.linspace(-_FAR, high, _SEARCH_NODES), open_end=high == _FAR)
    if best is None:
        cause = "no estimate exists: by the linear law, the units would not age at all at the `use` level"
        raise InputError(cause, "Use the power or the exponential law")
    return Outer("coefficients", -_FAR, high, lambda logs: np.expm1(logs)[:, None] / farthest, peak_at, best)


def _highest(peak_at: Callable[[float], Peak], nodes: Floats, open_end: bool = False) -> float | None:
    """The highest local maximum of a profile. A rise to the last node is none if that end is open."""
    from scipy.optimize import minimize_scalar

    values = np.array([peak_at(node).value for node in nodes])
    beyond = np.inf if open_end else -np.inf
    tops = np.flatnonzero((values >= np.r_[-np.inf, values[:-1]]) & (values > np.r_[values[1:], beyond]))
    if not tops.size:
        return None
    top = tops[np.argmax(values[tops])]
    around = sorted(nodes[[max(top - 1, 0), min(top + 1, len(nodes) - 1)]])
    found = minimize_scalar(lambda node: -peak_at(node).value, bounds=around, options={"xatol": 1e-7})
    # The search never tries an end itself, so rounding alone could move a maximum off its bound.
    noise = ROUNDING * abs(values[top]) if top in (0, len(nodes) - 1) else 0.0
    return float(found.x if -found.fun > values[top] + noise else nodes[top])
