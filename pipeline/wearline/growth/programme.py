"""A design's failure causes, and the tests meant to find them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError

NEARLY_CERTAIN = 1 - 1e-15  # stands for a probability of 1, whose hazard and odds are infinite
ROUNDING = 1e-12  # figures that differ by a smaller share are equal


@dataclass(frozen=True)
class Causes:
    """Weaknesses of a design. Each stays as it is until a fix removes it altogether.

    Parameters
    ----------
    names : list of str
        One for each cause.
    at_start : ndarray of bool of shape (n_causes,)
        True for a cause that acts at the start, false for one in mainstage.
    sizes : ndarray of shape (n_causes,)
        For a start cause, the probability per test. In mainstage, rate × the duration of a mission.
    fix_probabilities : ndarray of shape (n_causes,)
        The chance that a cause is removed when it occurs alone.
    fix_factor_two : float, default 0.5
        Scales that chance when two start causes coincide.
    fix_factor_three : float, default 0.25
        Scales it when three do. From four, nothing is fixed.
    """

    names: list[str]
    at_start: Flags
    sizes: Floats
    fix_probabilities: Floats
    fix_factor_two: float = 0.5
    fix_factor_three: float = 0.25

    def __post_init__(self) -> None:
        fixes = np.append(self.fix_probabilities, [self.fix_factor_two, self.fix_factor_three])
        shares = np.append(fixes, self.sizes[self.at_start])
        if (
            not ((shares >= 0) & (shares <= 1)).all()
            or not (np.isfinite(self.sizes) & (self.sizes >= 0)).all()
        ):
            raise InputError("a probability lies outside [0, 1], or a rate is negative", "Correct the causes")

    def hazards(self, remaining: Floats) -> Floats:
        """Give each cause's part of −ln R over a mission, from its chance of `remaining` (the last axis)."""
        expected = self.sizes * remaining
        return np.where(self.at_start, -np.log1p(-np.minimum(expected, NEARLY_CERTAIN)), expected)


@dataclass(frozen=True)
class Programme:
    """A sequence of tests, each of one of a few kinds.

    Parameters
    ----------
    stress : ndarray of shape (n_kinds, n_causes)
        Multiplies a cause's probability or rate; 0 leaves it unexposed.
    durations : ndarray of shape (n_kinds,)
        The intended mainstage time, in missions.
    costs : ndarray of shape (n_kinds,)
        Per test, in any one unit.
    sequence : ndarray of int of shape (n_tests,)
        The kind of each test.

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.growth import Causes, Programme
    >>> causes = Causes(["leak"], np.array([True]), np.array([0.1]), np.array([0.5]))  # invented
    >>> Programme.from_blocks(causes, tests=[2, 1], stress=[1, 2], costs=[10, 25]).spending().tolist()
    [0.0, 10.0, 20.0, 45.0]
    """

    stress: Floats
    durations: Floats
    costs: Floats
    sequence: Ints

    @classmethod
    def from_blocks(
        cls,
        causes: Causes,
        tests: ArrayLike,
        stress: ArrayLike = 1.0,
        durations: ArrayLike = 1.0,
        costs: ArrayLike = 1.0,
    ) -> Self:
        """Build from blocks of like tests, each of which becomes a kind of test.

        Parameters
        ----------
        causes : Causes
            The causes to be tested. Stress × a start cause's probability may not exceed 1.
        tests : int or array-like of shape (n_blocks,)
            The tests in each block, in order.
        stress : float or array-like of shape (n_blocks,) or (n_blocks, n_causes), default 1.0
            The overstress factors.
        durations : float or array-like of shape (n_blocks,), default 1.0
            The intended mainstage time, in missions.
        costs : float or array-like of shape (n_blocks,), default 1.0
            Per test.
        """
        counts = np.atleast_1d(np.asarray(tests, np.int64))
        factors = np.asarray(stress, float)
        factors = np.ones((len(counts), len(causes.names))) * (
            factors[:, None] if factors.ndim == 1 else factors
        )
        if (factors < 0).any() or (factors * causes.sizes > 1 + ROUNDING)[:, causes.at_start].any():
            raise InputError("stress × probability lies outside [0, 1]", "Lower the stress")
        lengths, prices = (np.ones(len(counts)) * np.asarray(values, float) for values in (durations, costs))
        return cls(factors, lengths, prices, np.repeat(np.arange(len(counts)), counts))

    def with_length(self, tests: int) -> Self:
        """Cut the programme short at `tests`, or continue it that far with tests of its last kind."""
        extra = np.full(max(0, tests - len(self.sequence)), len(self.costs) - 1)
        return replace(self, sequence=np.concatenate([self.sequence[:tests], extra]))

    def spending(self) -> Floats:
        """The cost after 0, 1, 2, ... tests."""
        return np.concatenate([[0.0], np.cumsum(self.costs[self.sequence])])
