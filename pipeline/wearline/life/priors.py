"""What a prior on a Weibull life must offer, and priors that an engineer states."""

from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.roots import bisect
from wearline.life.data import LifeData
from wearline.life.likelihood import bounded_exp

Z95 = NormalDist().inv_cdf(0.95)
_FAMILIES = ("lognormal", "gamma", "uniform", "loguniform")


class Prior(Protocol):
    """A density over ln shape and ln scale. `shapes` is a column, and `log_scales` has a row for each."""

    @property
    def known_shape(self) -> float | None: ...

    def shape_nodes(self, count: int) -> Floats:
        """Increasing values of ln shape that span the prior's whole range, closest where it is dense."""

    def scale_nodes(self, shapes: Floats, count: int) -> Floats:
        """The same for ln scale, given each shape."""

    def log_density(self, shapes: Floats, log_scales: Floats) -> Floats:
        """Up to a constant; −∞ outside the range."""


def fanned_nodes(centre: float, width: float, reach: float, count: int) -> Floats:
    """Nodes that are even within `width` of `centre`, and ever further apart out to ± `reach`."""
    return centre + width * np.sinh(np.linspace(-1, 1, count) * np.arcsinh(reach / width))


def within(values: ArrayLike, reach: float) -> Floats:
    """The log density of a range: 0 where |value| ≤ `reach`, else −∞."""
    return np.where(np.abs(values) <= reach * (1 + 1e-9) + 1e-12, 0.0, -np.inf)


@dataclass(frozen=True)
class Belief:
    """A positive quantity lies between `lower` and `upper`.

    It does so with 90 % probability for "lognormal" and "gamma", and surely for "uniform" and "loguniform".
    """

    lower: float
    upper: float
    family: str = "lognormal"

    def __post_init__(self) -> None:
        if not 0 < self.lower < self.upper < np.inf or self.family not in _FAMILIES:
            raise InputError(f"a belief needs 0 < lower < upper, and a family among {', '.join(_FAMILIES)}")

    def nodes(self, count: int, beyond: float) -> Floats:
        """Logarithms across the range, and `beyond` it if the family has tails."""
        return fanned_nodes(self._centre, self._half, self._reach(beyond), count)

    def log_density(self, logs: Floats, beyond: float) -> Floats:
        """The density of the quantity's logarithm."""
        offsets = logs - self._centre
        inside = within(offsets, self._reach(beyond))
        if self.family == "lognormal":
            return inside - 0.5 * (Z95 * offsets / self._half) ** 2
        if self.family == "gamma":
            order, log_unit = _gamma_between(self.lower, self.upper)
            return inside + order * offsets - bounded_exp(logs - log_unit)
        return inside + offsets * (self.family == "uniform")

    @property
    def _centre(self) -> float:
        return float(np.log(self.lower) + self._half)

    @property
    def _half(self) -> float:
        return float(np.log(self.upper / self.lower) / 2)

    def _reach(self, beyond: float) -> float:
        return self._half if self.family.endswith("uniform") else 4 * self._half + beyond


@cache
def _gamma_between(lower: float, upper: float) -> tuple[float, float]:
    """The shape and ln scale of the gamma with these 5 % and 95 % points."""
    from scipy.special import gammaincinv

    def narrow_enough(log_order: Floats) -> ArrayLike:
        high, low = gammaincinv(np.exp(log_order), [0.95, 0.05])
        return high / low <= upper / lower

    order = float(np.exp(bisect(narrow_enough, np.log(0.01), np.log(1e14), 60)))
    return order, float(np.log(upper / gammaincinv(order, 0.95)))


@dataclass(frozen=True)
class StatedPrior:
    """Independent beliefs about the shape and the scale. A number is a known shape."""

    shape: Belief | float
    scale: Belief

    @classmethod
    def on_shape_alone(cls, shape: Belief, data: LifeData) -> Self:
        """Leave the scale to the tests: flat in ln scale for twelve decades either side of them."""
        if data.running.all() or data.lower.max() == 0:
            raise InputError(
                "no estimate exists: with a prior on the shape alone, the tests must hold a failure and a "
                "unit that was seen working",
                "Add `prior.scale`, or give a known `shape` in place of the prior",
            )
        longest = float(data.last_seen.max())
        return cls(shape, Belief(longest * 1e-12, longest * 1e12, "loguniform"))

    @property
    def known_shape(self) -> float | None:
        return None if isinstance(self.shape, Belief) else float(self.shape)

    def shape_nodes(self, count: int) -> Floats:
        return self.shape.nodes(count, 3.0) if isinstance(self.shape, Belief) else np.log([self.shape])

    def scale_nodes(self, shapes: Floats, count: int) -> Floats:
        return np.tile(self.scale.nodes(count, 30.0), (len(shapes), 1))

    def log_density(self, shapes: Floats, log_scales: Floats) -> Floats:
        of_shape = self.shape.log_density(np.log(shapes), 3.0) if isinstance(self.shape, Belief) else 0.0
        return of_shape + self.scale.log_density(log_scales, 30.0)
