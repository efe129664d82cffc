"""What fitting any model involves."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.wear.families.base import Parameters
from wearline.wear.inference import Axis, Density, maximise, sample
from wearline.wear.scaled import Scaled

# What data can cause in a fit. Any other error is a fault in the code, and must not pass for a poor model.
FIT_ERRORS = (InputError, np.linalg.LinAlgError, ArithmeticError)
_CELLS = 200_000  # of one array of candidates by readings
_MANY_READINGS = 5_000  # make the posterior so nearly normal that a smaller sample of it is enough
_FEW_DRAWS = 100  # need no more than that sample either
# The priors of the clock's parameters are weak, about a straight path and no effect of stress.
EFFECT_PRIOR = 10.0
_EFFECT = Axis("effect", -20, 20, (-1, 5), EFFECT_PRIOR)
_SHAPES = {
    "linear": [],
    "power": [Axis("bend", -3, 2.3, (-1.2, 1), 1.0)],
    "exponential": [Axis("bend", -20, 20, (-4, 4), 5.0)],
    # The rate settles within half of the data's length, or else they could not show that it has.
    "running_in": [Axis("bend", -5, 7, (0, 3), 2.0), Axis("log_settling", -5, -0.7, (-3.5, -1))],
}


class Estimator(ABC):
    """A model bound to readings. Making one raises InputError if the readings cannot support it."""

    data: Scaled
    family: str

    @property
    @abstractmethod
    def best(self) -> Parameters:
        """The point estimate."""

    @abstractmethod
    def draw(self, count: int, random: np.random.Generator) -> tuple[Parameters, float]:
        """Draws from the posterior, and the effective size of the sample behind them."""

    @abstractmethod
    def log_likelihood(self) -> float:
        """Of each unit's later visits given its first, so that every model scores the same numbers."""

    @property
    @abstractmethod
    def parameter_count(self) -> int:
        """All but the start's mean and spread."""

    def zero_variances(self) -> list[str]:
        """The sources of scatter that are estimated as nothing."""
        return []

    def at_bound(self) -> bool:
        """Whether the curvature or the effect of stress is at the end of its range."""
        return False


class Search(Estimator):
    """Its `axes` are searched numerically; all other parameters follow from them in closed form."""

    closed_form = 0  # how many of those others `parameter_count` includes

    def __init__(self, data: Scaled, family: str, axes: list[Axis], shape: str) -> None:
        self.data = data
        self.family = family
        self.shape = shape
        self.axes = axes + _SHAPES[shape]
        if data.frame.law:
            self.axes.append(_EFFECT)

    @abstractmethod
    def objective(self, free: Parameters) -> Floats:
        """The log-likelihood that the point estimate maximises, as a column."""

    def posterior(self, free: Parameters) -> Floats:
        """The log posterior density, but for the priors of curvature and stress effect. Flat by default."""
        return self.objective(free)

    @abstractmethod
    def complete(self, free: Parameters, random: np.random.Generator | None) -> Parameters:
        """All parameters: the best given `free`, or with `random` a draw given it."""

    def at_bound(self) -> bool:
        found = zip(self.axes, self.optimum, strict=True)
        return any(
            axis.name in ("bend", "effect") and value in (axis.low, axis.high) for axis, value in found
        )

    def sampling_start(self) -> Floats:
        return self.optimum

    @property
    def parameter_count(self) -> int:
        return len(self.axes) + self.closed_form

    @property
    def cells(self) -> int:
        """How many numbers one row of parameters is held against."""
        return len(self.data.times)

    @cached_property
    def optimum(self) -> Floats:
        return maximise(self._batched(self.objective), self.axes)

    @property
    def free(self) -> Parameters:
        """The optimum by name."""
        return self.name(self.optimum[None])

    @cached_property
    def best(self) -> Parameters:
        return self.complete(self.free, None)

    def draw(self, count: int, random: np.random.Generator) -> tuple[Parameters, float]:
        def density(free: Parameters) -> Floats:
            squares = sum((free[axis.name] / axis.prior_sd) ** 2 for axis in self.axes)
            return self.posterior(free) - squares / 2

        effort = 2 if len(self.data.times) > _MANY_READINGS or count <= _FEW_DRAWS else 4
        rows, effective = sample(
            self._batched(density), self.axes, self.sampling_start(), count, random, effort
        )
        parts = [self.complete(self.name(part), random) for part in self._split(rows)]
        return {key: np.vstack([part[key] for part in parts]) for key in parts[0]}, effective

    def name(self, rows: Floats) -> Parameters:
        free = {"effect": np.zeros((len(rows), 1))}
        free |= {axis.name: rows[:, [place]] for place, axis in enumerate(self.axes)}
        if "bend" in free:
            free["curvature"] = free["bend"] if self.shape == "exponential" else np.exp(free["bend"])
        if "log_settling" in free:
            free["settling"] = np.exp(free["log_settling"])
        return free

    def _split(self, rows: Floats) -> list[Floats]:
        size = max(1, _CELLS // self.cells)
        return [rows[first : first + size] for first in range(0, max(len(rows), 1), size)]

    def _batched(self, density: Callable[[Parameters], Floats]) -> Density:
        def evaluate(rows: Floats) -> Floats:
            with np.errstate(all="ignore"):  # searches stray to where the density is not finite
                return np.concatenate([density(self.name(part))[:, 0] for part in self._split(rows)])

        return evaluate


def clock(free: Parameters) -> Parameters:
    """The parameters that turn time into a path's abscissa."""
    return {key: free[key] for key in ("effect", "curvature", "settling") if key in free}


def across(terms: Floats) -> Floats:
    """Sum over units or readings, keeping a column."""
    return terms.sum(axis=-1, keepdims=True)


def log_normal(deviation: Floats, variance: Floats) -> Floats:
    return -(np.log(2 * np.pi * variance) + deviation**2 / variance) / 2


def need_tracked_units(data: Scaled, count: int) -> None:
    """Refuse unless `count` units were read at two times, and enough of them to show any effect of stress."""
    tracked = data.visits.counts > 1
    if tracked.sum() < count:
        raise InputError(
            f"it needs {count} or more units read at two or more times, and has {tracked.sum()}",
            "Measure more units twice; with one reading a unit, use `mean_variance`",
        )
    if data.frame.law and (tracked.sum() <= count or np.ptp(data.positions[tracked]) == 0):
        raise InputError(
            f"it needs {count + 1} or more units read twice, at two or more stress levels", "Test more units"
        )


def need_change(data: Scaled) -> None:
    visits = data.visits
    if np.all(visits.levels[visits.later] == visits.levels[visits.later - 1]):
        raise InputError("no unit's reading ever changes", "Run for longer, or measure more finely")
