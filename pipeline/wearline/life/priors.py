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
from wearline.life.families import bounded_exp

Z95 = NormalDist().inv_cdf(0.95)
# How far the tails of a belief are followed, in the logarithm: as far as tests could overrule it.
_SHAPE_TAIL = 3.0
_SCALE_TAIL = 30.0
_FAMILIES = ("lognormal", "gamma", "uniform", "loguniform")


class Prior(Protocol):
    """A density over ln shape and ln scale. `shapes` is a column, and `log_scales` has a row for each."""

    @property
    def known_shape(self) -> float | None:
        """The shape if the prior fixes it, else None."""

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
    """A range in which a positive quantity is believed to lie.

    `lower` and `upper` are the 5 % and 95 % points of the `family` "lognormal" or "gamma". With "uniform" or
    "loguniform" the quantity surely lies between them.

    Examples
    --------
    An invented belief about a scale comes back as the prior's 90 % interval:

    >>> from wearline.life import Belief, StatedPrior, bayes_life
    >>> scale = bayes_life(StatedPrior(shape=2.0, scale=Belief(100, 300, "gamma"))).scale
    >>> round(scale.lower), round(scale.upper)
    (100, 300)
    """

    lower: float
    upper: float
    family: str = "lognormal"

    def __post_init__(self) -> None:
        if not 0 < self.lower < self.upper < np.inf or self.family not in _FAMILIES:
            raise InputError(f"a belief needs 0 < lower < upper, and a family among {', '.join(_FAMILIES)}")

    def nodes(self, count: int, beyond: float) -> Floats:
        """Give `count` increasing logarithms of the quantity, as quadrature nodes.

        Tails are followed for `beyond`, in the logarithm, past four half-widths from the range's centre.
        """
        return fanned_nodes(self._centre, self._half, self._reach(beyond), count)

    def log_density(self, logs: Floats, beyond: float) -> Floats:
        """Give the log density of the quantity's logarithm, up to a constant; −∞ beyond the `nodes`."""
        offsets = logs - self._centre
        inside = within(offsets, self._reach(beyond))
        if self.family == "lognormal":
            return inside - 0.5 * (Z95 * offsets / self._half) ** 2
        if self.family == "gamma":
            order, log_unit = _gamma_between(self.lower, self.upper)
            return inside + order * offsets - bounded_exp(logs - log_unit)
        return inside + offsets if self.family == "uniform" else inside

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
    """Independent beliefs about a Weibull's shape and scale.

    A number for `shape` is a known shape. `scale` is in the time unit of the tests.
    """

    shape: Belief | float
    scale: Belief

    @classmethod
    def on_shape_alone(cls, shape: Belief, data: LifeData) -> Self:
        """Leave the scale to the tests: flat in ln scale for twelve decades either side of them.

        The tests must hold a failure and a unit that was seen working.
        """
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
        """The shape if it is a number, else None."""
        return None if isinstance(self.shape, Belief) else float(self.shape)

    def shape_nodes(self, count: int) -> Floats:
        """Give increasing values of ln shape as quadrature nodes; only one if the shape is known."""
        return (
            self.shape.nodes(count, _SHAPE_TAIL) if isinstance(self.shape, Belief) else np.log([self.shape])
        )

    def scale_nodes(self, shapes: Floats, count: int) -> Floats:
        """Give a row of increasing values of ln scale for each of the column `shapes`."""
        return np.tile(self.scale.nodes(count, _SCALE_TAIL), (len(shapes), 1))

    def log_density(self, shapes: Floats, log_scales: Floats) -> Floats:
        """Give the log density over ln shape and ln scale, up to a constant; −∞ outside the prior's range.

        `shapes` is a column of shapes, not of their logarithms, and `log_scales` has a row for each.
        """
        of_shape = (
            self.shape.log_density(np.log(shapes), _SHAPE_TAIL) if isinstance(self.shape, Belief) else 0.0
        )
        return of_shape + self.scale.log_density(log_scales, _SCALE_TAIL)
