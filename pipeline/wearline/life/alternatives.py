"""The lognormal and the exponential, fitted beside the Weibull."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from wearline.life.classical import estimate_life
from wearline.life.data import LifeData
from wearline.life.estimate import LifeEstimate
from wearline.life.newton import EXTREME_VALUE, NORMAL, maximise
from wearline.life.weibull import fit_weibull


@dataclass(frozen=True)
class DistributionFit:
    """One distribution's maximum-likelihood fit. The lowest `aic` fits best."""

    parameters: dict[str, float]
    standard_errors: dict[str, float]
    log_likelihood: float
    aic: float
    reliability: list[dict[str, float]]


def compare_distributions(
    data: LifeData, weibull: LifeEstimate, times: ArrayLike
) -> dict[str, DistributionFit]:
    """The Weibull that `estimate_life` gave for `data`, the lognormal and the exponential, at `times`."""
    extreme, level = maximise(data, EXTREME_VALUE), fit_weibull(data, shape=1.0)
    errors = np.sqrt(np.abs(np.diag(extreme.covariance))).tolist()
    return {
        "weibull": DistributionFit(
            {"shape": weibull.shape.value, "scale": weibull.scale.value},
            dict(zip(("log_scale", "log_shape"), errors, strict=True)),
            extreme.log_likelihood,
            4 - 2 * extreme.log_likelihood,
            weibull.reliability(times),
        ),
        "lognormal": _lognormal(data, times, weibull.confidence),
        "exponential": DistributionFit(
            {"mean": level.scale},
            {"log_mean": data.failures**-0.5},
            level.log_likelihood,
            2 - 2 * level.log_likelihood,
            estimate_life(data, 1.0, confidence=weibull.confidence).reliability(times),
        ),
    }


def _lognormal(data: LifeData, times: ArrayLike, confidence: float) -> DistributionFit:
    """R = Φ(−z) with z = (ln t − μ)/σ, and normal-approximation limits on z."""
    fit = maximise(data, NORMAL)
    rows = []
    for time in np.atleast_1d(np.asarray(times, float)).tolist():
        values = [1.0, 1.0, 1.0]
        if time > 0:
            score = (np.log(time) - fit.location) / fit.spread
            gradient = np.array([1 / fit.spread, score])
            margin = (
                NormalDist().inv_cdf((1 + confidence) / 2) * abs(gradient @ fit.covariance @ gradient) ** 0.5
            )
            values = ndtr([-score, -score - margin, margin - score]).tolist()
        rows.append(dict(zip(("time", "value", "lower", "upper"), [time, *values], strict=True)))
    errors = dict(zip(("mu", "log_sigma"), np.sqrt(np.abs(np.diag(fit.covariance))).tolist(), strict=True))
    parameters = {"mu": fit.location, "sigma": fit.spread}
    return DistributionFit(parameters, errors, fit.log_likelihood, 4 - 2 * fit.log_likelihood, rows)
