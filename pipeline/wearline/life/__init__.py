"""Life tests: Weibull fits, zero-failure limits, and Bayes with a prior from degradation."""

from wearline.life.bayes import bayes_life
from wearline.life.classical import estimate_life, modified_mle
from wearline.life.curve_prior import prior_from_curve
from wearline.life.data import LifeData
from wearline.life.estimate import LifeEstimate
from wearline.life.nonparametric import KaplanMeier, kaplan_meier
from wearline.life.planning import Demonstration
from wearline.life.priors import Belief, StatedPrior
from wearline.life.two_phase import TwoPhase
from wearline.life.weibull import WeibullFit, fit_weibull, fit_weibull3

__all__ = [
    "Belief",
    "Demonstration",
    "KaplanMeier",
    "LifeData",
    "LifeEstimate",
    "StatedPrior",
    "TwoPhase",
    "WeibullFit",
    "bayes_life",
    "estimate_life",
    "fit_weibull",
    "fit_weibull3",
    "kaplan_meier",
    "modified_mle",
    "prior_from_curve",
]
