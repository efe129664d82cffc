"""Do the tests contradict the prior?"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr

from wearline.life.classical import shape_profile
from wearline.life.data import LifeData, why_no_estimate
from wearline.life.estimate import LifeEstimate
from wearline.life.likelihood import Slices
from wearline.life.weibull import fit_weibull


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
        limits = {"worse": 0.025, "better": 0.025, "shape": 0.01}
        return [kind for kind, chance in chances.items() if chance is not None and chance < limits[kind]]


def check_agreement(prior: LifeEstimate, data: LifeData) -> Agreement:
    """Compare the tests with `prior`, which is `bayes_life` without data.

    On the scale of Σ H, failures arrive as a Poisson process of rate 1. Its tail chances are averaged over
    the prior. So is the likelihood-ratio chance of the shape that the tests alone give.
    """
    draws, failures = prior.draws, data.failures
    expected = np.maximum(Slices(data, draws.shapes).expected_failures(draws.log_scales[:, None]), 0)
    as_bad = float(gammainc(failures, expected).mean()) if failures else 1.0
    as_good = float(gammaincc(failures + data.running.any(), expected).mean())
    if np.ptp(draws.shapes) == 0 or failures < 5 or why_no_estimate(data):
        return Agreement(as_bad, as_good, None)
    above = float(ndtr(np.interp(draws.shapes, *shape_profile(data, fit_weibull(data)))).mean())
    return Agreement(as_bad, as_good, 2 * min(above, 1 - above))
