"""What a reader must know before trusting a feature's fit."""

from collections.abc import Iterator

import numpy as np
from scipy.special import stdtr

from wearline.core.curve import ReliabilityCurve
from wearline.core.notices import Notice, critical, note, roughly, significant, warning
from wearline.wear.backtest import Backtest
from wearline.wear.candidates import ModelSpec
from wearline.wear.estimators import ESTIMATORS, MIXED
from wearline.wear.estimators.base import Estimator
from wearline.wear.estimators.moments import SampleMoments
from wearline.wear.lives import reliable_life
from wearline.wear.model import FeatureModel
from wearline.wear.selection import FittedCandidate

_POOR = np.log(2.5)  # a backtest's error
_DISAGREE = 2.0  # a ratio of accelerations
_FEW_UNITS = 5
_FEW_DRAWS = 100  # effective ones; fewer leave only a handful in each tail
_FAR = 2.0  # times the length of the data
_MATTERS = 0.01  # a share of units beyond the unwatched limit
_BEYOND_WHEN_NEW = 0.05  # a share of units that hints at a wrong limit
_LATE_START = 0.05  # of the data's length; a later first reading is not that of a new unit
_CORRELATED = 0.01  # one-sided p-value
_CLEAR_GAIN = 3.0  # in log-likelihood, for one more parameter: p is under 0.01
_NO_WEAR = 1e-6  # the speed in use, over that at the highest tested stress
_NEVER_FAILING = 1e-4  # a share of units, below which an infinite mean is a mere formality


def fit_notices(
    fitted: FeatureModel, chosen: FittedCandidate, toward: str, effective: float
) -> Iterator[Notice]:
    """On the fit itself. `toward` is the side that the mean moves to."""
    estimator = chosen.estimator
    data = estimator.data
    if chosen.row.contradiction:
        others = (
            "Try `model: auto`" if len(fitted.candidates) == 1 else "They contradict every model compared"
        )
        finding = "the data contradict the model"
        text = f"{finding}: {chosen.row.contradiction}. Do not rely on its results. {others}."
        yield critical("wear_model_contradicted", text, f"{finding}. Do not rely on its results.")
    if fitted.backtest.error >= _POOR:
        yield warning(
            "poor_backtest",
            "the early readings forecast the later ones poorly, so little is known of what lies beyond the "
            "data. Go by the lower limits, not the estimates; a later inspection would narrow them.",
        )
    if len(data.names) == 1:
        text = "only one unit was measured, so the results say nothing on how units differ."
        yield warning("one_unit_measured", text)
    elif len(data.names) < _FEW_UNITS:
        rest = "units were measured. Go by the interval; more would narrow it."
        yield warning("few_units_measured", f"only {len(data.names)} {rest}", f"under {_FEW_UNITS} {rest}")
    for source in estimator.zero_variances():
        yield warning(
            "zero_variance",
            f"the variance of the {source} is estimated as zero. Unless that is so by definition, the "
            "data are too few or too coarse to show it, and the results may be too sure.",
        )
    if toward not in fitted.limits:
        text = f"the readings move away from the only limit, the {fitted.watched[0]} one. Check its side."
        yield warning("moving_away_from_limit", text)
    if (at_start := float(fitted.failure(0.0)[0])) > _BEYOND_WHEN_NEW:
        gist = "units would be beyond a limit when new."
        text = f"{100 * at_start:.0f} % of {gist} Check the limits."
        yield warning("beyond_limit_when_new", text, gist, at_start)
    if np.quantile(data.times[data.firsts], 0.25) > _LATE_START and len(data.visits.later):
        text = "few units were read when new, so their start is extrapolated. If it is known, set `start`."
        yield warning("start_extrapolated", text)
    if effective < _FEW_DRAWS:
        text = "the parameters are so loosely determined that the intervals are rough. Measure more units."
        yield warning("few_effective_draws", text)
    if estimator.at_bound():
        text = "the path's curvature or the effect of stress is at the end of its range. Try another model."
        yield warning("wear_parameter_at_bound", text)
    if isinstance(estimator, SampleMoments):
        yield from _teardown_assumptions(estimator)
    if fitted.model in MIXED and len(data.names) > 1:
        yield from _common_rate(fitted.model, estimator)
    if data.frame.law:
        yield from _stress(fitted)


def _teardown_assumptions(estimator: SampleMoments) -> Iterator[Notice]:
    if unused := len(estimator.data.names) - len(estimator.starts):
        rest = "units were read only once, after time 0, and `moments` cannot use them."
        yield warning("units_read_once", f"{unused} of the {rest}", f"some {rest}")
    link, count = estimator.correlation()
    t_statistic = abs(link) * np.sqrt((count - 2) / max(1 - link**2, 1e-12))
    if count > 3 and stdtr(count - 2, -t_statistic) < _CORRELATED:
        text = (
            f"starts and rates have a correlation of {link:.2f}, but `moments` takes them as "
            "independent. Measurement error can do that; `linear` allows for it, given three visits."
        )
        yield warning("start_and_rate_correlated", text, "starts and rates are correlated.", abs(link))


def _common_rate(model: str, estimator: Estimator) -> Iterator[Notice]:
    mixed = MIXED[model]
    if ModelSpec(mixed).problem(estimator.data):
        text = f"`{model}` gives all units one wear rate. If fast units stay fast, it is too hopeful."
        yield warning("common_rate_untested", text)
    elif ESTIMATORS[mixed](estimator.data).log_likelihood() - estimator.log_likelihood() > _CLEAR_GAIN:
        yield warning(
            "wear_rates_differ",
            f"units clearly differ in wear rate, but `{model}` gives them all one, so it "
            f"understates early failures. Use `{mixed}`.",
        )


def _stress(fitted: FeatureModel) -> Iterator[Notice]:
    frame = fitted.frame
    effect = fitted.estimate.rows["effect"]
    speed = frame.speed(effect, frame.use_position).item()
    if frame.law == "linear" and speed < _NO_WEAR:
        text = "the linear stress law leaves no wear at the use level, so its results are void. Try `power`."
        yield critical("no_wear_at_use_stress", text)
    elif not 0 <= frame.use_position <= 1:
        law = "Arrhenius" if frame.law == "arrhenius" else frame.law
        text = f"the use stress lies outside the tested levels, so the results rest on the {law} law."
        yield warning("use_stress_untested", text)
    if effect.item() < 0:
        text = "wear is estimated to be slower at higher stress. Check the stress column."
        yield warning("stress_slows_wear", text)
    compared = {
        f"{row.label}{' (ruled out)' if row.contradiction else ''} at {roughly(factor)}": factor
        for row in fitted.candidates
        if (factor := row.acceleration)
    }
    if compared and max(compared.values()) > _DISAGREE * min(compared.values()):
        least, *_, most = sorted(compared, key=compared.__getitem__)
        finding = "the models disagree on the effect of stress."
        remedy = "A longer test at the lowest level would help."
        text = (
            f"{finding} The chosen one puts the highest tested level at {roughly(1 / speed)} times the speed "
            f"in use; {least} and {most}. {remedy}"
        )
        yield warning("accelerations_disagree", text, f"{finding} {remedy}")


def unwatched_side(fitted: FeatureModel, until: float) -> Iterator[Notice]:
    """A warning if the limit that does not count would fail a notable share of units by `until`."""
    for side in sorted(set(fitted.limits) - set(fitted.watched)):
        shares = 100 * fitted.failure(np.linspace(0, until, 41), [side])
        if shares.max() > 100 * _MATTERS:
            text = f"the unwatched {side} limit matters: {shares[0]:.0f} % of units are beyond it when new"
            if shares.max() > shares[0] + 1:
                text += f", and up to {shares.max():.0f} % by time {until:g}"
            text += ". Set `two_sided: true` to count both limits."
            notice = warning("unwatched_limit", text, "the unwatched limit matters.", shares.max())
            yield notice.about(fitted.name)


def extrapolation(
    curve: ReliabilityCurve, latest: float, levels: list[float], remaining: list[float]
) -> Iterator[Notice]:
    """Name the answers, and count the units' remaining lives, that lie far beyond the data's end."""
    lives = {"the median life": 0.5} | {f"the life at reliability {level:g}": level for level in levels}
    answers = {"the reliability": latest}
    answers |= {name: significant(reliable_life(curve, level).value) for name, level in lives.items()}
    reach = _FAR * curve.observed_until
    far = [f"{name} (time {time:.12g})" for name, time in answers.items() if reach < time < np.inf]
    if count := sum(life > reach for life in remaining):
        far.append(f"the remaining life of {count} of the units")
    if far:
        yield warning(
            "wear_extrapolated",
            f"The data end at time {roughly(curve.observed_until, 4)}. These answers lie far beyond that, "
            f"and rest on the model's form: {'; '.join(far)}. A later inspection would test it.",
        )


def infinite_mean(never_failing: float, horizon: float) -> Iterator[Notice]:
    if never_failing > _NEVER_FAILING:
        share = "over 99" if never_failing > 0.99 else f"{100 * never_failing:.2g}"
        yield note(
            "infinite_mean_life",
            f"The model leaves {share} % of units never reaching a limit, so the true mean life is "
            f"infinite. Use the median, or the mean up to {horizon:.12g}.",
        )


def backtest_statement(fitted: FeatureModel) -> str:
    return f"{_evidence(fitted)} {_allowance(fitted.backtest)}"


def assumed_forms(features: list[FeatureModel]) -> Iterator[Notice]:
    """What stands in for a backtest, once for all features that it is true of."""
    names: dict[str, list[str]] = {}
    for fitted in features:
        if fitted.backtest.reach is None:
            names.setdefault(f"{_too_short(fitted)} {_allowance(fitted.backtest)}", []).append(fitted.name)
    for text, some in names.items():
        yield warning("no_backtest", f"{', '.join(some)}: the data are {text}")


def _too_short(fitted: FeatureModel) -> str:
    straight = fitted.estimate.family.endswith("linear") and not fitted.estimate.frame
    form = "wear is assumed to go on in a straight line" if straight else "the model's form is assumed"
    return f"too short for a backtest, which needs readings at four times, so {form}."


def _evidence(fitted: FeatureModel) -> str:
    found = fitted.backtest
    if found.reach is None or found.coverage is None:
        return f"The data are {_too_short(fitted)}"
    text = (
        f"Fitted to the early readings alone, the model forecast {found.reading_count} later ones at up to "
        f"{found.reach:.1f} times the age that it had seen, and {100 * found.coverage:.0f} % of them fell "
        "within its own 5–95 % ranges."
    )
    if found.needed_reach and found.needed_reach > found.reach:
        text += f" A straight line meets the limit at {found.needed_reach:,.1f} times the data's length."
    return text


def _allowance(found: Backtest) -> str:
    who = "The intervals allow" if found.error else "Each unit's forecast allows"
    if not found.unit_error:
        who = "The population's band, but no unit's forecast, allows"
    if not (error := found.unit_error or found.error):
        return "The intervals are the model's own, and are not widened."
    shortest, longest = found.life_factors(error)
    return (
        f"{who} for the form being wrong: a remaining life as long as the data may really be "
        f"{shortest:.2f} to {longest:.2f} times the model's, and a longer one further off."
    )
