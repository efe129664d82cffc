"""Compare models by their backtest, their likelihood and the failures seen, and choose one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import softmax

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.wear import box_cox
from wearline.wear.backtest import HeldOutForecast, Split
from wearline.wear.candidates import NO_THIRD, ModelSpec
from wearline.wear.estimators import ESTIMATORS
from wearline.wear.estimators.base import FIT_ERRORS, Estimator
from wearline.wear.families import FAMILIES
from wearline.wear.families.processes import Process
from wearline.wear.lives import time_to_reach
from wearline.wear.observed import contradiction
from wearline.wear.scaled import Scaled

Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]  # items, their count and what is being done
_NEAR, _POSSIBLE = 2.0, 10.0  # differences in AICc: one that is no evidence, and one that is decisive
# Ratios of backtest losses. All units share the luck of one early fit, so a small one is no evidence.
_AS_GOOD, _PLAUSIBLE = 1.5, 3.0
_AS_GOOD_FOR_STEPS = 1.1  # stricter, as on any smooth readings a model of steps goes on to win by likelihood
# Of the draws: by likelihood, for the best forecaster, and for the plausible model with the shortest life.
_SHARES = (0.4, 0.3, 0.3)
# A path that levels off short of the limit forecasts readings well, but is the most hopeful claim of all. No
# model is chosen whose life is so many times that of a plausible one.
_STALLED = 30.0
_LEAST_WEIGHT = 0.02


@dataclass(frozen=True)
class Candidate:
    """A row of the comparison. The likelihood is that of each unit's later visits given its first."""

    model: str
    parameters: int | None = None
    log_likelihood: float | None = None
    aicc: float | None = None
    weight: float = 0.0  # its share of the draws
    problem: str | None = None  # why it was not compared
    family: str | None = None
    transform: float | None = None  # the Box–Cox power
    backtest_loss: float | None = None  # the CRPS of later readings, over their mean change
    contradiction: str | None = None  # what was seen that rules it out
    acceleration: float | None = None  # the speed at the highest tested stress over that in use
    median_life: float | None = None

    @property
    def label(self) -> str:
        scale = "" if self.transform is None else f" on the {box_cox.label(self.transform)} scale"
        shape = f" ({self.family})" if self.model == "mean_variance" and self.family else ""
        return f"`{self.model}`{shape}{scale}"


@dataclass(frozen=True, eq=False)
class FittedCandidate:
    """A model that could be fitted."""

    spec: ModelSpec
    estimator: Estimator
    row: Candidate
    losses: Floats | None  # of each unit in the backtest

    @property
    def is_process(self) -> bool:
        return isinstance(FAMILIES[self.estimator.family], Process)


@dataclass(frozen=True)
class Choice:
    entries: list[FittedCandidate]  # those with a share of the draws, the chosen one first
    reason: str
    candidates: list[Candidate]


def silently(items: Iterable[Any], count: int, description: str) -> Iterable[Any]:
    return items


def choose(
    data: Scaled, specs: list[ModelSpec], splits: list[Split], named: bool, progress: Progress = silently
) -> Choice:
    """Among the models that the failures allow and that forecast as well as any, the likeliest."""
    entries, refused = [], []
    for spec in progress(specs, len(specs), "Comparing models"):
        try:
            entries.append(_fit_candidate(spec, data, splits if len(specs) > 1 else []))
        except InputError as error:
            refused.append(Candidate(spec.model, problem=error.cause))
        except FIT_ERRORS as error:
            refused.append(Candidate(spec.model, problem=f"its fit failed ({error})"))
    if not entries:
        raise InputError(f"no model could be fitted: {refused[0].problem}", "Check the readings for mistakes")
    if not named:
        tried = {spec.model for spec in specs}
        untried = NO_THIRD if data.visits.counts.max() < 3 else "it makes no use of a unit's own readings"
        refused += [Candidate(name, problem=untried) for name in ESTIMATORS if name not in tried]

    scored = [entry for entry in entries if entry.row.aicc is not None] or entries[:1]
    allowed = [entry for entry in scored if not entry.row.contradiction] or scored
    best, cautious = _best_and_cautious(allowed)
    leaders = _best_forecasters([entry for entry in allowed if _life(entry) <= _STALLED * _life(cautious)])
    least = min(map(_aicc, leaders))
    near = [entry for entry in leaders if _aicc(entry) <= least + _NEAR]
    chosen = min(near, key=lambda entry: (entry.row.parameters, _aicc(entry)))
    weights = _weights(chosen, leaders, [best, cautious] if data.followed else [])
    rows = [replace(entry.row, weight=weights.get(entry, 0.0)) for entry in entries]
    rows.sort(key=lambda row: (row.problem is not None, row.backtest_loss or np.inf, row.aicc or np.inf))
    reason = (
        "It was asked for by name."
        if named and len(specs) == 1
        else _reason(data, chosen, leaders, allowed, scored)
    )
    shared = [replace(entry, row=replace(entry.row, weight=weight)) for entry, weight in weights.items()]
    return Choice(shared, reason, rows + list(dict.fromkeys(refused)))


def _fit_candidate(spec: ModelSpec, data: Scaled, splits: list[Split]) -> FittedCandidate:
    estimator = spec.fit(data)
    if not all(np.isfinite(value).all() for value in estimator.best.values()):
        raise InputError("its estimates are not finite", "Try another model")
    frame, count = estimator.data.frame, estimator.parameter_count + spec.fits_power
    row = Candidate(
        spec.model,
        count,
        family=estimator.family,
        transform=frame.power,
        contradiction=contradiction(estimator),
        median_life=_median_life(estimator),
    )
    if frame.law:
        row = replace(row, acceleration=1 / frame.speed(estimator.best["effect"], frame.use_position).item())
    if not np.isfinite(likelihood := log_likelihood(estimator)):
        problem = "it allows no scatter about a path, so it has no likelihood here"
        return FittedCandidate(spec, estimator, replace(row, problem=problem), None)
    scored = len(data.visits.later) or len(data.visits.times)
    penalty = 2 * count + 2 * count * (count + 1) / max(scored - count - 1, 1)
    losses = _losses(spec, splits)
    loss = None if losses is None else float(losses.mean())
    row = replace(row, log_likelihood=likelihood, aicc=penalty - 2 * likelihood, backtest_loss=loss)
    return FittedCandidate(spec, estimator, row, losses)


def _median_life(estimator: Estimator) -> float | None:
    best, data = estimator.best, estimator.data
    if not np.isfinite(data.ceiling):
        return None

    def failure(ages: Floats) -> Floats:
        return FAMILIES[estimator.family].beyond(best, ages, data.ceiling, True)[0]

    return (time_to_reach(failure, np.array([0.5]), 1.0) / data.frame.pace(best["effect"])).item()


def log_likelihood(estimator: Estimator) -> float:
    """In the data's own units."""
    visits = estimator.data.visits
    levels = visits.levels[visits.later] if len(visits.later) else visits.levels
    return estimator.log_likelihood() + float(visits.frame.log_slope(levels).sum())


def _losses(spec: ModelSpec, splits: list[Split]) -> Floats | None:
    """None unless the model can be fitted to the early readings."""
    losses = []
    for split in splits:
        try:
            early = spec.fit(split.early)
            losses.append(HeldOutForecast(split, early.family, early.best, early.data.frame).losses())
        except FIT_ERRORS:
            return None
    if not losses or not all(np.isfinite(each).all() for each in losses):
        return None
    return np.mean(losses, axis=0) if splits[0].early.followed else np.concatenate(losses)


def _best_forecasters(entries: list[FittedCandidate]) -> list[FittedCandidate]:
    """Those whose loss is within a standard error of being as good as the least, the best first."""
    tested = sorted(((e.losses, e) for e in entries if e.losses is not None), key=lambda pair: pair[0].mean())
    leaders = []
    for losses, entry in tested:
        behind = losses - (_AS_GOOD_FOR_STEPS if entry.is_process else _AS_GOOD) * tested[0][0]
        if behind.mean() <= behind.std() / np.sqrt(len(behind)):
            leaders.append(entry)
    return leaders or entries


def _aicc(entry: FittedCandidate) -> float:
    return entry.row.aicc or 0.0


def _life(entry: FittedCandidate) -> float:
    return entry.row.median_life or np.inf


def _best_and_cautious(entries: list[FittedCandidate]) -> tuple[FittedCandidate, FittedCandidate]:
    """The best by the backtest, or else by AICc; and of those not far behind, the shortest-lived."""
    if losses := {entry: entry.losses.mean() for entry in entries if entry.losses is not None}:
        best = min(losses, key=losses.__getitem__)
        plausible = [entry for entry, loss in losses.items() if loss <= _PLAUSIBLE * losses[best]]
    else:
        best = min(entries, key=_aicc)
        plausible = [entry for entry in entries if _aicc(entry) <= _aicc(best) + _POSSIBLE]
    return best, min([best, *plausible], key=_life)


def _weights(
    chosen: FittedCandidate, leaders: list[FittedCandidate], others: list[FittedCandidate]
) -> dict[FittedCandidate, float]:
    """Shares of the draws, the chosen entry's first: Akaike weights, and the rest of `_SHARES` for `others`.

    The likelihood of followed units mostly judges the scatter from one reading to the next, so it must not
    decide alone. That of a destructive test may.
    """
    akaike = zip(leaders, softmax([-_aicc(entry) / 2 for entry in leaders]), strict=True)
    odds = {chosen: 0.0} | {
        each: _SHARES[0] * odd for each, odd in akaike if odd >= _LEAST_WEIGHT or each is chosen
    }
    for entry, share in zip(others, _SHARES[1:], strict=False):
        odds[entry] = odds.get(entry, 0.0) + share
    return {entry: float(odd / sum(odds.values())) for entry, odd in odds.items()}


def _reason(
    data: Scaled,
    chosen: FittedCandidate,
    leaders: list[FittedCandidate],
    allowed: list[FittedCandidate],
    scored: list[FittedCandidate],
) -> str:
    if len(scored) == 1:
        if data.visits.counts.max() > 2:
            return "It is the only model that these readings support."
        if chosen.row.model == "moments":
            return f"It assumes that a fast unit stays fast, which is the cautious choice: {NO_THIRD}."
        return "Most units were read only once, so only the spread of readings at each time can be modelled."
    likeliest = "it is the simplest within 2 of the lowest AICc"
    if chosen.losses is None:
        reason = f"The data are too short for a backtest. Of {len(allowed)} models, {likeliest}."
    elif len(leaders) == 1:
        reason = f"Of {len(allowed)} models, it forecast later readings from earlier ones clearly best."
    else:
        reason = (
            f"Of {len(allowed)} models, {len(leaders)} forecast later readings from earlier ones about "
            f"equally well, and of those {likeliest}."
        )
    if any((entry.row.backtest_loss or np.inf) < (leaders[0].row.backtest_loss or 0.0) for entry in allowed):
        reason += (
            " That leaves aside models in which wear all but stops, as the data cannot show that it will."
        )
    if ruled_out := len(scored) - len(allowed):
        reason += f" The failures and wear that were seen rule out {ruled_out} more."
    return reason
