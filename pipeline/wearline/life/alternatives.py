"""The Weibull, the lognormal and the exponential, side by side."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.errors import InputError
from wearline.life.classical import estimate_life
from wearline.life.data import LifeData
from wearline.life.estimate import LifeEstimate
from wearline.life.fitting import fit_life
from wearline.life.likelihood import LEVEL, SHAPE

# Each one's distribution and known shape, and its own names for the parameters and for their errors.
_CANDIDATES = {
    "weibull": ("weibull", None, {"shape": "shape", "scale": "scale"}, ("log_scale", "log_shape")),
    "lognormal": ("lognormal", None, {"mu": "mu", "sigma": "sigma"}, ("mu", "log_sigma")),
    "exponential": ("weibull", 1.0, {"mean": "scale"}, ("log_mean",)),
}


@dataclass(frozen=True)
class DistributionFit:
    """One distribution's maximum-likelihood fit. The lowest `aic` fits best."""

    parameters: dict[str, float]
    standard_errors: dict[str, float]
    log_likelihood: float
    aic: float
    reliability: list[dict[str, float]]


def compare_distributions(
    data: LifeData, answer: LifeEstimate, times: ArrayLike
) -> dict[str, DistributionFit]:
    """The three at `times`, as far as they have an estimate, and the `answer` that `estimate_life` gave."""
    own, found = answer.centre.name, {}
    candidates = {own: (own, None, {key: key for key in answer.parameters}, ())} | _CANDIDATES
    for name, (distribution, shape, names, error_names) in candidates.items():
        try:
            fit = fit_life(data, distribution, shape)
        except InputError:
            continue
        estimate = (
            answer
            if name == own
            else estimate_life(data, shape, confidence=answer.confidence, distribution=distribution)
        )
        level, slope = fit.peak.point[[LEVEL, SHAPE]]
        change = np.array([[-1, level / slope], [0, 1]]) / slope  # to ln scale and ln shape
        errors = np.sqrt(np.abs(np.diag(change @ fit.peak.covariance[:2, :2] @ change.T))).tolist()
        found[name] = DistributionFit(
            {key: estimate.parameters[source].value for key, source in names.items()},
            {} if fit.outer else dict(zip(error_names, errors, strict=False)),
            fit.log_likelihood,
            2 * (fit.parameters - fit.log_likelihood),
            estimate.reliability(times),
        )
    return found
