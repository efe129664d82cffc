"""The remaining life of each measured unit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.core.stress import Stress
from wearline.wear.cautions import outside
from wearline.wear.families import FAMILIES
from wearline.wear.model import FeatureModel, WearModel, time_to_reach
from wearline.wear.readings import Feature, naming
from wearline.wear.scaled import Scaled, scale_into

_CELLS = 20_000  # draws by fitted units; the more units were fitted, the less the draws differ
_BATCH = 2_000  # units at a time, which bounds the memory


@dataclass(frozen=True)
class RemainingLives:
    """For each unit, from its latest reading onward, at the use stress and with all features in series.

    Parameters
    ----------
    units : list of str
        The units' names, sorted.
    times : ndarray of shape (units,)
        The age at the latest reading.
    beyond_limit : ndarray of bool, shape (units,)
        Whether the latest reading is beyond a limit. Such a unit has no life left.
    limiting_feature : list of str
        The feature most likely to fail first.
    quantiles : ndarray of shape (probabilities, units)
        Of the remaining life, in the data's time unit; infinite where the limit may never be reached.
    failure : ndarray of shape (horizons, units)
        The chance of failing within each horizon.

    References
    ----------
    docs/wear.md, "Results".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.wear import Feature, fit_wear, remaining_lives
    >>> units, hours = np.repeat(["a", "b", "c"], 2), np.tile([0.0, 500.0], 3)
    >>> mm = np.array([0.30, 0.34, 0.31, 0.37, 0.32, 0.37])  # simulated
    >>> gap = Feature("gap", units, hours, mm, upper=0.46)
    >>> lives = remaining_lives(fit_wear([gap], draws=100), [gap])
    >>> lives.units, lives.times.tolist(), lives.quantiles.shape
    (['a', 'b', 'c'], [500.0, 500.0, 500.0], (3, 3))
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
) -> RemainingLives:
    """Forecast any units, each from its own readings and given that it is sound.

    The units need not be those that `model` was fitted to, and one reading will do. A unit's forecast does
    not depend on the others given with it. The distribution includes the uncertainty of the parameters.

    `mean_variance` knows no single unit's path, so it uses only a unit's age, its stress and whether it is
    beyond a limit.

    Parameters
    ----------
    model : WearModel
        A fitted or loaded model. Its limits count, not those of `features`.
    features : sequence of Feature
        Readings in the model's units of measure, matched to its features by name. A feature of which a unit
        has no reading adds nothing to that unit's risk.
    probabilities : sequence of float, default (0.05, 0.5, 0.95)
        The levels of the quantiles.
    horizons : sequence of float, optional
        Spans of time after the latest reading, for the chance of failure.
    stress : Stress, optional
        The stress that the model was fitted with. Only a model stored without its stress levels, by an
        earlier release, needs it; such a model cannot check its `use`.

    Returns
    -------
    RemainingLives
        One entry for each unit.

    Raises
    ------
    InputError
        If the model lacks a feature, a reading lacks the stress level that the model needs, or `stress`
        contradicts the model.

    References
    ----------
    docs/wear.md, "Results".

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
    pairs, scaled = _matching(model, features), []
    for own, feature in pairs:
        with naming(feature):
            scaled.append(scale_into(own.frame, feature, stress))
    if len({data.names.dtype.kind in "iuf" for data in scaled}) > 1:
        raise InputError("some features number their units and others name them", "Use one way in all")
    names = np.unique(np.concatenate([data.names for data in scaled]))
    latest = np.zeros(len(names))
    for feature in features:
        np.maximum.at(latest, np.searchsorted(names, feature.units), feature.times)
    places = [np.searchsorted(names, data.names) for data in scaled]

    batches = []
    for start in range(0, len(names), _BATCH):
        ages, forecasts = latest[start : start + _BATCH], []
        for (own, _), data, place in zip(pairs, scaled, places, strict=True):
            first, stop = np.searchsorted(place, [start, start + _BATCH])
            if first < stop:
                forecasts.append(_Forecast(own, data.part(first, stop), place[first:stop] - start, ages))
        batches.append(_in_series(forecasts, len(ages), probabilities, horizons, model.observed_until))
    beyond, limiting, quantiles, failure = (
        np.concatenate(part, axis=-1) for part in zip(*batches, strict=True)
    )
    return RemainingLives(list(map(str, names)), latest, beyond, limiting.tolist(), quantiles, failure)


def _matching(model: WearModel, features: Sequence[Feature]) -> list[tuple[FeatureModel, Feature]]:
    """Each feature with the model of its name, in the model's order."""
    known, given = [own.name for own in model.features], [feature.name for feature in features]
    if given == known:
        return list(zip(model.features, features, strict=True))
    listed = ", ".join(map(repr, known))
    if not given:
        raise InputError("there are no readings to forecast from", f"Give one or more of {listed}")
    for name in given:
        if name not in known:
            raise InputError(f"the model has no feature {name!r}", f"Use the names that it has: {listed}")
        if given.count(name) > 1 or known.count(name) > 1:
            raise InputError(f"several features are named {name!r}", "Give each feature a name of its own")
    return [(own, features[given.index(own.name)]) for own in model.features if own.name in given]


def _in_series(
    forecasts: list["_Forecast"],
    count: int,
    probabilities: Sequence[float],
    horizons: Sequence[float],
    usual: float,
) -> tuple[Flags, np.ndarray, Floats, Floats]:
    """For `count` units: whether each is beyond a limit, its limiting feature, quantiles and failure."""

    def by_feature(ahead: Floats) -> Floats:
        shares = np.zeros((len(forecasts), *ahead.shape))
        for share, forecast in zip(shares, forecasts, strict=True):
            share[:, forecast.place] = forecast.failure(ahead[:, forecast.place])
        return shares

    def failure(ahead: Floats) -> Floats:
        return 1 - np.prod(1 - by_feature(ahead), axis=0)

    everyone, beyond = np.ones(count), np.zeros(count, bool)
    for forecast in forecasts:
        beyond[forecast.place] |= forecast.beyond
    quantiles = time_to_reach(failure, np.outer([*probabilities, 0.25], everyone), usual)
    early = by_feature(np.clip(quantiles[-1:], 1e-6 * usual, 1e6 * usual))[:, 0]
    for share, forecast in zip(early, forecasts, strict=True):
        share[np.setdiff1d(np.arange(count), forecast.place)] = -1  # a feature that was not read cannot limit
    limiting = np.array([forecast.fitted.name for forecast in forecasts])[early.argmax(axis=0)]
    return beyond, limiting, quantiles[:-1], failure(np.outer(horizons, everyone))


class _Forecast:
    """One feature's chance of passing a limit, for each unit that has readings of it."""

    def __init__(self, fitted: FeatureModel, data: Scaled, place: Ints, latest: Floats) -> None:
        self.fitted, self.place, frame = fitted, place, fitted.frame
        self.beyond = outside(fitted, data.visits)[data.visits.lasts] > 0
        kept = np.clip(_CELLS // (fitted.unit_count or 1), 10, 300) / len(fitted.order)
        self.parts = []
        for fit in fitted.draws:
            rows = {key: value[: max(round(kept * len(fit)), 1)] for key, value in fit.rows.items()}
            own, speed = (
                FAMILIES[fit.family].given_unit(rows, data),
                frame.speed(rows["effect"], data.positions),
            )
            read = speed * data.times[data.lasts]
            before = [fitted.beyond(fit.family, own, read, side) for side in fitted.watched]
            self.parts.append(
                (
                    fit,
                    own,
                    np.maximum(speed * latest[place] / frame.duration, read),
                    frame.pace(rows["effect"]),
                    before,
                )
            )

    def failure(self, ahead: Floats) -> Floats:
        """By `ahead`, shaped (rows, units), after the unit's latest reading of any feature."""
        fresh, sound = np.zeros(ahead.shape), np.zeros(len(self.beyond))
        for fit, own, now, pace, before in self.parts:
            age = now + pace * ahead[:, None]
            for side, already in zip(self.fitted.watched, before, strict=True):
                added = np.maximum(self.fitted.beyond(fit.family, own, age, side) - already, 0)
                fresh += len(fit) * added.mean(axis=1)
            sound += len(fit) * (1 - np.sum(before, axis=0)).mean(axis=0)
        gone = self.beyond | (sound < 1e-9)
        return np.where(gone, 1.0, np.minimum(fresh / np.maximum(sound, 1e-9), 1.0))
