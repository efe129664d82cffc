"""Expected reliability after each test, by the recursion of Clark and Haigler."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from wearline.core.arrays import Floats
from wearline.growth.programme import NEARLY_CERTAIN, Causes, Programme


@dataclass(frozen=True)
class Prediction:
    """Expected reliability after 0, 1, 2, ... tests, as `predict` returns it.

    It is held as hazards (−ln R) to keep the digits near R = 1.

    Parameters
    ----------
    start_hazard, mainstage_hazard : ndarray of shape (n_tests + 1,)
        −ln R of the start and of the mainstage, for a full mission at nominal stress.
    remaining : ndarray of shape (n_causes,)
        Each cause's chance of outliving the programme.
    """

    start_hazard: Floats
    mainstage_hazard: Floats
    remaining: Floats

    @property
    def start(self) -> Floats:
        """The reliability of the start."""
        return np.exp(-self.start_hazard)

    @property
    def mainstage(self) -> Floats:
        """The reliability of the mainstage, given a good start."""
        return np.exp(-self.mainstage_hazard)

    @property
    def overall(self) -> Floats:
        """The reliability of the whole mission."""
        return self.start * self.mainstage

    @property
    def failure(self) -> Floats:
        """1 − `overall`, with its digits kept."""
        return -np.expm1(-self.start_hazard - self.mainstage_hazard)


def predict(causes: Causes, programme: Programme) -> Prediction:
    """Predict the expected reliability after 0, 1, 2, ... tests of a test-fail-fix programme.

    RS = Π(1 − qᵢBᵢ) and RM = exp(−t·Σλᵢvᵢ), where B and v are the chances that the causes remain. The
    recursion treats the causes' fates as independent. It is exact for one start cause, and close unless a few
    causes are each very likely; `simulate` makes no approximation.

    References
    ----------
    G. M. Clark and K. B. Haigler, "Development effort to achieve reliability", 6th Annual West Coast
    Reliability Symposium, 1965.

    Examples
    --------
    A row of the paper's Table I, 50 tests at q = 0.1 and P = 0.25:

    >>> import numpy as np
    >>> from wearline.growth import Causes, Programme, predict
    >>> causes = Causes(["start"], np.array([True]), np.array([0.1]), np.array([0.25]))
    >>> round(float(predict(causes, Programme.from_blocks(causes, 50)).failure[-1]), 4)
    0.0282
    """
    remaining = np.ones(len(causes.names))
    phases = np.array([causes.at_start, ~causes.at_start], float)
    hazards = [phases @ causes.hazards(remaining)]
    for kind in programme.sequence:
        remaining = remaining * (
            1 - removal(causes, remaining, programme.stress[kind], programme.durations[kind])
        )
        hazards.append(phases @ causes.hazards(remaining))
    start, mainstage = np.array(hazards).T
    return Prediction(start, mainstage, remaining)


def removal(causes: Causes, remaining: Floats, stress: Floats, duration: float | Floats) -> Floats:
    """Each cause's chance of being fixed by one test, if still there. Leading axes are rival tests.

    Start: φq·P·(p₀ + X·p₁ + Y·p₂), where pₖ is the chance that exactly k other causes occur. With the
    others' odds o, p₁ = p₀·Σo and p₂ = p₀·Σ_{j<k} oⱼoₖ, which running sums give without listing subsets.
    Mainstage: RS·α·θλt·(1 − e^(−Λ))/Λ, where Λ adds the others' expected θλt to the cause's own.
    """
    stressed = stress * causes.sizes
    fixed = np.empty(stressed.shape)
    start, mainstage = causes.at_start, ~causes.at_start

    own = np.minimum(stressed[..., start], 1.0)
    occurs = np.minimum(own * remaining[..., start], NEARLY_CERTAIN)
    good_start = np.prod(1 - occurs, axis=-1, keepdims=True)
    odds = occurs / (1 - occurs)
    before, after = _sum_before(odds), _sum_after(odds)
    pairs = _sum_before(odds * before) + before * after + _sum_after(odds * after)
    crowding = 1 + causes.fix_factor_two * (before + after) + causes.fix_factor_three * pairs
    fixed[..., start] = own * good_start / (1 - occurs) * crowding

    own = stressed[..., mainstage] * duration
    expected = own * remaining[..., mainstage]
    total = own + (expected.sum(axis=-1, keepdims=True) - expected)
    fixed[..., mainstage] = good_start * own * special.exprel(-total)
    return np.minimum(fixed, 1.0) * causes.fix_probabilities


def _sum_before(values: Floats) -> Floats:
    sums = np.zeros(values.shape)
    np.cumsum(values[..., :-1], axis=-1, out=sums[..., 1:])
    return sums


def _sum_after(values: Floats) -> Floats:
    return _sum_before(values[..., ::-1])[..., ::-1]
