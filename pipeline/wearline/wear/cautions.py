"""What a reader must know before trusting a feature's fit."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import stdtr

from wearline.core.remarks import about, critical, roughly, warning
from wearline.wear.candidates import Trial
from wearline.wear.estimators import ESTIMATORS, MIXED
from wearline.wear.estimators.base import Estimator
from wearline.wear.estimators.moments import Moments
from wearline.wear.model import FeatureModel
from wearline.wear.selection import Entry

_POOR = np.log(2.5)  # a backtest's error
_DISAGREE = 2.0  # a ratio of accelerations
_FEW_UNITS = 5
_FEW_DRAWS = 100
_FAR = 2.0  # times the length of the data
_MATTERS = 0.01  # a share of units


def fit_warnings(fitted: FeatureModel, chosen: Entry, toward: str, effective: float) -> Iterator[str]:
    """Sentences on the fit itself. `toward` is the side that the mean moves to."""
    estimator, data = chosen.estimator, chosen.estimator.data
    if chosen.row.contradiction:
        others = (
            "Try `model: auto`" if len(fitted.candidates) == 1 else "They contradict every model compared"
        )
        yield critical(
            f"the data contradict the model: {chosen.row.contradiction}. Do not rely on its results. "
            f"{others}.",
            "the data contradict the model. Do not rely on its results.",
        )
    if fitted.backtest.error >= _POOR:
        yield (
            "the early readings forecast the later ones poorly, so little is known of what lies beyond the "
            "data. Go by the lower limits, not the estimates; a later inspection would narrow them."
        )
    if len(data.names) == 1:
        yield "only one unit was measured, so the results say nothing on how units differ."
    elif len(data.names) < _FEW_UNITS:
        yield warning(
            f"only {len(data.names)} units were measured. Go by the interval; more would narrow it.",
            f"under {_FEW_UNITS} units were measured. Go by the interval; more would narrow it.",
        )
    for source in estimator.zero_variances():
        yield (
            f"the variance of the {source} is estimated as zero. Unless that is so by definition, the "
            "data are too few or too coarse to show it, and the results may be too sure."
        )
    if toward not in fitted.limits:
        yield f"the readings move away from the only limit, the {fitted.watched[0]} one. Check its side."
    if (at_start := float(fitted.failure(0.0)[0])) > 0.05:
        yield warning(
            f"{100 * at_start:.0f} % of units would be beyond a limit when new. Check the limits.",
            "units would be beyond a limit when new.",
            at_start,
        )
    if np.quantile(data.times[data.firsts], 0.25) > 0.05 and len(data.visits.later):
        yield "few units were read when new, so their start is extrapolated. If it is known, set `start`."
    if effective < _FEW_DRAWS:
        yield "the parameters are so loosely determined that the intervals are rough. Measure more units."
    if estimator.at_bound():
        yield "the path's curvature or the effect of stress is at the end of its range. Try another model."
    yield from _assumptions(fitted, estimator)
    if data.frame.law:
        yield from _stress(fitted)


def _assumptions(fitted: FeatureModel, estimator: Estimator) -> Iterator[str]:
    data, model = estimator.data, fitted.model
    if isinstance(estimator, Moments):
        if unused := len(data.names) - len(estimator.starts):
            yield warning(
                f"{unused} of the units were read only once, after time 0, and `moments` cannot use them.",
                "some units were read only once, after time 0, and `moments` cannot use them.",
            )
        link, count = estimator.correlation()
        if count > 3 and stdtr(count - 2, -abs(link) * np.sqrt((count - 2) / max(1 - link**2, 1e-12))) < 0.01:
            yield warning(
                f"starts and rates have a correlation of {link:.2f}, but `moments` takes them as "
                "independent. Measurement error can do that; `linear` allows for it, given three visits.",
                "starts and rates are correlated.",
                abs(link),
            )
    if model in MIXED and len(data.names) > 1:
        if Trial(MIXED[model]).problem(data):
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
        yield critical(
            "the linear stress law leaves no wear at the use level, so its results are void. Try `power`."
        )
    elif not 0 <= frame.use_position <= 1:
        law = "Arrhenius" if frame.law == "arrhenius" else frame.law
        yield f"the use stress lies outside the tested levels, so the results rest on the {law} law."
    if effect.item() < 0:
        yield "wear is estimated to be slower at higher stress. Check the stress column."
    compared = {
        f"{row.label}{' (ruled out)' * bool(row.contradiction)} at {roughly(factor)}": factor
        for row in fitted.candidates
        if (factor := row.acceleration)
    }
    if compared and max(compared.values()) > _DISAGREE * min(compared.values()):
        least, *_, most = sorted(compared, key=compared.__getitem__)
        yield warning(
            "the models disagree on the effect of stress. The chosen one puts the highest tested level at "
            f"{roughly(1 / speed)} times the speed in use; {least} and {most}. A longer test at the lowest "
            "level would help.",
            "the models disagree on the effect of stress. A longer test at the lowest level would help.",
        )


def unwatched_side(fitted: FeatureModel, until: float) -> list[str]:
    """A warning if the limit that does not count would fail a notable share of units by `until`."""
    sentences = []
    for side in sorted(set(fitted.limits) - set(fitted.watched)):
        shares = 100 * fitted.failure(np.linspace(0, until, 41), [side])
        if shares.max() > 100 * _MATTERS:
            later = f", and up to {shares.max():.0f} % by time {until:g}" * bool(shares.max() > shares[0] + 1)
            remedy = "Set `two_sided: true` to count both limits."
            text = f"the unwatched {side} limit matters: {shares[0]:.0f} % of units are beyond it when new"
            said = warning(f"{text}{later}. {remedy}", "the unwatched limit matters.", shares.max())
            sentences.append(about(fitted.name, said))
    return sentences


def extrapolation(answers: Mapping[str, float], remaining: list[float], observed_until: float) -> list[str]:
    """A warning that names the answers, and counts the units' remaining lives, far beyond the data."""
    reach = _FAR * observed_until
    far = [f"{name} (time {time:.12g})" for name, time in answers.items() if reach < time < np.inf]
    if count := sum(life > reach for life in remaining):
        far.append(f"the remaining life of {count} of the units")
    if not far:
        return []
    return [
        f"The data end at time {roughly(observed_until, 4)}. These answers lie far beyond that, and rest on "
        f"the model's form: {'; '.join(far)}. A later inspection would test it."
    ]
