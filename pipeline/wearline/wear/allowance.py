"""How much a feature's intervals allow for the model's form."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wearline.wear.backtest import LARGEST_ERROR, Backtest, HeldOutForecast, Split, needed_reach
from wearline.wear.estimators.base import FIT_ERRORS
from wearline.wear.model import ParameterSet
from wearline.wear.scaled import Frame, Scaled
from wearline.wear.selection import FittedCandidate

_ASSUMED = np.log(1.5)  # the error where the data are too short for a backtest
# A unit read twice needs less: the part of its rate that may not last already counts as the gauge's error.
_ASSUMED_OF_TEARDOWN = np.log(1.25)
# A chosen model's error has two more parts.
_UNSEEN = np.log(1.1)  # no backtest sees what wear has yet to do
_PER_LOSS = 1.5  # forecasts that miss widely cannot rule out an error of this many times their loss
# The standard deviation of a stress law's error, as a share of the log acceleration beyond the tested levels.
_LAW_ERROR = 0.12
_DRAWS = 100  # of each early fit, enough for a median and a spread
_MOST_SHOWN = 80  # units in the backtest's chart


def allowance(
    chosen: FittedCandidate, data: Scaled, splits: list[Split], named: bool, random: np.random.Generator
) -> Backtest:
    """The backtest of the chosen model, or what is assumed in its place.

    Without one, whoever names a model vouches for the population's form, and whoever states the gauge's
    error of a before-and-after test has said what part of a unit's rate does not last.
    """
    ends = data.ages(chosen.estimator.best["effect"])[0, data.lasts]
    since = float(np.quantile(ends, 0.75) if data.followed else ends.max())
    untested = Backtest(since=since, needed_reach=needed_reach(data))
    forecasts = []
    for split in splits:
        with suppress(*FIT_ERRORS):
            early = chosen.spec.fit(split.early)
            forecasts.append(
                HeldOutForecast(split, early.family, early.draw(_DRAWS, random)[0], early.data.frame)
            )
    if not forecasts:
        teardown = _ASSUMED_OF_TEARDOWN if data.gauge_sd is None else 0.0
        unit_error = teardown if data.visits.counts.max() == 2 else _ASSUMED
        return replace(untested, error=0.0 if named else _ASSUMED, unit_error=unit_error)

    loss = np.mean([each.losses().mean() for each in forecasts]) if data.followed else 0.0
    further = [] if named else [_UNSEEN, _PER_LOSS * loss]
    error = min(math.hypot(max(each.least_error() for each in forecasts), *further), LARGEST_ERROR)
    deepest = forecasts[0].split
    levels = np.array([deepest.levels, *forecasts[0].ranges(error)])[:, -1]
    shown = data.frame.value(levels[:, :: 1 + levels.shape[1] // _MOST_SHOWN])
    shown[1:].sort(axis=0)  # readings may fall with wear
    return replace(
        untested,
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
    effect = fit.rows["effect"]
    nearest = np.clip(frame.use_position, 0, 1)
    reach = np.log(frame.speed(effect, frame.use_position) / frame.speed(effect, nearest))
    law_error = np.exp(_LAW_ERROR * reach * random.standard_normal(effect.shape))
    return replace(fit, rows=fit.rows | {"law_error": law_error})
