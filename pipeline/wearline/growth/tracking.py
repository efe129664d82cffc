"""The Crow-AMSAA model of observed failures: a Poisson process with E[N(t)] = λ·t^β."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearline.core.arrays import Floats, Ints
from wearline.core.errors import InputError
from wearline.core.roots import bisect

_FIT_DRAWS = 10_000  # which give a p-value near 0.05 to about 0.002
_FIT_SIZE = 100  # failures, beyond which the statistic's distribution has settled
_LOG_BETAS = math.log(1e-4), math.log(1e4)  # far beyond any real programme
_LEAST_PERIODS = 3  # two fit any curve exactly
_LEAST_EXPECTED = 3  # periods are pooled to about so many failures, for chi-square to hold


@dataclass(frozen=True)
class CrowAmsaa:
    """The process E[N(t)] = λ·t^β as `track` fits it: maximum-likelihood estimates with exact bounds.

    Parameters
    ----------
    times : ndarray of shape (n_failures,)
        The cumulative test time at each failure, sorted.
    end : float
        T, when the test stopped, in the same unit.
    failure_terminated : bool
        Whether it stopped at its last failure.
    confidence : float
        Of the two-sided bounds.
    beta, beta_unbiased : float
        The estimate of β, and the same without its small-sample bias. Below 1 is growth.
    beta_bounds : tuple of (float, float)
        The bounds of β.
    mtbf : float
        The instantaneous MTBF at the end, in the unit of `times`.
    mtbf_bounds : tuple of (float, float)
        Its bounds. They are conservative for a test stopped at a time, because the count is discrete.
    cramer_von_mises, fit_p_value : float
        The goodness-of-fit statistic, and its simulated p-value. A study of totals by period has neither
        that statistic nor `beta_unbiased`; its p-value is by chi-square, and its bounds by likelihood ratio.
    """

    times: Floats
    end: float
    failure_terminated: bool
    confidence: float
    beta: float
    beta_unbiased: float | None
    beta_bounds: tuple[float, float]
    mtbf: float
    mtbf_bounds: tuple[float, float]
    cramer_von_mises: float | None
    fit_p_value: float

    @property
    def intensity_scale(self) -> float:
        """λ = n/T^β; infinite if the time unit puts it beyond a float."""
        exponent = math.log(len(self.times)) - self.beta * math.log(self.end)
        return math.exp(exponent) if exponent < 709 else math.inf

    def expected_failures(self, times: ArrayLike) -> Floats:
        """Give λ·t^β, the expected number of failures up to each cumulative test time."""
        return len(self.times) * (np.asarray(times, float) / self.end) ** self.beta


def check_failure_times(times: Floats, end: float | None) -> None:
    """Refuse times that support no estimate."""
    least = 3 if end is None else 2
    if len(times) < least:
        raise InputError(
            f"no growth trend can be estimated from {len(times)} failures",
            "It takes 3, or 2 with an `end_time`; for fewer, use a life study with `shape: 1`",
        )
    if not (np.isfinite(times) & (times > 0)).all():
        raise InputError("failure times must be above 0", "Give the cumulative test time at each failure")
    if end is not None and end < times.max():
        cause = f"the test ends at {end:g}, before its last failure at {times.max():g}"
        raise InputError(cause, "Correct `end_time`")
    if times.min() >= (end or times.max()) * (1 - 1e-9):
        raise InputError("all failures fall at the end, so no trend exists", "Give cumulative test times")


def track(times: ArrayLike, end: float | None = None, confidence: float = 0.9, seed: int = 0) -> CrowAmsaa:
    """Fit the Crow-AMSAA growth model to observed failures.

    β = n/W with W = Σ ln(T/tᵢ), and MTBF = T/(nβ). W·β is Gamma(m), where m is n, or n − 1 when the test
    stopped at a failure. The model assumes that fixes are made as testing goes on.

    `times` are the cumulative test times at the failures, above 0 and in any order. `end` is when the test
    stopped, if not at its last failure. It takes three failures, or two with an `end`; else it raises
    `InputError`. Bounds are two-sided, and `seed` is that of the simulation behind the fit's p-value.

    Examples
    --------
    For these invented failures W = 6·ln 10, so β = 3/W.

    >>> from wearline.growth import track
    >>> fit = track([1, 10, 100], end=1000)
    >>> round(fit.beta, 4), round(fit.mtbf)
    (0.2171, 1535)
    """
    ordered = np.sort(np.asarray(times, float))
    check_failure_times(ordered, end)
    count = len(ordered)
    stop = float(ordered[-1] if end is None else end)
    free = count - 1 if end is None else count
    log_ratios = np.log(stop) - np.log(ordered[:free])
    total = float(log_ratios.sum())
    tails = ((1 - confidence) / 2, (1 + confidence) / 2)
    low, high = special.gammaincinv(free, tails) / total
    mtbf = stop * total / count**2
    shortest, longest = _mtbf_factors(count, end is None, tails)
    statistic = float(_cramer_von_mises(log_ratios))
    null = _cramer_von_mises(
        np.random.default_rng(seed).standard_exponential((_FIT_DRAWS, min(free, _FIT_SIZE)))
    )
    return CrowAmsaa(
        ordered,
        stop,
        end is None,
        confidence,
        count / total,
        (free - 1) / total,
        (float(low), float(high)),
        mtbf,
        (mtbf * shortest, mtbf * longest),
        statistic,
        (1 + int((null >= statistic).sum())) / (1 + _FIT_DRAWS),
    )


def _mtbf_factors(count: int, failure_terminated: bool, tails: tuple[float, float]) -> tuple[float, float]:
    """What multiplies the estimate to give each bound, through x = n²·estimate/MTBF.

    Stopped at a failure, x is the product of a Gamma(n) and a Gamma(n − 1) variable. Stopped at a time, and
    given W, the count has P(N = j) ∝ x^j/(j!(j − 1)!).
    """
    if failure_terminated:
        scores = np.linspace(-7, 7, 281)
        first = special.gammaincinv(count, special.ndtr(scores))
        weights = special.softmax(-(scores**2) / 2)

        def chance(factor: float, most: int) -> float:
            return float(weights @ special.gammaincc(count - 1, count**2 / factor / first))

    else:
        counts = np.arange(1, 2 * count + 200)
        divisors = special.gammaln(counts + 1) + special.gammaln(counts)

        def chance(factor: float, most: int) -> float:
            return float(special.softmax(counts * math.log(count**2 / factor) - divisors)[:most].sum())

    return _solve(lambda f: chance(f, count), tails[0]), _solve(lambda f: chance(f, count - 1), tails[1])


def _solve(rising: Callable[[float], float], target: float) -> float:
    """The factor at which `rising` reaches `target`, sought in its logarithm."""
    return math.exp(_first(lambda log: rising(math.exp(log)) >= target, math.log(1e-4), math.log(1e12)))


def _cramer_von_mises(log_ratios: Floats) -> Floats:
    """C² = 1/12m + Σ((tᵢ/T)^b − (2i − 1)/2m)² at the unbiased b, along the last axis."""
    size = log_ratios.shape[-1]
    uniform = np.sort(np.exp(-(size - 1) * log_ratios / log_ratios.sum(axis=-1, keepdims=True)), axis=-1)
    return 1 / (12 * size) + ((uniform - (np.arange(size) + 0.5) / size) ** 2).sum(axis=-1)


def check_periods(times: Floats, ends: Floats) -> None:
    """Refuse totals that support no estimate."""
    if len(ends) < _LEAST_PERIODS or len(np.unique(times)) < 2:
        cause = f"a growth trend takes {_LEAST_PERIODS} periods, and failures in two of them"
        raise InputError(cause, "Give shorter periods, or each failure's own time in a row of its own")


def track_periods(times: Floats, ends: Floats, confidence: float) -> CrowAmsaa:
    """Crow's grouped data: periods that run from 0 to each of `ends`.

    `times` has each failure at its period's end. Given their number n, the failures are multinomial with
    shares Δ(t/T)^β. Bounds are by likelihood ratio.
    """
    counts = np.bincount(np.searchsorted(ends, times), minlength=len(ends))
    total = len(times)
    stop = float(ends[-1])
    logs = np.log(ends / ends[-1])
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
    """Where `holds` turns true."""
    return float(bisect(lambda at: holds(float(at)), low, high, 45))


def _chi_square_p(counts: Ints, expected: Floats) -> float:
    pools = np.unique((np.cumsum(expected) - expected / 2) // _LEAST_EXPECTED, return_inverse=True)[1]
    seen, due = np.bincount(pools, counts), np.bincount(pools, expected)
    return float(special.chdtrc(max(len(due) - 2, 1), np.sum((seen - due) ** 2 / due)))
