"""The remaining life of each measured unit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.wear.cautions import outside
from wearline.wear.families import FAMILIES
from wearline.wear.model import FeatureModel, WearModel, time_to_reach
from wearline.wear.readings import Feature, Stress
from wearline.wear.scaled import Scaled, scale

_CELLS = 20_000  # draws by units; the more units, the less the draws differ


@dataclass(frozen=True)
class RemainingLives:
    """For each unit, from its latest reading onward, at the use stress and with all features in series."""

    units: list[str]
    times: Floats  # of the latest reading
    beyond_limit: Flags  # at the latest reading; such a unit has no life left
    limiting_feature: list[str]
    quantiles: Floats  # (probabilities, units); infinite where the limit may never be reached
    failure: Floats  # (horizons, units)


def remaining_lives(
    model: WearModel,
    features: Sequence[Feature],
    probabilities: Sequence[float] = (0.05, 0.5, 0.95),
    horizons: Sequence[float] = (),
    stress: Stress | None = None,
) -> RemainingLives:
    """Forecast the units that `model` was fitted to, each from its own readings and given that it is sound.

    The distribution includes the uncertainty of the parameters.
    """
    scaled = [scale(feature, stress) for feature in features]
    names = np.unique(np.concatenate([data.names for data in scaled]))
    places, latest = [np.searchsorted(names, data.names) for data in scaled], np.zeros(len(names))
    for feature in features:
        np.maximum.at(latest, np.searchsorted(names, feature.units), feature.times)
    forecasts = [
        _Forecast(fitted, data, latest[place])
        for fitted, data, place in zip(model.features, scaled, places, strict=True)
    ]

    def by_feature(ahead: Floats) -> Floats:
        shares = np.zeros((len(forecasts), *ahead.shape))
        for share, forecast, place in zip(shares, forecasts, places, strict=True):
            share[:, place] = forecast.failure(ahead[:, place])
        return shares

    def failure(ahead: Floats) -> Floats:
        return 1 - np.prod(1 - by_feature(ahead), axis=0)

    everyone, beyond = np.ones(len(names)), np.zeros(len(names), bool)
    for forecast, place in zip(forecasts, places, strict=True):
        beyond[place] |= forecast.beyond
    quantiles = time_to_reach(failure, np.outer([*probabilities, 0.25], everyone), model.observed_until)
    early = np.clip(quantiles[-1:], 1e-6 * model.observed_until, 1e6 * model.observed_until)
    limiting = [model.features[place].name for place in by_feature(early)[:, 0].argmax(axis=0)]
    by_horizon = failure(np.outer(horizons, everyone))
    return RemainingLives(list(map(str, names)), latest, beyond, limiting, quantiles[:-1], by_horizon)


class _Forecast:
    """One feature's chance of passing a limit, for each unit that has readings of it."""

    def __init__(self, fitted: FeatureModel, data: Scaled, latest: Floats) -> None:
        self.fitted, frame = fitted, fitted.frame
        self.beyond = outside(fitted, data.visits)[data.visits.lasts] > 0
        kept = np.clip(_CELLS // len(data.names), 10, 300) / len(fitted.order)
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
                    np.maximum(speed * latest / frame.duration, read),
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
