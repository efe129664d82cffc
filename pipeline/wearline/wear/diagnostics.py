"""What to hold a fitted feature against: its own readings, and a simpler model."""

import numpy as np
from scipy.special import ndtri

from wearline.core.arrays import Floats
from wearline.degradation.sections import cut_sections
from wearline.wear.estimators import ESTIMATORS
from wearline.wear.families import FAMILIES
from wearline.wear.model import FeatureModel, ParameterSet, describe, limit_excess
from wearline.wear.scaled import Scaled
from wearline.wear.selection import log_likelihood


def observed_survival(fitted: FeatureModel, data: Scaled) -> list[Floats]:
    """Times and the Kaplan–Meier share of units not yet read past a limit, if units were followed."""
    visits = data.visits
    if data.frame.law or not data.followed:
        return []
    crossed = np.minimum.reduceat(
        np.where(limit_excess(fitted, visits) > 0, visits.times, np.inf), visits.firsts
    )
    # Every unit is known to have been sound from new until its first sound reading.
    units = np.append(np.arange(len(visits.names)), visits.units)
    times = np.append(np.zeros(len(visits.names)), visits.times)
    sections = cut_sections(units, times, np.zeros(len(times)), crossed)
    failed = sections.failed_share(np.ones((1, len(visits.names))))[0]
    return [sections.times * data.frame.duration, 1 - failed]


def path_quantiles(fitted: FeatureModel, times: Floats) -> Floats:
    """About the 50 %, 5 % and 95 % points of the units' true paths, at the use stress."""
    best = fitted.estimate
    mean, variance = FAMILIES[best.family].moments(best.rows, best.pace(fitted.frame) * times)
    scores = ndtri([[0.5], [0.05], [0.95]]) * np.sign(fitted.frame.size)
    return (best.frame or fitted.frame).value(mean + scores * np.sqrt(variance))


def residuals(fitted: FeatureModel, data: Scaled) -> tuple[Floats, Floats]:
    """Times, and the standardised residuals at them."""
    best = fitted.estimate
    times, scores = FAMILIES[best.family].residuals(best.rows, data.into(best.frame or fitted.frame))
    return times * data.frame.duration, scores


def fit_statistics(fitted: FeatureModel, data: Scaled) -> dict[str, float]:
    """The log-likelihood; for `wiener` also the textbook fit with one drift, to show what it adds to that."""
    best = fitted.estimate
    frame = best.frame or fitted.frame
    rows = (row for row in fitted.candidates if (row.model, row.family) == (best.model, best.family))
    likelihood = min(rows, key=lambda row: row.transform != frame.power).log_likelihood
    statistics = {} if likelihood is None else {"log_likelihood": likelihood}
    if fitted.model == "wiener":
        pooled = ESTIMATORS["wiener_common"](data.into(frame))
        described = describe(ParameterSet("wiener_common", pooled.family, pooled.best), frame)
        statistics |= {f"pooled_{key}": described[key].item() for key in ("drift", "sigma")}
        statistics["pooled_log_likelihood"] = log_likelihood(pooled)
    return statistics
