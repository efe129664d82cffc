"""How often the 90 % band of a wear study holds the true reliability, on simulated tests of 6 and 30 units.

The truth comes from each generating model by quadrature with scipy.stats, not from Wearline's formulas.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, stats

from benchmarks.measure import Row
from wearline.wear import Feature, Stress, fit_wear, remaining_lives
from wearline.wear.model import in_series

LEVELS = (0.99, 0.9, 0.5)
PUBLISHED_SEED = 1000  # of the tables in the docs; no test uses it, and no constant was set with it
_SHARES = (np.arange(400) + 0.5) / 400  # of units, for averaging over their rates


@dataclass(frozen=True)
class Case:
    """`simulate(random, ages)` gives readings for a (units, visits) array of ages at the use stress."""

    model: str
    simulate: Callable[[np.random.Generator, np.ndarray], np.ndarray]
    failure: Callable[[float], float]
    visits: tuple[float, ...] = (0, 1, 2, 3, 4, 5, 6)
    destructive: bool = False
    stress: Stress | None = None


def _paths(bend, noise, link=0.0):
    """Start N(1, 0.3²) and rate N(1, 0.2²), against the limit 10."""

    def simulate(random, ages):
        first, second = random.standard_normal((2, len(ages), 1))
        rate = 1 + 0.2 * (link * first + np.sqrt(1 - link**2) * second)
        return 1 + 0.3 * first + rate * bend(ages) + noise * random.standard_normal(ages.shape)

    def failure(time):
        reach = bend(time)
        return stats.norm.sf(10, 1 + reach, np.sqrt(0.09 + 0.12 * link * reach + 0.04 * reach**2))

    return simulate, failure


def _lognormal(bend, spread=0.0):
    """Start N(1, 0.3²), wear at age 6 lognormal about 6, and `bend(age, z)` for a standard normal z."""

    def simulate(random, ages):
        start, rate, own = random.standard_normal((3, len(ages), 1))
        wear = 6 * np.exp(0.25 * rate) * bend(ages / 6, spread * own)
        return 1 + 0.3 * start + wear + 0.1 * random.standard_normal(ages.shape)

    scores = stats.norm.ppf(_SHARES)

    def failure(time):
        needed = (9 - 0.3 * scores[:, None]) / (6 * bend(time / 6, spread * scores))
        return stats.lognorm.sf(needed, 0.25).mean()

    return simulate, failure


def _walk(steps):
    return lambda random, ages: np.cumsum(steps(random, np.diff(ages, prepend=0)), axis=1)


def _wiener(spread, power=1.0):
    def steps(random, spans):
        return random.normal(random.normal(1, spread, (len(spans), 1)) * spans, 0.3 * np.sqrt(spans))

    drifts = 1 + spread * stats.norm.ppf(_SHARES)
    return (
        lambda random, ages: _walk(steps)(random, ages**power),
        lambda time: stats.invgauss.cdf(time**power, 0.09 / (10 * drifts), scale=100 / 0.09).mean(),
    )


def _gamma(evenness):
    rates = stats.gamma(evenness, scale=8 / evenness)

    def steps(random, spans):
        return random.gamma(8 * spans) / random.gamma(evenness, 8 / evenness, (len(spans), 1))

    return _walk(steps), lambda time: stats.gamma.sf(10, 8 * time, scale=1 / rates.ppf(_SHARES)).mean()


def _inverse_gaussian(spread):
    def steps(random, spans):
        spans = np.maximum(spans, 1e-9)
        drawn = random.wald(spans / random.normal(1, spread, (len(spans), 1)), 8 * spans**2)
        return np.where(spans > 1e-9, drawn, 0.0)

    slowness = 1 + spread * stats.norm.ppf(_SHARES)
    return _walk(steps), lambda time: stats.invgauss.sf(
        10, 1 / (8 * time * slowness), scale=8 * time**2
    ).mean()


def _straight(age):
    return age


CASES = {
    "teardown": Case("moments", *_paths(_straight, 0.0), visits=(0, 5)),
    "linear": Case("linear", *_paths(_straight, 0.2, 0.3)),
    "linear, noisy": Case("linear", *_paths(_straight, 0.8)),
    "power": Case("power", *_paths(lambda age: 2 * age**0.6, 0.2)),
    "exponential": Case("exponential", *_paths(lambda age: 2 * np.expm1(age / 5), 0.2)),
    "running_in": Case("running_in", *_paths(lambda age: 0.7 * age - 2 * np.expm1(-age), 0.1)),
    "lognormal": Case("lognormal", *_lognormal(lambda age, own: age + 0 * own)),
    "power_mixed": Case("power_mixed", *_lognormal(lambda age, own: age ** (1.5 * np.exp(own)), 0.15)),
    "exponential_mixed": Case(
        "exponential_mixed",
        *_lognormal(lambda age, own: np.expm1(np.sinh(1 + own) * age) / np.expm1(np.sinh(1 + own)), 0.3),
    ),
    "linear, power stress": Case(
        "linear", *_paths(_straight, 0.2), (0, 0.5, 1, 1.5, 2), stress=Stress("power", 1)
    ),
    "destructive": Case("mean_variance", *_paths(_straight, 0.0), (1, 4, 7), destructive=True),
    "mean_variance": Case("mean_variance", *_paths(_straight, 0.0)),
    "wiener_common": Case("wiener_common", *_wiener(0.0)),
    "wiener": Case("wiener", *_wiener(0.2)),
    "wiener_power": Case("wiener_power", *_wiener(0.2, 0.8)),
    "gamma": Case("gamma", *_gamma(1e9)),
    "gamma_mixed": Case("gamma_mixed", *_gamma(25)),
    "inverse_gaussian": Case("inverse_gaussian", *_inverse_gaussian(0.0)),
    "inverse_gaussian_mixed": Case("inverse_gaussian_mixed", *_inverse_gaussian(0.2)),
}


def simulate(case: Case, units: int, random: np.random.Generator) -> Feature:
    times = np.resize(case.visits, (units, 1)) if case.destructive else np.tile(case.visits, (units, 1))
    load = (
        np.resize([1.5, 2.0, 3.0], (units, 1)) * np.ones_like(times) if case.stress else np.ones_like(times)
    )
    values = case.simulate(random, 1.0 * times * load)
    names = np.repeat(np.arange(units), times.shape[1])
    return Feature("wear", names, 1.0 * times.ravel(), values.ravel(), upper=10, stress=load.ravel())


@cache
def true_lives(name: str) -> list[float]:
    failure = CASES[name].failure
    return [optimize.brentq(lambda time, r=level: 1 - failure(time) - r, 0.5, 60) for level in LEVELS]


def coverage(name: str, units: int, repeats: int, seed: int = 0, draws: int = 400) -> np.ndarray:
    """The share of simulated studies whose band holds the truth, at each of LEVELS."""
    case, times, random, held = CASES[name], true_lives(name), np.random.default_rng(units + seed), []
    for repeat in range(repeats):
        feature = simulate(case, units, random)
        fitted = fit_wear([feature], case.model, stress=case.stress, draws=draws, seed=repeat)
        lower, upper = fitted.features[0].curve([0, *times]).band(times)
        held.append((lower <= LEVELS) & (upper >= LEVELS))
    return np.mean(held, axis=0)


def series_coverage(units: int, repeats: int, seed: int = 0) -> np.ndarray:
    """How often the lower and the upper limit hold for four equally weak teardown features in series."""
    case, random, held = CASES["teardown"], np.random.default_rng(units + seed), []
    times = [
        optimize.brentq(lambda time, r=level: (1 - case.failure(time)) ** 4 - r, 0.5, 60) for level in LEVELS
    ]
    for repeat in range(repeats):
        features = [simulate(case, units, random) for _ in range(4)]
        fitted = fit_wear(features, case.model, draws=400, seed=repeat)
        lower, upper = in_series([feature.curve([0, *times]) for feature in fitted.features]).band(times)
        held.append([lower <= LEVELS, upper >= LEVELS])
    return np.mean(held, axis=(0, 2))


def remaining_life_coverage(units: int, repeats: int, seed: int = 0) -> float:
    """The share of units with noisy straight paths whose true remaining life is within their 5–95 % range."""
    random, times, held = np.random.default_rng(units + seed), np.arange(5.0), []
    for repeat in range(repeats):
        start, rate = random.normal(1, 0.3, (units, 1)), random.normal(1, 0.2, (units, 1))
        values = random.normal(start + rate * times, 0.3).ravel()
        features = [Feature("wear", np.repeat(np.arange(units), 5), np.tile(times, units), values, upper=10)]
        model = fit_wear(features, "linear", draws=200, seed=repeat)
        low, high = remaining_lives(model, features, (0.05, 0.95)).quantiles
        truth = ((10 - start) / rate)[:, 0] - times[-1]
        held.append((low <= truth) & (truth <= high))
    return float(np.mean(held))


def teardown_coverage(gauge_sd: float, stated: bool, repeats: int, seed: int = 0) -> np.ndarray:
    """For 8 units read before and after 0.05 of wear: the shares inside their 5–95 % range, and before it."""
    random, times, found = np.random.default_rng(seed), np.array([0.0, 500.0]), []
    for repeat in range(repeats):
        start, rate = random.normal(0.3, 0.01, (8, 1)), random.normal(1e-4, 2e-5, (8, 1))
        values = random.normal(start + rate * times, gauge_sd).ravel()
        known = gauge_sd if stated else None
        features = [
            Feature("gap", np.repeat(np.arange(8), 2), np.tile(times, 8), values, upper=0.45, gauge_sd=known)
        ]
        low, high = remaining_lives(
            fit_wear(features, draws=300, seed=repeat), features, (0.05, 0.95)
        ).quantiles
        truth = ((0.45 - start) / rate)[:, 0] - times[-1]
        found.append([(low <= truth) & (truth <= high), truth < low])
    return np.mean(found, axis=(0, 2))


def _row(name: str, units: int, shares: np.ndarray) -> Row:
    each = ", ".join(
        f"{100 * share:.0f} % at R = {level}" for share, level in zip(shares, LEVELS, strict=True)
    )
    return Row(
        f"90 % band holds R(t): {name}, {units} units", 100 * shares.mean(), "%", 85, 96, f"simulated; {each}"
    )


def measure() -> Iterator[Row]:
    for gauge_sd, stated in ((0, False), (0.002, False), (0.005, False), (0.002, True), (0.005, True)):
        inside, early = 100 * teardown_coverage(gauge_sd, stated, 200, PUBLISHED_SEED)
        name = (
            f"5–95 % range holds a torn-down unit's life: gauge error {gauge_sd}, {'un' * (not stated)}stated"
        )
        yield Row(name, inside, "%", *((85, 96) if stated else (82, None)), f"simulated; {early:.0f} % early")
    for units in (6, 30):
        for name in CASES:
            yield _row(name, units, coverage(name, units, 150, PUBLISHED_SEED))
        lower, upper = 100 * series_coverage(units, 300, PUBLISHED_SEED)
        name = f"Lower limit of R holds: four teardown features in series, {units} units"
        yield Row(name, lower, "%", 93, detail=f"simulated; the upper limit holds in {upper:.0f} %")
        share = 100 * remaining_life_coverage(units, 100, PUBLISHED_SEED)
        yield Row(
            f"5–95 % range holds a unit's remaining life, {units} units", share, "%", 85, 96, "simulated"
        )
