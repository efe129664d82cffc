"""Why a unit's forecast is what it is: how the forecast has moved, and the sensors and index behind it."""

import numpy as np

from wearline.core.arrays import Floats, Ints, rounded
from wearline.health.histories import Histories
from wearline.results.common import Numbers
from wearline.results.fleets import Fan, PastForecasts, UnitEvidence
from wearline.rul.distribution import LEVELS, Distributions
from wearline.rul.levels import Levels
from wearline.rul.model import FleetModel, Forecast

_MOST_CUTS = 10
_FEWEST_CUTS = 4
_REPLAYED_ROWS = 3_000_000  # a few seconds' work; longer histories are cut in fewer places
_CROWDING = 1.5  # above 1, cuts lie closer towards the present, where the news is
_QUANTILES = (0.05, 0.5, 0.95)
_DENSITY = slice(10, 71, 2)  # the stored quantiles from 0.1 % to 99.9 %


def cuts_for(counts: Ints) -> int:
    """How many forecasts to make of each of these histories."""
    return int(np.clip(_REPLAYED_ROWS // counts.sum(), _FEWEST_CUTS, _MOST_CUTS))


def unit_evidence(levels: Levels, cuts: int, histories: Histories) -> list[UnitEvidence]:
    model = levels.model
    live = levels.model.live_sensors
    shares = 1 - np.linspace(1, 0, cuts + 1)[1:] ** _CROWDING
    replayed = [model.predict(_first_rows(histories, share)) for share in shares]
    now = replayed[-1]
    index = model.health_history(histories)
    sensors = levels.of_rows(histories)
    evidence: list[UnitEvidence] = []
    for unit, (start, count) in enumerate(zip(histories.starts, histories.counts, strict=True)):
        rows = slice(start, start + count)
        read = index.count[unit] > 0
        remaining = Distributions(now.remaining.quantiles[[unit]])
        evidence.append(
            {
                "past": _past(replayed, unit),
                "sensors": {
                    name: levels.line(histories.time[rows], sensors[rows], live.index(name))
                    for name in now.drivers[unit]
                },
                "index": [rounded(index.time[unit, read], 6), rounded(index.values[unit, read, 0], 3)],
                "ahead": _ahead(model, remaining, now.age[unit], index.values[unit, read, 0]),
                "density": _density(remaining),
            }
        )
    return evidence


def _first_rows(histories: Histories, share: float) -> Histories:
    """The raw rows are cut, not the conditioned ones, since cleaning may look ahead."""
    return histories.where(histories.position < share * histories.counts[histories.owner])


def _past(replayed: list[Forecast], unit: int) -> PastForecasts:
    ages, distinct = np.unique([each.age[unit] for each in replayed], return_index=True)
    remaining = Distributions(np.array([replayed[at].remaining.quantiles[unit] for at in distinct]))
    lower, median, upper = (remaining.quantile(level) for level in _QUANTILES)
    return {
        "time": ages.tolist(),
        "lower": rounded(lower, 7),
        "median": rounded(median, 7),
        "upper": rounded(upper, 7),
        "cut_off": (upper >= remaining.limit).tolist(),
    }


def _ahead(model: FleetModel, remaining: Distributions, age: float, index: Floats) -> Fan:
    """The paths from the last value of the index to its level at failure that the distribution implies.

    There are none from beyond that level, or to a life that is only a lower bound. If only the upper end of
    the interval is one, that edge stays level.
    """
    profile = model.preprocessor.index_profile
    fractions = np.linspace(0, 1, len(profile))
    floor = profile[-1]
    left = np.array([remaining.quantile(level)[0] for level in _QUANTILES])
    lives = age + left + 1e-9
    cut_off = left >= remaining.limit
    if cut_off[1] or not len(index) or index[-1] <= floor:
        return {"time": [], "lower": [], "median": [], "upper": []}
    ahead = np.unique(np.r_[np.linspace(age, lives[-1], 20), lives])
    now = index[-1]

    def path(life: float) -> Floats:
        above = np.interp(ahead / life, fractions, profile) - floor
        return floor + (now - floor) * above / max(above[0], 1e-9)

    longest = np.full(len(ahead), now) if cut_off[2] else path(lives[2])
    lower, median, upper = (
        rounded(row, 3) for row in np.sort([path(lives[0]), path(lives[1]), longest], axis=0)
    )
    return {"time": rounded(ahead, 6), "lower": lower, "median": median, "upper": upper}


def _density(remaining: Distributions) -> list[Numbers]:
    """Short of the cut, where the rest of the probability is heaped, and without a long, flat tail."""
    end = np.minimum(remaining.limit, 2 * remaining.quantile(0.95) - remaining.quantile(0.05))
    points = remaining.quantiles[0, _DENSITY]
    mass = np.diff(LEVELS[_DENSITY])
    kept = (np.diff(points) > 0) & (points[1:] < end)
    middles = (points[1:] + points[:-1]) / 2
    return [rounded(middles[kept], 4), rounded(mass[kept] / np.diff(points)[kept], 3)]
