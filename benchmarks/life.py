"""A censored Weibull with its intervals, against the bare fit of the fastest of four other libraries."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.measure import Race, Row, Skipped, best_time, one_thread
from wearline import life_study
from wearline.life import LifeData, estimate_life


def peers():
    """Each peer's fit, as a function from times and flags to the shape."""
    try:
        import lifelines
        import surpyval
        from reliability.Fitters import Fit_Weibull_2P
    except ImportError as missing:
        raise Skipped(f"install the `peers` extra: {missing.name} is missing") from None
    quiet = {"show_probability_plot": False, "print_results": False}
    censored = stats.CensoredData.right_censored
    return {
        "SciPy": lambda times, failed: stats.weibull_min.fit(censored(times, ~failed), floc=0)[0],
        "surpyval": lambda times, failed: surpyval.Weibull.fit(x=times, c=(~failed).astype(int)).params[1],
        "lifelines": lambda times, failed: lifelines.WeibullFitter().fit(times, failed).rho_,
        "reliability": lambda times, failed: Fit_Weibull_2P(times[failed], times[~failed], **quiet).beta,
    }


def whole_call(times, failed):
    """From arrays to the shape, the scale, three B-lives and three reliabilities, each with its limits."""
    estimate = estimate_life(LifeData.from_times(times, failed))
    lives = [estimate.life(share) for share in (0.01, 0.1, 0.5)]
    return estimate.shape, estimate.scale, lives, estimate.reliability([200, 500, 1000])


def measure():
    fitters = peers()
    for rows in (100, 100_000):
        random = np.random.default_rng(0)
        lives, stops = 1000 * random.weibull(1.8, rows), random.uniform(0, 2000, rows)
        times, failed = np.minimum(lives, stops), lives <= stops
        fits = {name: partial(fit, times, failed) for name, fit in fitters.items()}
        shape, table = whole_call(times, failed)[0].value, pd.DataFrame({"hours": times, "failed": failed})
        with one_thread(), warnings.catch_warnings(action="ignore"):
            gap = max(float(abs(fit() / shape - 1)) for fit in fits.values())
            fastest = min(fits, key=lambda name: best_time(fits[name]))
            race = Race.of(partial(whole_call, times, failed), fits[fastest])
            detail = f"{fastest} is the fastest of {', '.join(fits)}"
            yield race.faster(
                f"`estimate_life` with intervals, {rows:,} rows: speed over a peer's fit", 2, detail
            )
            race = Race.of(partial(life_study, table), fits[fastest], rounds=3)
            detail = "ours also reads a table, fits rival distributions and tests the fit, which it does not"
            yield race.faster(f"The whole `life_study`, {rows:,} rows: speed over that fit", detail=detail)
        yield Row(f"Largest relative gap to a peer's shape, {rows:,} rows", gap, "", at_most=1e-3)
