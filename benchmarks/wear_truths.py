"""How `auto` covers populations and units on simulated wear, most of it of forms that no model here has.

Twelve units are read nine times, up to about half of their life. True lives come from the simulated paths.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from benchmarks.measure import Row
from benchmarks.wear_coverage import LEVELS, PUBLISHED_SEED
from wearline.wear import Feature, fit_wear, remaining_lives
from wearline.wear.readings import only
from wearline.wear.screening import spikes

_UNITS, _LIMIT, _END = 12, 16.0, 8
_TIMES = np.linspace(0, 80, 801)
_READ = np.arange(0, 10 * _END + 1, 10)


def _white(random, shape):
    return random.normal(0, 0.15, shape)


def _correlated(random, shape):
    """Each error is 0.8 of the last, plus a new one."""
    apart = np.abs(np.subtract.outer(*2 * [np.arange(shape[1])]))
    return random.multivariate_normal(np.zeros(shape[1]), 0.3**2 * 0.8**apart, shape[0])


def _outlying(random, shape):
    return _white(random, shape) + (random.random(shape) < 0.05) * random.normal(0, 3, shape)


@dataclass(frozen=True)
class Truth:
    """`wear(random, units)` is each unit's wear at `_TIMES`, before it is multiplied by a lognormal rate."""

    wear: Callable[[np.random.Generator, int], np.ndarray]
    errors: Callable[[np.random.Generator, tuple[int, int]], np.ndarray] = _white


def _straight(random, units):
    return _TIMES


def _knee(first, last):
    """The rate trebles at a time of each unit's own."""
    return lambda random, units: (
        0.7 * (_TIMES + 2 * np.maximum(_TIMES - random.uniform(first, last, (units, 1)), 0))
    )


TRUTHS = {
    "straight paths": Truth(_straight),
    "a gamma process": Truth(
        lambda random, units: random.gamma(0.8, 1 / 8, (units, len(_TIMES))).cumsum(axis=1),
        lambda random, shape: np.zeros(shape),
    ),
    "correlated errors": Truth(_straight, _correlated),
    "outliers": Truth(_straight, _outlying),
    "unequal curvature": Truth(
        lambda random, units: _TIMES * (1 + random.uniform(0, 0.1, (units, 1)) * _TIMES) * 0.7
    ),
    "slowing wear": Truth(lambda random, units: 0.4 * _TIMES + 2 * np.log1p(_TIMES)),
    "a knee that some units have reached": Truth(_knee(5, 11)),
    "a knee that none has reached": Truth(_knee(9, 13)),
}


def _paths(truth: Truth, units: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The true paths, and when each reaches the limit."""
    paths = random.normal(1, 0.2, (units, 1)) + random.lognormal(0, 0.2, (units, 1)) * truth.wear(
        random, units
    )
    return paths, np.array([np.interp(_LIMIT, path, _TIMES) for path in paths])


def score(name: str, repeats: int, seed: int = 0) -> np.ndarray:
    """The shares of bands that hold R(t), of units inside their 5–95 % range and of those before it; and
    the median width of that range over the true remaining life."""
    truth, random, found = TRUTHS[name], np.random.default_rng(seed), []
    times = np.quantile(_paths(truth, 20_000, random)[1], np.subtract(1, LEVELS))
    for repeat in range(repeats):
        paths, lives = _paths(truth, _UNITS, random)
        values = paths[:, _READ] + truth.errors(random, (_UNITS, len(_READ)))
        units, ages = np.repeat(np.arange(_UNITS), len(_READ)), np.tile(_TIMES[_READ], _UNITS)
        feature = Feature("wear", units, ages, values.ravel(), upper=_LIMIT)
        feature = only(feature, ~spikes(feature))
        model = fit_wear([feature], draws=300, seed=repeat)
        lower, upper = model.features[0].curve([0, *times]).band(times)
        forecast = remaining_lives(model, [feature], (0.05, 0.95))
        sound = lives > _END
        (low, high), left = forecast.quantiles[:, sound], (lives - forecast.times)[sound]
        held, inside = (lower <= LEVELS) & (upper >= LEVELS), (low <= left) & (left <= high)
        found.append([held.mean(), inside.mean(), np.mean(left < low), np.median((high - low) / left)])
    return np.append(np.mean(found, axis=0)[:3], np.median(found, axis=0)[3])


def measure() -> Iterator[Row]:
    for name in TRUTHS:
        band, inside, early, width = score(name, 40, PUBLISHED_SEED)
        yield Row(f"`auto` on {name}: 90 % band holds R(t)", 100 * band, "%", 80, detail="simulated")
        detail = f"simulated; {100 * early:.0f} % early; median width {width:.2f} of the remaining life"
        yield Row(f"`auto` on {name}: 5–95 % range holds a unit's life", 100 * inside, "%", 80, detail=detail)
