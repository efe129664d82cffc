"""A design's failure causes, and the tests meant to find them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError

NEARLY_CERTAIN = 1 - 1e-15  # stands for a probability of 1, whose hazard and odds are infinite


@dataclass(frozen=True)
class Causes:
    """Weaknesses of a design. Each stays as it is until a fix removes it altogether."""

    names: list[str]
    at_start: Flags  # else in mainstage
    sizes: Floats  # start: the probability per test. Mainstage: rate × the duration of a mission
    fix_probabilities: Floats  # when the cause occurs alone
    fix_factor_two: float = 0.5  # scales that when two start causes coincide
    fix_factor_three: float = 0.25  # and when three do; from four, nothing is fixed

    def __post_init__(self) -> None:
        fixes = np.append(self.fix_probabilities, [self.fix_factor_two, self.fix_factor_three])
        shares = np.append(fixes, self.sizes[self.at_start])
        if (
            not ((shares >= 0) & (shares <= 1)).all()
            or not (np.isfinite(self.sizes) & (self.sizes >= 0)).all()
        ):
            raise InputError("a probability lies outside [0, 1], or a rate is negative", "Correct the causes")

    def hazards(self, remaining: Floats) -> Floats:
        """Each cause's part of −ln R over a mission, given the chance that it remains."""
        expected = self.sizes * remaining
        return np.where(self.at_start, -np.log1p(-np.minimum(expected, NEARLY_CERTAIN)), expected)


@dataclass(frozen=True)
class Programme:
    """A sequence of tests, each of one of a few kinds."""

    stress: Floats  # (kinds, causes): multiplies a cause's probability or rate; 0 leaves it unexposed
    durations: Floats  # (kinds,): intended mainstage time, in missions
    costs: Floats  # (kinds,): per test
    sequence: Ints  # (tests,): the kind of each test

    @classmethod
    def from_blocks(
        cls,
        causes: Causes,
        tests: ArrayLike,
        stress: ArrayLike = 1.0,
        durations: ArrayLike = 1.0,
        costs: ArrayLike = 1.0,
    ) -> Self:
        """Blocks of `tests` like tests. Give one value or one a block; `stress` may be (blocks, causes)."""
        counts = np.atleast_1d(np.asarray(tests, np.int64))
        factors = np.asarray(stress, float)
        factors = np.ones((len(counts), len(causes.names))) * (
            factors[:, None] if factors.ndim == 1 else factors
        )
        if (factors < 0).any() or (factors * causes.sizes > 1 + 1e-12)[:, causes.at_start].any():
            raise InputError("stress × probability lies outside [0, 1]", "Lower the stress")
        lengths, prices = (np.ones(len(counts)) * np.asarray(values, float) for values in (durations, costs))
        return cls(factors, lengths, prices, np.repeat(np.arange(len(counts)), counts))

    def with_length(self, tests: int) -> Self:
        """The programme cut short, or continued with tests of its last kind."""
        extra = np.full(max(0, tests - len(self.sequence)), len(self.costs) - 1)
        return replace(self, sequence=np.concatenate([self.sequence[:tests], extra]))

    def spending(self) -> Floats:
        """The cost after 0, 1, 2, ... tests."""
        return np.concatenate([[0.0], np.cumsum(self.costs[self.sequence])])
