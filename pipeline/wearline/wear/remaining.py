"""The remaining life of each measured unit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.core.notices import listed
from wearline.core.stress import Stress
from wearline.wear.forecast import UnitForecast
from wearline.wear.lives import grid_for, time_to_reach
from wearline.wear.model import FeatureModel, WearModel
from wearline.wear.readings import Feature, naming
from wearline.wear.scaled import scale_into
from wearline.wear.selection import Progress, silently

_BATCH = 200  # units at a time, which keeps the arrays in the processor's cache


@dataclass(frozen=True)
class RemainingLives:
    """For each unit, from its latest reading onward, at the use stress and with all features in series.

    Parameters
    ----------
    units, times
        The units' names, sorted, and their ages at the latest reading.
    beyond_limit : ndarray of bool
        Whether that reading is beyond a limit. Such a unit has no life left.
    limiting_feature : list of str
        The feature most likely to fail first.
    quantiles : ndarray of shape (probabilities, units)
        Of the remaining life, in the data's time unit; infinite where the limit may never be reached.
    failure : ndarray of shape (horizons, units)
        The chance of failing within each horizon.
    """

    units: list[str]
    times: Floats
    beyond_limit: Flags
    limiting_feature: list[str]
    quantiles: Floats
    failure: Floats


def remaining_lives(
    model: WearModel,
    features: Sequence[Feature],
    probabilities: Sequence[float] = (0.05, 0.5, 0.95),
    horizons: Sequence[float] = (),
    stress: Stress | None = None,
    progress: Progress = silently,
) -> RemainingLives:
    """Forecast any units, each from its own readings and given that it is sound.

    The units need not be those that `model` was fitted to, and one reading will do. A unit's forecast does
    not depend on the others given with it. The distribution includes the uncertainty of the parameters,
    the gauge's error and the backtest's. `mean_variance` knows no single unit's path, so it uses only a
    unit's age, its stress and whether it is beyond a limit.

    Parameters
    ----------
    features : sequence of Feature
        Readings in the model's units of measure, matched to its features by name. The model's limits count,
        not theirs. A feature of which a unit has no reading adds nothing to that unit's risk.
    probabilities, horizons : sequence of float
        The levels of the quantiles; and spans of time after the latest reading, for the chance of failure.
    stress : Stress, optional
        The stress that the model was fitted with; another is refused. Only a model stored without its stress
        levels, by an earlier release, needs it, and such a model cannot check its `use`.

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.wear import Feature, fit_wear, remaining_lives
    >>> units, hours = np.repeat(["a", "b", "c"], 2), np.tile([0.0, 500.0], 3)
    >>> mm = np.array([0.30, 0.34, 0.31, 0.37, 0.32, 0.37])  # simulated
    >>> gap = Feature("gap", units, hours, mm, upper=0.46)
    >>> model = fit_wear([gap], draws=100)
    >>> new = Feature("gap", np.array(["d", "d"]), np.array([0.0, 1000.0]), np.array([0.31, 0.41]))
    >>> remaining_lives(model, [new], probabilities=[0.5]).quantiles.round(-2).tolist()
    [[500.0]]
    """
    units = _Units(model, features, stress)
    starts = range(0, len(units.names), _BATCH)
    batches = [
        _in_series(units.forecasts(start, start + _BATCH), probabilities, horizons, model.observed_until)
        for start in progress(starts, len(starts), "Forecasting units")
    ]
    beyond, limiting, quantiles, failure = (
        np.concatenate(part, axis=-1) for part in zip(*batches, strict=True)
    )
    return RemainingLives(units.names, units.latest, beyond, limiting.tolist(), quantiles, failure)


def unit_curve(
    model: WearModel, features: Sequence[Feature], unit: str, stress: Stress | None = None
) -> ReliabilityCurve:
    """One unit's own reliability, on the time since its latest reading and with all features in series.

    The arguments are as for `remaining_lives`. The estimate is the chance that it gives, which is the mean of
    the draws. For a unit that is beyond a limit it is 0 throughout.
    """
    units = _Units(model, features, stress)
    if unit not in units.names:
        raise InputError(f"no unit is named {unit!r}", f"Choose from: {listed(units.names, 20, str)}")
    place = units.names.index(unit)
    forecasts = units.forecasts(place, place + 1)
    count = len(model.features[0].order)

    def failure(ahead: Floats) -> Floats:
        return 1 - np.prod([1 - forecast.failure(ahead[:, None])[:, 0] for forecast in forecasts], axis=0)

    grid = grid_for(failure, model.observed_until)
    survival = np.prod([1 - forecast.draws(grid, count) for forecast in forecasts], axis=0)
    tested = max(model.observed_until - units.latest[place], 0.0)
    return ReliabilityCurve.from_failure(grid, failure(grid), 1 - survival, tested)


class _Units:
    """The units that any feature has readings of, in the order of their names."""

    def __init__(self, model: WearModel, features: Sequence[Feature], stress: Stress | None) -> None:
        pairs = _matching(model, features)
        scaled = []
        for own, feature in pairs:
            with naming(feature):
                scaled.append(scale_into(own.frame, feature, stress))
        if len({data.names.dtype.kind in "iuf" for data in scaled}) > 1:
            raise InputError("some features number their units and others name them", "Use one way in all")
        names = np.unique(np.concatenate([data.names for data in scaled]))
        self.features = []
        lasts = np.zeros((len(pairs), len(names)))
        for (own, feature), data, last in zip(pairs, scaled, lasts, strict=True):
            np.maximum.at(last, np.searchsorted(names, feature.units), feature.times)
            self.features.append((own, data, np.searchsorted(names, data.names), last))
        self.names = list(map(str, names))
        self.latest = lasts.max(axis=0)

    def forecasts(self, start: int, stop: int) -> list[UnitForecast]:
        """Of the units from `start` up to `stop`, one for each feature that any of them has."""
        forecasts = []
        for own, data, places, last in self.features:
            first, end = np.searchsorted(places, [start, stop])
            if len(place := places[first:end]):
                unread = self.latest[place] - last[place]
                some = data.only((first <= data.units) & (data.units < end))
                forecasts.append(UnitForecast(own, some, place - start, unread))
        return forecasts


def _matching(model: WearModel, features: Sequence[Feature]) -> list[tuple[FeatureModel, Feature]]:
    """Each feature with the model of its name, in the model's order."""
    known = [own.name for own in model.features]
    given = [feature.name for feature in features]
    if given == known:
        return list(zip(model.features, features, strict=True))
    if not given:
        raise InputError("there are no readings to forecast from", f"Give one or more of {listed(known, 20)}")
    for name in given:
        if name not in known:
            raise InputError(
                f"the model has no feature {name!r}", f"Use the names that it has: {listed(known, 20)}"
            )
        if given.count(name) > 1 or known.count(name) > 1:
            raise InputError(f"several features are named {name!r}", "Give each feature a name of its own")
    return [(own, features[given.index(own.name)]) for own in model.features if own.name in given]


def _in_series(
    forecasts: list[UnitForecast],
    probabilities: Sequence[float],
    horizons: Sequence[float],
    usual: float,
) -> tuple[Flags, np.ndarray, Floats, Floats]:
    """Whether each unit is beyond a limit, its limiting feature, its quantiles and its chance of failure."""
    count = 1 + max(forecast.place[-1] for forecast in forecasts)

    def by_feature(ahead: Floats) -> Floats:
        shares = np.zeros((len(forecasts), *ahead.shape))
        for share, forecast in zip(shares, forecasts, strict=True):
            share[:, forecast.place] = forecast.failure(ahead[:, forecast.place])
        return shares

    def failure(ahead: Floats) -> Floats:
        return 1 - np.prod(1 - by_feature(ahead), axis=0)

    everyone = np.ones(count)
    beyond = np.zeros(count, bool)
    for forecast in forecasts:
        beyond[forecast.place] |= forecast.beyond
    shares, rows = np.unique([*probabilities, 0.25], return_inverse=True)
    quantiles = time_to_reach(failure, np.outer(shares, everyone), usual)[rows]
    early = by_feature(np.clip(quantiles[-1:], 1e-6 * usual, 1e6 * usual))[:, 0]
    for share, forecast in zip(early, forecasts, strict=True):
        share[np.setdiff1d(np.arange(count), forecast.place)] = -1  # a feature that was not read cannot limit
    limiting = np.array([forecast.fitted.name for forecast in forecasts])[early.argmax(axis=0)]
    return beyond, limiting, quantiles[:-1], failure(np.outer(horizons, everyone))
