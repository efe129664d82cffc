"""Life tests: Weibull fits, zero-failure limits, and Bayes with a prior from degradation."""

from wearline.life.data import LifeData
from wearline.life.nonparametric import KaplanMeier, kaplan_meier
from wearline.life.weibull import WeibullFit, fit_weibull, fit_weibull3

__all__ = ["KaplanMeier", "LifeData", "WeibullFit", "fit_weibull", "fit_weibull3", "kaplan_meier"]
