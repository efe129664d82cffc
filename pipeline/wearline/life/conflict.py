"""Do the tests contradict the prior?"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr

from wearline.core.errors import InputError
from wearline.life.adequacy import LEAST_FAILURES
from wearline.life.data import LifeData
from wearline.life.distributions import LifeDistributions
from wearline.life.estimate import LifeEstimate
from wearline.life.fitting import Peak, fit_life
from wearline.life.likelihood import IMPOSSIBLE, LEVEL, Likelihood
from wearline.life.region import best_at_shapes, shape_profile, slopes_at

# A two-sided test of the life at 5 %. The shape's test is approximate, so it must be surer.
_UNLIKELY = {"worse": 0.025, "better": 0.025, "shape": 0.01}


@dataclass(frozen=True)
class Agreement:
    """Chances, under the prior, of tests at least as extreme as those seen."""

    as_bad: float  # of so many failures in so little running, or more
    as_good: float  # of so few, or fewer
    shape: float | None  # two-sided, of a shape as far from the prior's; None below five failures

    @property
    def conflicts(self) -> list[str]:
        """Which of "worse", "better" and "shape" the tests are, beyond what the prior allows for."""
        chances = {"worse": self.as_bad, "better": self.as_good, "shape": self.shape}
        return [kind for kind, chance in chances.items() if chance is not None and chance < _UNLIKELY[kind]]


def check_agreement(prior: LifeEstimate, data: LifeData) -> Agreement:
    """Compare the tests with `prior`, which is `bayes_life` without data.

    On the scale of Σ H, failures arrive as a Poisson process of rate 1. Its tail chances are averaged over
    the prior. So is the likelihood-ratio chance of the shape that the tests alone give.
    """
    draws = prior.draws
    chances = _of_failures(draws, data) if data.stress is None else _of_life_in_use(draws, data)
    peak = None if np.ptp(draws.shapes) == 0 or data.failures < LEAST_FAILURES else _own_peak(data)
    if peak is None:
        return Agreement(*chances, None)
    above = float(ndtr(np.interp(draws.shapes, *shape_profile(peak))).mean())
    return Agreement(*chances, 2 * min(above, 1 - above))


def _of_failures(draws: LifeDistributions, data: LifeData) -> tuple[float, float]:
    likelihood = Likelihood(data)
    failures = data.failures
    points = np.column_stack([likelihood.levels(draws.shapes, draws.log_scales), draws.shapes])
    values, gradients, _ = likelihood.expand(points)
    # The slope along the level is the failures less Σ H, or less its mean where a failure is only bracketed.
    expected = np.where(values > IMPOSSIBLE, np.maximum(failures - gradients[:, LEVEL], 0), np.inf)
    as_bad = float(gammainc(failures, expected).mean()) if failures else 1.0
    return as_bad, float(gammaincc(failures + data.running.any(), expected).mean())


def _of_life_in_use(draws: LifeDistributions, data: LifeData) -> tuple[float, float]:
    """With a stress, the chances come from the likelihood ratio of each draw's scale, given its shape."""
    peak = _own_peak(data) or fit_life(data, shape=float(np.median(draws.shapes))).peak
    likelihood = peak.likelihood
    held = slopes_at(peak, draws.shapes, likelihood.levels(draws.shapes, draws.log_scales))
    best = best_at_shapes(peak, draws.shapes)
    roots = np.sign(held.points - best.points)[:, LEVEL] * np.sqrt(
        2 * np.maximum(best.values - held.values, 0)
    )
    as_bad = float(ndtr(roots).mean())
    return as_bad, 1 - as_bad


def _own_peak(data: LifeData) -> Peak | None:
    try:
        return fit_life(data).peak
    except InputError:
        return None
