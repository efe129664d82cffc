"""The registry of life distributions. Nothing else knows one by its name.

Each is the distribution of the score z = shape·ln(t/scale): extreme value for a Weibull, normal for a
lognormal. The likelihood, its limits, the stress laws and the probability paper all work on that score.
"""

from abc import ABC, abstractmethod
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.errors import InputError

Derivatives = tuple[Floats, Floats, Floats]  # a function of z, and its first two derivatives
# mu is ln scale and sigma is 1/shape. t counts from the threshold, and only the share of units can fail.
Parameter = Literal["shape", "scale", "mu", "sigma", "threshold", "share"]
_LARGEST_EXPONENT = 650.0  # leaves a float room for sums and products
_LINEAR_BELOW = -30.0  # the ln H below which 1 − exp(−H) is H, to a float's precision


class LifeFamily(ABC):
    """A subclass gives `name`, `title` and the three abstract methods. The rest has defaults."""

    name: str  # in params, results and stored models
    title: str  # in a sentence
    parameters: tuple[Parameter, ...] = ("shape", "scale")
    takes_known_shape = False  # the `shape` of params is a Weibull's
    proportional_hazards = False  # whether H is exp(z), for which the likelihood has a short cut
    extensions: tuple[str, ...] = ()  # families with one more parameter, against which its fit is tested
    symptom = ""  # what it means if this extension fits better
    paper_margin = 1.5  # in z, around the failures on its probability paper

    @abstractmethod
    def hazard(self, scores: Floats) -> Floats:
        """The cumulative hazard H = −ln R."""

    @abstractmethod
    def log_density(self, scores: Floats) -> Derivatives:
        """ln of the density of z. It should be concave, so that the likelihood has one peak."""

    @abstractmethod
    def score(self, shares: Floats) -> Floats:
        """The z by which each share has failed."""

    def log_survival(self, scores: Floats) -> Derivatives:
        hazard = self.hazard(scores)
        log_density, slope, _ = self.log_density(scores)
        rate = np.exp(hazard + log_density)
        return -hazard, -rate, -rate * (rate + slope)

    def log_mass(self, low: Floats, high: Floats) -> Floats:
        """ln P(low < z ≤ high)."""
        start = self.hazard(low)
        return np.log(-np.expm1(start - self.hazard(high))) - start

    def reported_shape(self, shapes: ArrayLike) -> Floats:
        """What results call the shape: sigma, where that is a parameter."""
        return np.asarray(shapes, float) ** (-1 if "sigma" in self.parameters else 1)

    @property
    def paper(self) -> str:
        """The title of the probability paper on which its scores are plotted."""
        return self.title

    @property
    def third_parameter(self) -> Parameter | None:
        return self.parameters[2] if len(self.parameters) > 2 else None


FAMILIES: dict[str, LifeFamily] = {}


def register(family: type[LifeFamily]) -> type[LifeFamily]:
    if family.name in FAMILIES:
        raise ValueError(f"there is already a life distribution called {family.name!r}")
    FAMILIES[family.name] = family()
    return family


def family_of(name: str) -> LifeFamily:
    if name not in FAMILIES:
        raise InputError(f"there is no distribution {name!r}", f"Use one of {', '.join(FAMILIES)}")
    return FAMILIES[name]


def bounded_exp(logs: ArrayLike) -> Floats:
    """exp that neither overflows nor reaches 0."""
    return np.exp(np.clip(logs, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))


def log_failure(log_hazards: Floats) -> Floats:
    """ln(1 − exp(−H)) from ln H."""
    return np.where(log_hazards < _LINEAR_BELOW, log_hazards, np.log(-np.expm1(-np.exp(log_hazards))))


def normal_score(shares: ArrayLike) -> Floats:
    from scipy.special import ndtri

    return ndtri(shares)


class _ExtremeValue(LifeFamily):
    """What the Weibulls share. H grows so fast that the defaults would lose their digits."""

    paper = "Weibull"
    takes_known_shape = True
    proportional_hazards = True

    def hazard(self, scores: Floats) -> Floats:
        return bounded_exp(scores)

    def log_density(self, scores: Floats) -> Derivatives:
        hazard = np.exp(scores)
        return scores - hazard, 1 - hazard, -hazard

    def score(self, shares: Floats) -> Floats:
        return np.log(-np.log1p(-shares))

    def log_survival(self, scores: Floats) -> Derivatives:
        value = -np.exp(scores)
        return value, value, value

    def log_mass(self, low: Floats, high: Floats) -> Floats:
        return log_failure(high + np.log(-np.expm1(low - high))) - bounded_exp(low)


@register
class Weibull(_ExtremeValue):
    name = "weibull"
    title = "Weibull"
    extensions = ("limited", "weibull3")


@register
class Lognormal(LifeFamily):
    name = "lognormal"
    title = "lognormal"
    parameters = ("mu", "sigma")
    paper_margin = 0.7

    def hazard(self, scores: Floats) -> Floats:
        from scipy.special import log_ndtr

        return -log_ndtr(-scores)

    def log_density(self, scores: Floats) -> Derivatives:
        return -0.5 * (scores**2 + np.log(2 * np.pi)), -scores, np.full_like(scores, -1.0)

    def score(self, shares: Floats) -> Floats:
        return normal_score(shares)

    def log_mass(self, low: Floats, high: Floats) -> Floats:
        mirrored = low < 0  # the upper tail keeps its digits
        return super().log_mass(np.where(mirrored, -high, low), np.where(mirrored, -low, high))


@register
class ThreeParameterWeibull(_ExtremeValue):
    name = "weibull3"
    title = "three-parameter Weibull"
    parameters = ("shape", "scale", "threshold")
    symptom = "There seems to be a failure-free period"


@register
class LimitedFailurePopulation(_ExtremeValue):
    name = "limited"
    title = "limited failure population"
    parameters = ("shape", "scale", "share")
    symptom = "Failures level off, as if only some units can fail"


@register
class LogLogistic(LifeFamily):
    name = "loglogistic"
    title = "log-logistic"

    def hazard(self, scores: Floats) -> Floats:
        return np.logaddexp(0, scores)

    def log_density(self, scores: Floats) -> Derivatives:
        log_density = -self.hazard(scores) - self.hazard(-scores)
        return log_density, -np.tanh(scores / 2), -2 * np.exp(log_density)

    def score(self, shares: Floats) -> Floats:
        return np.log(shares) - np.log1p(-shares)


WEIBULL = FAMILIES[Weibull.name]  # priors, test plans and limits without a failure are for this one alone
LOGNORMAL = FAMILIES[Lognormal.name]
BENCHMARKS = (WEIBULL, LOGNORMAL)  # against which every fit is ranked
