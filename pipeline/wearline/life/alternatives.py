"""A study's distribution beside the Weibull, the lognormal and the exponential."""

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.errors import InputError
from wearline.life.classical import estimate_life
from wearline.life.data import LifeData
from wearline.life.estimate import LifeEstimate
from wearline.life.families import BENCHMARKS, WEIBULL
from wearline.life.fitting import fit_life
from wearline.life.likelihood import LEVEL, SHAPE
from wearline.results.life import FittedDistribution


def compare_distributions(
    data: LifeData, answer: LifeEstimate, times: ArrayLike
) -> dict[str, FittedDistribution]:
    """The `answer` that `estimate_life` gave, and the others as far as they have an estimate."""
    own = answer.centre.family
    candidates = {family.name: (family, None) for family in (own, *BENCHMARKS)}
    found = {}
    for name, (family, shape) in (candidates | {"exponential": (WEIBULL, 1.0)}).items():
        try:
            fit = fit_life(data, family.name, shape)
        except InputError:
            continue
        estimate = answer
        if name != own.name:
            estimate = estimate_life(data, shape, confidence=answer.confidence, distribution=family.name)
        level, slope = fit.peak.point[[LEVEL, SHAPE]]
        change = np.array([[-1, level / slope], [0, 1]]) / slope  # to ln scale and ln shape
        of_scale, of_shape = np.sqrt(
            np.abs(np.diag(change @ fit.peak.covariance[:2, :2] @ change.T))
        ).tolist()
        parameters: dict[str, float] = {key: estimate.parameters[key].value for key in family.parameters}
        errors = {"log_scale": of_scale, "log_shape": of_shape}
        if "sigma" in parameters:
            errors = {"mu": of_scale, "log_sigma": of_shape}
        elif shape is not None:
            parameters = {"mean": parameters["scale"]}
            errors = {"log_mean": of_scale}
        found[name] = FittedDistribution(
            parameters={**parameters},
            standard_errors={} if fit.outer else errors,
            log_likelihood=fit.log_likelihood,
            aic=2 * (fit.parameters - fit.log_likelihood),
            reliability=estimate.reliability(times),
        )
    return found
