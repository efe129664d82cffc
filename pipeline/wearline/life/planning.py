"""How many more failure-free tests demonstrate a reliability target."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wearline.core.errors import InputError
from wearline.life.bayes import posterior
from wearline.life.classical import estimate_life, log_scale_expecting
from wearline.life.data import LifeData
from wearline.life.priors import Prior

_MOST_TESTS = 2**20  # about a million, beyond any programme


@dataclass(frozen=True)
class Demonstration:
    """A target, R(time) ≥ reliability, to be shown by tests without a failure.

    Counts are of further tests that all survive: 0 if the target is already shown, and None if a million
    would not do.

    Each further test runs for `test_length`, in the time unit of the data, and `confidence` is one-sided.

    Examples
    --------
    R = 0.9 at 90 % confidence takes ln 0.1/ln 0.9, or 22, successes. Two invented ones are in hand.

    >>> from wearline.life import Demonstration, LifeData
    >>> done = LifeData.from_times([100, 100], failed=[0, 0])
    >>> Demonstration(reliability=0.9, time=100, test_length=100).tests_without_prior(done, shape=1.0)
    20
    """

    reliability: float
    time: float
    test_length: float
    confidence: float = 0.9

    def tests_without_prior(self, data: LifeData, shape: float | None = None) -> int | None:
        """Count the further tests that the target takes, after those in `data`.

        It is the least n with Σ (t/time)^shape + n·(test_length/time)^shape ≥ χ²(2r + 2) / (−2 ln R). A
        failure found at an inspection is credited only with the time that it was seen working.

        If the Weibull `shape` is not known, it is the least after which the likelihood-ratio limit meets the
        target.
        """
        from scipy.special import gammaincinv

        needed = gammaincinv(data.failures + 1, self.confidence) / self._allowed_hazard

        def shown(count: int) -> bool:
            more = data.with_survivors(self.test_length, count)
            if shape is not None:
                return bool(log_scale_expecting(more, shape, needed) >= np.log(self.time))
            try:
                estimate = estimate_life(more, confidence=2 * self.confidence - 1)
            except InputError:
                return False  # what gives no estimate shows nothing
            return estimate.hazard_limits(self.time)[2] <= self._allowed_hazard

        return _least(shown)

    def tests_with_prior(self, data: LifeData, prior: Prior) -> int | None:
        """Count the further tests after which the posterior gives the target the probability `confidence`."""

        def shown(count: int) -> bool:
            after = posterior(prior, data.with_survivors(self.test_length, count))
            return bool(
                after.quantiles(after.hazard(self.time)[:, 0], self.confidence) <= self._allowed_hazard
            )

        return _least(shown)

    @property
    def _allowed_hazard(self) -> float:
        return float(-np.log(self.reliability))


def _least(enough: Callable[[int], bool]) -> int | None:
    too_few, count = -1, 0
    while not enough(count):
        if count >= _MOST_TESTS:
            return None
        too_few, count = count, max(4, 4 * count)
    return bisect_left(range(count), True, lo=too_few + 1, key=enough)
