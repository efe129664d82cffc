"""How much a feature's intervals allow for the model's form."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wearline.wear.backtest import Backtest, HeldOutForecast, Split, needed_reach
from wearline.wear.estimators.base import FIT_ERRORS
from wearline.wear.model import ParameterSet
from wearline.wear.scaled import Frame, Scaled
from wearline.wear.selection import FittedCandidate

# The error where the data are too short for a backtest. A unit read twice needs less, as the part of its rate
# that may not last is already allowed for as an unknown error of the gauge.
_ASSUMED, _ASSUMED_OF_TEARDOWN = np.log(1.5), np.log(1.25)
# A chosen model's error has two more parts. No backtest sees what wear has yet to do; and one whose
# forecasts miss widely, whatever the cause, cannot rule out an error of this many times its loss.
_UNSEEN, _PER_LOSS = np.log(1.1), 1.5
_LARGEST = 2.0
# The standard deviation of a stress law's error, as a share of the log acceleration beyond the tested levels.
_LAW_ERROR = 0.12
_DRAWS = 100
_MOST_SHOWN = 80


def allowance(
    chosen: FittedCandidate, data: Scaled, splits: list[Split], named: bool, random: np.random.Generator
) -> Backtest:
    """The backtest of the chosen model, or what is assumed in its place.

    Without one, whoever names a model vouches for the population's form, and whoever states the gauge's
    error of a before-and-after test has said what part of a unit's rate does not last.
    """
    ends = data.ages(chosen.estimator.best["effect"])[0, data.lasts]
    since = float(np.quantile(ends, 0.75) if data.followed else ends.max())
    plain, forecasts = Backtest(since=since, needed_reach=needed_reach(data)), []
    for split in splits:
        with suppress(*FIT_ERRORS):
            early = chosen.spec.fit(split.early)
            forecasts.append(
                HeldOutForecast(split, early.family, early.draw(_DRAWS, random)[0], early.data.frame)
            )
    if not forecasts:
        teardown = _ASSUMED_OF_TEARDOWN if data.gauge_sd is None else 0.0
        unit_error = teardown if data.visits.counts.max() == 2 else _ASSUMED
        return replace(plain, error=0.0 if named else _ASSUMED, unit_error=unit_error)

    loss = np.mean([each.losses().mean() for each in forecasts]) if data.followed else 0.0
    doubts = [] if named else [_UNSEEN, _PER_LOSS * loss]
    error = min(math.hypot(max(each.least_error() for each in forecasts), *doubts), _LARGEST)
    deepest = forecasts[0].split
    levels = np.array([deepest.levels, *forecasts[0].ranges(error)])[:, -1]
    shown = data.frame.value(levels[:, :: 1 + levels.shape[1] // _MOST_SHOWN])
    shown[1:].sort(axis=0)  # readings may fall with wear
    return replace(
        plain,
        error=error,
        unit_error=error,
        reach=float(np.median(deepest.times[-1] / deepest.since)),
        unit_count=len(deepest.owners),
        reading_count=len(deepest.owners) + int(np.count_nonzero(np.diff(deepest.times, axis=0))),
        coverage=float(np.mean([each.coverage(0.0) for each in forecasts])),
        widened_coverage=float(np.mean([each.coverage(error) for each in forecasts])),
        forecasts=dict(zip(("observed", "lower", "median", "upper"), shown, strict=True)),
    )


def with_law_error(fit: ParameterSet, frame: Frame, random: np.random.Generator) -> ParameterSet:
    """Draws that allow for a stress law's form outside the tested levels, which nothing can test."""
    effect, nearest = fit.rows["effect"], np.clip(frame.use_position, 0, 1)
    reach = np.log(frame.speed(effect, frame.use_position) / frame.speed(effect, nearest))
    law_error = np.exp(_LAW_ERROR * reach * random.standard_normal(effect.shape))
    return replace(fit, rows=fit.rows | {"law_error": law_error})
