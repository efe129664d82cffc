"""The figures that describe any one life: the study's, a group's or a mode's."""

from contextlib import suppress

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.interval import Interval
from wearline.life import LifeEstimate
from wearline.life.adequacy import check_fit
from wearline.life.comparison import Ratio
from wearline.life.curve_prior import CurvePrior
from wearline.life.fitting import fit_life
from wearline.life.nonparametric import reliability_at
from wearline.life.parts import FittedLives
from wearline.results.common import Bounded, Figure
from wearline.results.life import BLife, EstimateSummary, FitCheck, ObservedReliability, OneLife, RatioTest
from wearline.studies.life.estimates import Estimates

WELL_BEYOND = 1.5  # the factor on an age by which it is an extrapolation, and not just near the data's end


def bounded(interval: Interval) -> Bounded:
    return {"value": interval.value, "lower": interval.lower, "upper": interval.upper}


def figure(interval: Interval) -> Figure:
    return {**bounded(interval)}


def of_test(test: Ratio) -> RatioTest | None:
    if test.p_value is None:
        return None
    return {"statistic": test.statistic, "degrees": test.degrees, "p_value": test.p_value}


def of_estimate(estimate: LifeEstimate, times: Floats) -> EstimateSummary:
    parameters = estimate.parameters
    found: EstimateSummary = {
        "shape": parameters["shape"].value,
        "scale": parameters["scale"].value,
        "method": estimate.method,
        "parameters": {name: figure(each) for name, each in parameters.items()},
        "reliability": estimate.reliability(times),
    }
    for name in ("mu", "sigma", "threshold", "share"):
        if name in parameters:
            found[name] = parameters[name].value
    if estimate.method == "bayes":
        found["scale_statistic"] = estimate.scale_statistic
    return found


def of_lives(lives: FittedLives, estimates: Estimates) -> OneLife:
    return {
        **of_estimate(lives.estimate, estimates.times),
        "distribution": lives.estimate.centre.name,
        "b_lives": b_lives(lives, estimates),
        "units": int(lives.data.units),
        "failures": int(lives.data.failures),
        "fit": _fit(lives, estimates),
    }


def b_lives(lives: FittedLives, estimates: Estimates) -> list[BLife]:
    """A B-life is extrapolated if it lies beyond the tests, or well outside a linked prior's window."""
    start, end = estimates.prior.window if isinstance(estimates.prior, CurvePrior) else (0.0, 0.0)
    end = max(end, lives.longest)
    ages = ((percent, lives.estimate.life(percent / 100)) for percent in estimates.study.b_lives)
    return [
        {"percent": percent, **figure(age), "extrapolated": not start / WELL_BEYOND <= age.value <= end}
        for percent, age in ages
    ]


def _fit(lives: FittedLives, estimates: Estimates) -> FitCheck:
    """Whether the distribution follows the lives, and what they show without one."""
    seen = observed(lives, estimates.times)
    found: FitCheck = {"p_value": None, "lack_of_fit": False, "better": [], "observed": seen}
    if not (lives.borrowed or lives.estimate.centre.modes):
        name = lives.estimate.centre.name
        with suppress(InputError):  # tests without a failure, or beside a prior, may have no maximum
            found["log_likelihood"] = fit_life(lives.data, name, estimates.study.shape).log_likelihood
            if check := check_fit(lives.in_use, name, estimates.study.shape):
                found |= {"p_value": check.p_value, "lack_of_fit": check.lack_of_fit, "better": check.better}
    return found


def observed(lives: FittedLives, times: Floats) -> list[ObservedReliability]:
    """The nonparametric reliability at the `times` that the data reach."""
    times = times[times <= lives.longest]
    rows = reliability_at(lives.in_use, times, lives.estimate.confidence)
    if lives.data.stress is not None:  # limits would leave out the error of the law that converted the ages
        rows[1:] = np.nan
    return [{"time": time, **figure(Interval(*row))} for time, row in zip(times, rows.T, strict=True)]
