"""The figures that describe any one life: the study's, a group's or a mode's."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.life import LifeEstimate
from wearline.life.adequacy import check_fit
from wearline.life.comparison import Ratio
from wearline.life.curve_prior import CurvePrior
from wearline.life.fitting import fit_life
from wearline.life.nonparametric import kaplan_meier_of, turnbull
from wearline.studies.life.estimates import Estimates, Part


def describe(estimate: LifeEstimate, estimates: Estimates) -> dict[str, Any]:
    parameters = estimate.parameters
    described = {name: each.value for name, each in parameters.items()} | {
        "method": estimate.method,
        "parameters": {name: asdict(each) for name, each in parameters.items()},
        "reliability": estimate.reliability(estimates.times),
    }
    return described | ({"scale_statistic": estimate.scale_statistic} if estimate.method == "bayes" else {})


def describe_part(part: Part, estimates: Estimates) -> dict[str, Any]:
    return describe(part.estimate, estimates) | {
        "distribution": part.estimate.centre.name,
        "b_lives": b_lives(part, estimates),
        "units": int(part.data.units),
        "failures": int(part.data.failures),
    }


def b_lives(part: Part, estimates: Estimates) -> list[dict[str, Any]]:
    """A B-life is extrapolated if it lies beyond the tests, or well outside a linked prior's window."""
    start, end = estimates.prior.window if isinstance(estimates.prior, CurvePrior) else (0.0, 0.0)
    end = max(end, part.in_use.last_seen.max())
    lives = ((percent, part.estimate.life(percent / 100)) for percent in estimates.study.b_lives)
    return [
        {"percent": percent} | asdict(life) | {"extrapolated": not start / 1.5 <= life.value <= end}
        for percent, life in lives
    ]


def of_test(test: Ratio) -> dict[str, Any] | None:
    return None if test.p_value is None else asdict(test) | {"p_value": test.p_value}


def of_fit(part: Part, estimates: Estimates) -> dict[str, Any]:
    """Whether the distribution follows the lives, and what they show without one."""
    found: dict[str, Any] = {"p_value": None, "lack_of_fit": False, "better": []}
    name, shape = part.estimate.centre.name, estimates.study.shape
    if not (part.borrowed or part.estimate.centre.modes):
        with suppress(InputError):  # tests without a failure, or beside a prior, may have no maximum
            found["log_likelihood"] = fit_life(part.data, name, shape).log_likelihood
            found |= asdict(check) if (check := check_fit(part.in_use, name, shape)) else {}
    return found | {"observed": observed(part, estimates.times)}


def observed(part: Part, times: Floats) -> list[dict[str, Any]]:
    """The nonparametric reliability at the `times` that the data reach.

    Turnbull's has no limits. Nor have ages that a fitted law converted, as its own error would be left out.
    """
    data = part.in_use
    times = times[times <= data.last_seen.max()]
    if data.bracketed.any():
        ends, failure = turnbull(data)
        columns = {"value": 1 - np.r_[0.0, failure][np.searchsorted(ends, times, side="right")]}
    else:
        curve = kaplan_meier_of(data, part.estimate.confidence)
        steps = np.searchsorted(curve.times, times, side="right") - 1
        columns = {"value": curve.reliability[steps]}
        columns |= (
            {"lower": curve.lower[steps], "upper": curve.upper[steps]} if part.data.stress is None else {}
        )
    return [
        {"time": time, "lower": None, "upper": None} | {key: column[k] for key, column in columns.items()}
        for k, time in enumerate(times)
    ]
