"""What a reader must know before trusting a feature's fit."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import ndtri, stdtr

from wearline.core.arrays import Floats
from wearline.core.curve import ReliabilityCurve
from wearline.degradation.sections import cut_sections
from wearline.wear.estimators import ESTIMATORS, MIXED
from wearline.wear.estimators.base import Estimator
from wearline.wear.estimators.moments import Moments
from wearline.wear.estimators.reml import RandomPaths
from wearline.wear.families import FAMILIES
from wearline.wear.model import FeatureModel
from wearline.wear.scaled import Scaled
from wearline.wear.selection import supports

_FEW_UNITS = 5
_FEW_DRAWS = 100
_FAR = 2.0  # times the length of the data
_MATTERS = 0.01  # a share of units


def fit_warnings(fitted: FeatureModel, estimator: Estimator, toward: str, effective: float) -> Iterator[str]:
    """Sentences on the fit itself. `toward` is the side that the mean moves to."""
    data = estimator.data
    if len(data.names) == 1:
        yield "only one unit was measured, so the results say nothing on how units differ."
    elif len(data.names) < _FEW_UNITS:
        yield f"only {len(data.names)} units were measured. Go by the interval; more would narrow it."
    for source in estimator.zero_variances():
        yield (
            f"the variance of the {source} is estimated as zero. Unless that is so by definition, the "
            "data are too few or too coarse to show it, and the results may be too sure."
        )
    if toward not in fitted.limits:
        yield f"the readings move away from the only limit, the {fitted.watched[0]} one. Check its side."
    if (at_start := float(fitted.failure(0.0)[0])) > 0.05:
        yield f"{100 * at_start:.0f} % of units would be beyond a limit when new. Check the limits."
    if np.quantile(data.times[data.firsts], 0.25) > 0.05 and len(data.visits.later):
        yield "few units were read when new, so their start is extrapolated. If it is known, set `start`."
    if effective < _FEW_DRAWS:
        yield "the parameters are so loosely determined that the intervals are rough. Measure more units."
    found = zip(estimator.axes, estimator.optimum, strict=True)
    if any(axis.name in ("bend", "effect") and value in (axis.low, axis.high) for axis, value in found):
        yield "the path's curvature or the effect of stress is at the end of its range. Try another model."
    yield from _assumptions(fitted, estimator)
    if data.frame.law:
        yield from _stress(fitted)


def _assumptions(fitted: FeatureModel, estimator: Estimator) -> Iterator[str]:
    data, model = estimator.data, fitted.model
    if isinstance(estimator, Moments):
        if unused := len(data.names) - len(estimator.starts):
            yield f"{unused} of the units were read only once, after time 0, and `moments` cannot use them."
        link, count = estimator.correlation()
        if count > 3 and stdtr(count - 2, -abs(link) * np.sqrt((count - 2) / max(1 - link**2, 1e-12))) < 0.01:
            yield (
                f"starts and rates have a correlation of {link:.2f}, but `moments` takes them as "
                "independent. Measurement error can do that; `linear` allows for it, given three visits."
            )
    if isinstance(estimator, RandomPaths) and len(data.visits.later) > 20:
        residuals = FAMILIES[estimator.family].residuals(estimator.best, data)[1]
        if residuals[data.later] @ residuals[data.later - 1] > 0.5 * (residuals @ residuals) > 1:
            yield (
                "readings stay on one side of the fitted paths for long runs, so each unit's remaining "
                "life is less sure than shown. Try another path shape, or `wiener`."
            )
    if model in MIXED and len(data.names) > 1:
        if not supports(data, MIXED[model]):
            yield f"`{model}` gives all units one wear rate. If fast units stay fast, it is too hopeful."
        elif ESTIMATORS[MIXED[model]](data).log_likelihood() - estimator.log_likelihood() > 3:
            yield (
                f"units clearly differ in wear rate, but `{model}` gives them all one, so it "
                f"understates early failures. Use `{MIXED[model]}`."
            )


def _stress(fitted: FeatureModel) -> Iterator[str]:
    frame, effect = fitted.frame, fitted.estimate.rows["effect"]
    speed = frame.speed(effect, frame.use_position).item()
    if frame.law == "linear" and speed < 1e-6:
        yield "the linear stress law leaves no wear at the use level, so its results are void. Try `power`."
    elif not 0 <= frame.use_position <= 1:
        yield f"the use stress lies outside the tested levels, so the results rest on the {frame.law} law."
    if effect.item() < 0:
        yield "wear is estimated to be slower at higher stress. Check the stress column."


def unwatched_side(fitted: FeatureModel, until: float) -> list[str]:
    """A warning if the limit that does not count would fail a notable share of units by `until`."""
    sentences = []
    for side in sorted(set(fitted.limits) - set(fitted.watched)):
        shares = 100 * fitted.failure(np.linspace(0, until, 41), [side])
        if shares.max() > 100 * _MATTERS:
            later = f", and up to {shares.max():.0f} % by time {until:g}" * bool(shares.max() > shares[0] + 1)
            sentences.append(
                f"{fitted.name}: the unwatched {side} limit matters: {shares[0]:.0f} % of units are beyond "
                f"it when new{later}. Set `two_sided: true` to count both limits."
            )
    return sentences


def extrapolation(answers: Mapping[str, float], remaining: list[float], observed_until: float) -> list[str]:
    """A warning that names the answers, and counts the units' remaining lives, far beyond the data."""
    reach = _FAR * observed_until
    far = [
        f"{name} (time {float(f'{time:.3g}'):g})" for name, time in answers.items() if reach < time < np.inf
    ]
    if count := sum(life > reach for life in remaining):
        far.append(f"the remaining life of {count} of the units")
    if not far:
        return []
    return [
        f"The data end at time {observed_until:.4g}. These answers lie far beyond that, and rest on the "
        f"model's form more than their intervals show: {'; '.join(far)}. A later inspection would test it."
    ]


def outside(fitted: FeatureModel, visits: Scaled) -> Floats:
    """How far each visit is past the watched limits, in the data's units; negative inside them."""
    signs, frame = {"lower": -1, "upper": 1}, fitted.frame
    gaps = [
        signs[side] * frame.size * (visits.levels - frame.level(fitted.limits[side]))
        for side in fitted.watched
    ]
    return np.max(gaps, axis=0)


def observed_survival(fitted: FeatureModel, data: Scaled) -> tuple[Floats, Floats] | None:
    """Times and the Kaplan–Meier share of units not yet read past a limit, if units were followed."""
    visits = data.visits
    if data.frame.law or 2 * np.sum(visits.counts > 1) < len(visits.names):
        return None
    crossed = np.minimum.reduceat(np.where(outside(fitted, visits) > 0, visits.times, np.inf), visits.firsts)
    # Every unit is known to have been sound from new until its first sound reading.
    units = np.append(np.arange(len(visits.names)), visits.units)
    times = np.append(np.zeros(len(visits.names)), visits.times)
    sections = cut_sections(units, times, np.zeros(len(times)), crossed)
    failed = sections.failed_share(np.ones((1, len(visits.names))))[0]
    return sections.times * data.frame.duration, 1 - failed


def disagreement(fitted: FeatureModel, data: Scaled, curve: ReliabilityCurve) -> list[str]:
    """A warning if the share of units seen to pass a limit is hard to reconcile with the curve's band."""
    if (observed := observed_survival(fitted, data)) is None:
        return []
    until = np.median(data.times[data.lasts]) * data.frame.duration
    place = max(int(np.searchsorted(observed[0], until * (1 + 1e-9))) - 1, 0)
    time, share = observed[0][place], observed[1][place]
    nearest = float(np.clip(share, *curve.band(time))[0])
    count = len(data.names)
    if abs(share - nearest) <= ndtri(0.95) * np.sqrt(nearest * (1 - nearest) / count) + 0.5 / count:
        return []
    return [
        f"{fitted.name}: {100 * (1 - share):.0f} % of units were read beyond a limit by time {time:g}, "
        f"but the model gives {100 * curve.failure(time)[0]:.0f} %. Distrust it, unless measurement error "
        "explains the gap."
    ]
