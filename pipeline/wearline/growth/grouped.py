"""The Crow-AMSAA model of failures that are known only as totals by period (Crow's grouped data)."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from wearline.core.arrays import Floats, Ints
from wearline.core.errors import InputError
from wearline.core.roots import bisect
from wearline.growth.tracking import CrowAmsaa

_LOG_BETAS = math.log(1e-4), math.log(1e4)  # far beyond any real programme
_LEAST_PERIODS = 3  # two fit any curve exactly
_LEAST_EXPECTED = 3  # periods are pooled to about so many failures, for chi-square to hold


def check_periods(times: Floats, ends: Floats) -> None:
    """Refuse totals that support no estimate."""
    if len(ends) < _LEAST_PERIODS or len(np.unique(times)) < 2:
        cause = f"a growth trend takes {_LEAST_PERIODS} periods, and failures in two of them"
        raise InputError(cause, "Give shorter periods, or each failure's own time in a row of its own")


def track_periods(times: Floats, ends: Floats, confidence: float) -> CrowAmsaa:
    """Fit to periods that run from 0 to each of `ends`. `times` has each failure at its period's end.

    Given their number n, the failures are multinomial with shares Δ(t/T)^β. Bounds are by likelihood ratio.
    """
    counts = np.bincount(np.searchsorted(ends, times), minlength=len(ends))
    total, stop, logs = len(times), float(ends[-1]), np.log(ends / ends[-1])
    widths = np.diff(logs, prepend=-np.inf)

    def log_shares(log_beta: float) -> Floats:
        return math.exp(log_beta) * logs + np.log(-np.expm1(-math.exp(log_beta) * widths))

    def likelihood(log_beta: float) -> float:
        return float(counts @ log_shares(log_beta))

    best = _first(lambda at: likelihood(at + 1e-5) <= likelihood(at - 1e-5), *_LOG_BETAS)
    floor = likelihood(best) - special.chdtri(1, 1 - confidence) / 2
    low = _first(lambda at: likelihood(at) >= floor, _LOG_BETAS[0], best)
    high = _first(lambda at: likelihood(at) < floor, best, _LOG_BETAS[1])
    # At each β, the expected count may be r·n wherever n·(r − 1 − ln r) is within the likelihood to spare.
    grid = np.linspace(low, high, 203)[1:-1]
    spare = np.array([likelihood(at) - floor for at in grid])
    longest, shortest = (
        stop / (total * np.exp(grid) * -special.lambertw(-np.exp(-1 - spare / total), branch).real)
        for branch in (0, -1)
    )
    beta = math.exp(best)
    return CrowAmsaa(
        times,
        stop,
        False,
        confidence,
        beta,
        None,
        (math.exp(low), math.exp(high)),
        stop / (total * beta),
        (float(shortest.min()), float(longest.max())),
        None,
        _chi_square_p(counts, total * np.exp(log_shares(best))),
    )


def _first(holds: Callable[[float], bool], low: float, high: float) -> float:
    return float(bisect(lambda at: holds(float(at)), low, high, 45))


def _chi_square_p(counts: Ints, expected: Floats) -> float:
    pools = np.unique((np.cumsum(expected) - expected / 2) // _LEAST_EXPECTED, return_inverse=True)[1]
    seen, due = np.bincount(pools, counts), np.bincount(pools, expected)
    return float(special.chdtrc(max(len(due) - 2, 1), np.sum((seen - due) ** 2 / due)))
