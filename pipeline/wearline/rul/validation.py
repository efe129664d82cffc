"""Score forecasts against known remaining lives."""

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.results.fleets import PrognosticMetrics, Scores
from wearline.rul.distribution import Distributions
from wearline.rul.held_out import HeldOut

ALPHA = 0.2  # α-λ accuracy: within this share of the true remaining life
HORIZON_BAND = 0.1  # prognostic horizon: within this share of the whole life
_RESAMPLES = 1000


def score(
    forecast: Distributions,
    truth: Floats,
    unit: Ints,
    cap: float | None,
    seed: int,
    weight: Floats | None = None,
) -> Scores:
    """With a cap, `rmse`, `nasa_score`, `crps` and `width_90` compare capped values. Coverage never does.

    Intervals are 90 %, from resampling whole units.
    """
    top = np.inf if cap is None else cap
    error = forecast.mean(cap) - np.minimum(truth, top)
    raw_error = forecast.mean() - truth
    low = forecast.quantile(0.05)
    high = forecast.quantile(0.95)
    covered = (low <= truth) & (truth <= high)
    crps = forecast.crps(truth, cap)
    columns = np.column_stack([error**2, raw_error**2, crps, covered])
    weight = np.ones(len(truth)) if weight is None else weight
    means = resampled_means(columns, unit, weight, seed)

    def mean(values: Floats | Flags) -> float:
        return float(np.average(values, weights=weight))

    return {
        "rmse": np.sqrt(mean(error**2)),
        "rmse_interval": np.sqrt(means[:, 0]).tolist(),
        "rmse_raw": np.sqrt(mean(raw_error**2)),
        "rmse_raw_interval": np.sqrt(means[:, 1]).tolist(),
        # exp(−d/13) − 1 when early, exp(d/10) − 1 when late; bounded, as it overflows in small time units
        "nasa_score": np.expm1(np.minimum(np.where(error < 0, -error / 13, error / 10), 200)).sum(),
        "crps": mean(crps),
        "crps_interval": means[:, 2].tolist(),
        "crps_raw": mean(forecast.crps(truth)),
        "coverage_90": mean(covered),
        "coverage_90_interval": means[:, 3].tolist(),
        "width_90": mean(np.minimum(high, top) - np.minimum(low, top)),
        "width_90_raw": mean(high - low),
        "bias": mean(error),
        "units": len(np.unique(unit)),
        "forecasts": len(truth),
    }


def resampled_means(columns: Floats, unit: Ints, weight: Floats, seed: int) -> Floats:
    """(2, columns): the 5th and 95th percentiles of each column's weighted mean, over resampled units."""
    unit = np.unique(unit, return_inverse=True)[1]
    totals = np.column_stack([np.bincount(unit, column * weight) for column in (*columns.T, 1)])
    random = np.random.default_rng(seed)
    count = len(totals)
    sums = np.array(
        [np.bincount(random.integers(count, size=count), minlength=count) @ totals for _ in range(_RESAMPLES)]
    )
    return np.quantile(sums[:, :-1] / sums[:, -1:], [0.05, 0.95], axis=0)


def by_remaining_life(forecast: Distributions, held_out: HeldOut) -> list[dict[str, float]]:
    """Calibration in five ranges of the forecast median. Ranges of the truth would mislead: it is unknown."""
    truth = held_out.truth
    median, low, high = (forecast.quantile(level) for level in (0.5, 0.05, 0.95))
    columns = np.column_stack(
        [(low <= truth) & (truth <= high), truth < low, high - low, (forecast.mean() - truth) ** 2]
    )
    found = []
    for rows in np.array_split(np.argsort(median, kind="stable"), min(5, len(truth))):
        covered, early, width, square = np.average(columns[rows], axis=0, weights=held_out.weight[rows])
        span = {"from": median[rows].min(), "to": median[rows].max(), "forecasts": len(rows)}
        found.append(
            span | {"coverage_90": covered, "failed_early": early, "width_90": width, "rmse": np.sqrt(square)}
        )
    return found


def prognostic_metrics(forecast: Distributions, held_out: HeldOut) -> PrognosticMetrics:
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
                "accuracy": np.average(accurate[rows], weights=held_out.weight[rows]),
                "rmse_raw": np.sqrt(np.average(raw[rows] ** 2, weights=held_out.weight[rows])),
            }
            for fraction in np.unique(held_out.fraction)
            for rows in [held_out.fraction == fraction]
        ],
        "prognostic_horizon": {
            "band": HORIZON_BAND,
            **dict(zip(("q10", "median", "q90"), np.quantile(horizons, [0.1, 0.5, 0.9]), strict=True)),
        },
    }
