"""Score forecasts against the truth."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.rul.distribution import Distributions

CUT_FRACTIONS = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98])
ALPHA = 0.2  # α-λ accuracy: within this share of the true remaining life
HORIZON_BAND = 0.1  # prognostic horizon: within this share of the whole life
_RESAMPLES = 1000


@dataclass(frozen=True)
class HeldOut:
    """Forecasts of failed training units, cut short, by models that never saw them."""

    fold_of: Ints  # each training unit's fold
    unit: Ints  # (cuts,)
    fraction: Floats  # the nearest of the CUT_FRACTIONS
    age: Floats
    truth: Floats
    quantiles: dict[str, Floats]  # by model


def score(forecast: Distributions, truth: Floats, unit: Ints, cap: float | None, seed: int) -> dict[str, Any]:
    """With a cap, `rmse`, `nasa_score`, `crps` and `width_90` compare capped values. Coverage never does.

    Intervals are 90 %, from resampling whole units.
    """
    top = np.inf if cap is None else cap
    error = forecast.mean(cap) - np.minimum(truth, top)
    raw_error = forecast.mean() - truth
    low, high = forecast.quantile(0.05), forecast.quantile(0.95)
    covered = (low <= truth) & (truth <= high)
    crps = forecast.crps(truth, cap)
    columns = np.column_stack([error**2, raw_error**2, crps, covered])
    means = _resampled_means(columns, unit, seed)
    return {
        "rmse": np.sqrt(np.mean(error**2)),
        "rmse_interval": np.sqrt(means[:, 0]),
        "rmse_raw": np.sqrt(np.mean(raw_error**2)),
        "rmse_raw_interval": np.sqrt(means[:, 1]),
        # exp(−d/13) − 1 when early, exp(d/10) − 1 when late; bounded, as it overflows in small time units
        "nasa_score": np.expm1(np.minimum(np.where(error < 0, -error / 13, error / 10), 200)).sum(),
        "crps": crps.mean(),
        "crps_interval": means[:, 2],
        "crps_raw": forecast.crps(truth).mean(),
        "coverage_90": covered.mean(),
        "coverage_90_interval": means[:, 3],
        "width_90": np.mean(np.minimum(high, top) - np.minimum(low, top)),
        "width_90_raw": np.mean(high - low),
        "bias": error.mean(),
        "units": len(np.unique(unit)),
        "forecasts": len(truth),
    }


def _resampled_means(columns: Floats, unit: Ints, seed: int) -> Floats:
    """(2, columns): the 5th and 95th percentiles of each column's mean."""
    unit = np.unique(unit, return_inverse=True)[1]
    totals = np.column_stack([np.bincount(unit, column) for column in (*columns.T, np.ones(len(unit)))])
    random, count = np.random.default_rng(seed), len(totals)
    sums = np.array(
        [np.bincount(random.integers(count, size=count), minlength=count) @ totals for _ in range(_RESAMPLES)]
    )
    return np.quantile(sums[:, :-1] / sums[:, -1:], [0.05, 0.95], axis=0)


def by_remaining_life(forecast: Distributions, truth: Floats) -> list[dict[str, Any]]:
    """Calibration in five ranges of the forecast median. Ranges of the truth would mislead: it is unknown."""
    median, low, high = (forecast.quantile(level) for level in (0.5, 0.05, 0.95))
    return [
        {
            "from": median[rows].min(),
            "to": median[rows].max(),
            "forecasts": len(rows),
            "coverage_90": np.mean((low[rows] <= truth[rows]) & (truth[rows] <= high[rows])),
            "failed_early": np.mean(truth[rows] < low[rows]),
            "width_90": np.mean(high[rows] - low[rows]),
            "rmse": np.sqrt(np.mean((forecast.mean()[rows] - truth[rows]) ** 2)),
        }
        for rows in np.array_split(np.argsort(median, kind="stable"), min(5, len(truth)))
    ]


def reliability_diagram(forecast: Distributions, truth: Floats, horizon: float) -> list[dict[str, float]]:
    """How often units failed within the horizon, against the probability that they were given."""
    probability = forecast.failure(horizon)
    bins = np.searchsorted([0.02, 0.2, 0.4, 0.6, 0.8, 0.98], probability)
    rows = []
    for members in (bins == each for each in np.unique(bins)):
        count, share = members.sum(), np.mean(truth[members] <= horizon)
        widen = 1.6449**2 / count  # Wilson's 90 % interval
        half = np.sqrt(widen * share * (1 - share) + widen**2 / 4)
        lower, upper = ((share + widen / 2 + sign * half) / (1 + widen) for sign in (-1, 1))
        given = probability[members].mean()
        rows.append(
            {"forecast": given, "observed": share, "lower": lower, "upper": upper, "forecasts": count}
        )
    return rows


def prognostic_metrics(forecast: Distributions, held_out: HeldOut) -> dict[str, Any]:
    """α-λ accuracy at each fraction of life, and from when on the median stays near the truth."""
    error = forecast.quantile(0.5) - held_out.truth
    accurate = np.abs(error) <= ALPHA * held_out.truth
    close = np.abs(error) <= HORIZON_BAND * (held_out.age + held_out.truth)
    horizons = []
    for rows in (np.flatnonzero(held_out.unit == unit) for unit in np.unique(held_out.unit)):
        staying = np.logical_and.accumulate(close[rows][::-1])[::-1]
        horizons.append(held_out.truth[rows][staying].max(initial=0.0))
    raw = forecast.mean() - held_out.truth
    return {
        "alpha": ALPHA,
        "alpha_lambda": [
            {
                "fraction": fraction,
                "accuracy": accurate[held_out.fraction == fraction].mean(),
                "rmse_raw": np.sqrt(np.mean(raw[held_out.fraction == fraction] ** 2)),
            }
            for fraction in np.unique(held_out.fraction)
        ],
        "prognostic_horizon": {
            "band": HORIZON_BAND,
            **dict(zip(("q10", "median", "q90"), np.quantile(horizons, [0.1, 0.5, 0.9]), strict=True)),
        },
    }
