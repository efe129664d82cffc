"""Censored Weibull maximum likelihood, against the fastest of SciPy, surpyval, lifelines and reliability."""

import warnings
from functools import partial

import numpy as np
from scipy import stats

from benchmarks.measure import Row, Skipped, best_time
from wearline.life import fit_weibull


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


def measure():
    fitters = peers()
    for rows, repeats in ((100, 10), (100_000, 2)):
        random = np.random.default_rng(0)
        lives, stops = 1000 * random.weibull(1.8, rows), random.uniform(0, 2000, rows)
        times, failed = np.minimum(lives, stops), lives <= stops
        shape, ours = fit_weibull(times, failed).shape, best_time(partial(fit_weibull, times, failed), 10)
        with warnings.catch_warnings(action="ignore"):
            gap = max(float(abs(fit(times, failed) / shape - 1)) for fit in fitters.values())
            seconds = {name: best_time(partial(fit, times, failed), repeats) for name, fit in fitters.items()}
        detail = ", ".join(f"{name} {1000 * s:.3g} ms" for name, s in {"Wearline": ours, **seconds}.items())
        speed = min(seconds.values()) / ours
        yield Row(f"Weibull fit, {rows:,} rows, over the fastest peer", speed, "×", at_least=5, detail=detail)
        yield Row(f"Largest relative gap to a peer's shape, {rows:,} rows", gap, "", at_most=1e-3)
