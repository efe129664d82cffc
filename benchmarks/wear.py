"""A large study with `auto`, and a whole linear fit against statsmodels' MixedLM. The units are simulated."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.measure import Race, Row, best_time, one_thread
from wearline import wear_study
from wearline.wear import Feature, estimate_parameters, fit_wear


def simulate(units: int, readings: int, seed: int = 0) -> Feature:
    """Straight paths with correlated starts and rates, read with error at irregular times."""
    random = np.random.default_rng(seed)
    start, rate = random.multivariate_normal([1.0, 0.5], [[0.09, 0.009], [0.009, 0.01]], units).T
    names, times = np.repeat(np.arange(units), readings), random.uniform(0, 20, units * readings)
    return Feature("wear", names, times, random.normal(start[names] + rate[names] * times, 0.2), upper=20)


def mixed_model(feature: Feature):
    from statsmodels.regression.mixed_linear_model import MixedLM

    design = np.column_stack([np.ones(len(feature.times)), feature.times])
    return MixedLM(feature.values, design, feature.units, exog_re=design)


def restricted_likelihood(model, found: dict[str, float]) -> float:
    """statsmodels' own REML log-likelihood at our estimates. `model` must have been fitted."""
    from statsmodels.regression.mixed_linear_model import MixedLMParams

    spreads = np.array([found["intercept_sd"], found["slope_sd"]]) / found["residual_sd"]
    relative = np.outer(spreads, spreads) * [[1, found["correlation"]], [found["correlation"], 1]]
    return float(model.loglike(MixedLMParams.from_components(np.zeros(2), cov_re=relative)))


def study(feature: Feature, **keys: str) -> None:
    table = pd.DataFrame({"unit": feature.units, "hours": feature.times, "wear": feature.values})
    wear_study(table, limits={"upper": feature.upper}, **keys)


def measure() -> Iterator[Row]:
    seconds = best_time(partial(study, simulate(10_000, 20)), repeats=1)
    yield Row("`wear_study` of 10,000 units × 20 readings with `auto`", seconds, "s", at_most=60)
    feature = simulate(1000, 20)

    def theirs():
        return mixed_model(feature).fit(reml=True)

    with one_thread():
        race = Race.of(partial(fit_wear, [feature], "linear"), theirs, rounds=5)
        detail = "1,000 units × 20 readings; ours with 1,000 posterior draws and its backtest"
        yield race.faster("`fit_wear`, linear: speed over MixedLM, on one thread", 30, detail)
        race = Race.of(partial(study, feature, model="linear"), theirs, rounds=3)
        detail = (
            "ours also reads a table, and gives the curve and each unit's forecast, which MixedLM does not"
        )
        yield race.faster("The whole `wear_study`: speed over MixedLM's fit", detail=detail)
    with warnings.catch_warnings(action="ignore"):
        peer = theirs()
    gain = restricted_likelihood(peer.model, estimate_parameters(feature, "linear")) - peer.llf
    yield Row("REML log-likelihood above MixedLM's", gain, "", -1e-6, detail="both by statsmodels' formula")
