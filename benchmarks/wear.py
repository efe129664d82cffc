"""A large study with `auto`; and REML on 1,000 simulated units, against statsmodels' MixedLM."""

import time
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import Row, Skipped, best_time
from wearline import wear_study
from wearline.wear import Feature, estimate_parameters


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


def auto_seconds(units: int) -> float:
    """The CPU time of a whole study with `auto`, on 20 readings a unit."""
    feature, start = simulate(units, 20), time.process_time()
    table = pd.DataFrame({"unit": feature.units, "hours": feature.times, "wear": feature.values})
    wear_study(table, limits={"upper": 20})
    return time.process_time() - start


def measure() -> Iterator[Row]:
    yield Row("A wear study of 10,000 units × 20 readings with `auto`", auto_seconds(10_000), "s", at_most=60)
    feature, results = simulate(1000, 20), []
    try:
        model = mixed_model(feature)
    except ImportError:
        raise Skipped("install statsmodels") from None
    with warnings.catch_warnings(action="ignore"):
        theirs = best_time(lambda: results.append(model.fit(reml=True)), repeats=1)
    ours = best_time(lambda: estimate_parameters(feature, "linear"), repeats=20)
    state = "converged" if results[0].converged else "unconverged"
    detail = f"{1000 * ours:.0f} ms against {theirs:.1f} s ({state})"
    yield Row("REML on 1,000 units × 20 readings, speed over MixedLM", theirs / ours, "×", 100, detail=detail)
    gain = restricted_likelihood(model, estimate_parameters(feature, "linear")) - results[0].llf
    yield Row(
        "Its REML log-likelihood above MixedLM's", gain, "", -1e-6, detail="both by statsmodels' formula"
    )
