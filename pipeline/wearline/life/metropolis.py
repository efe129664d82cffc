"""Random-walk Metropolis–Hastings: the papers' route to the posterior, and a check on the quadrature."""

from dataclasses import dataclass, replace

import numpy as np

from wearline.core.arrays import Floats
from wearline.life.bayes import bayes_life, log_likelihood_of
from wearline.life.data import LifeData
from wearline.life.families import bounded_exp
from wearline.life.priors import Prior

# The best steps for a normal target in two dimensions and in one, in its standard deviations.
_STEP_OF_TWO = 1.7
_STEP_OF_ONE = 2.4
_DECILE_SPAN = 2.56  # from a normal's 10 % point to its 90 % point
_AGREEMENT = 4  # standard errors, which sampling alone all but never exceeds


@dataclass(frozen=True)
class Diagnosis:
    """What a set of chains says about one quantity."""

    mean: float
    standard_error: float  # of the mean, from the sampling alone
    r_hat: float
    effective_size: float


@dataclass(frozen=True)
class Chains:
    """Samples after warm-up, shaped (chains, draws)."""

    shapes: Floats
    log_scales: Floats
    acceptance_rate: float


def metropolis(prior: Prior, data: LifeData, *, draws: int = 5000, chains: int = 4, seed: int = 0) -> Chains:
    """Walk in ln shape and ln H at a pivot time, where the two are nearly independent.

    The quadrature sets only the pivot, the step sizes and the scattered starting points. A further
    fifth of `draws` is run first and dropped.
    """
    guide = bayes_life(prior, data, seed=seed).draws
    free = prior.known_shape is None
    of_tests = log_likelihood_of(prior, data)
    log_pivot = float(np.median(guide.log_scales))
    if free:
        slopes = np.cov(guide.shapes * guide.log_scales, guide.shapes)
        log_pivot = slopes[0, 1] / slopes[1, 1]
    points = np.column_stack([np.log(guide.shapes), guide.shapes * (log_pivot - guide.log_scales)])
    spans = np.subtract(*np.quantile(points, [0.9, 0.1], axis=0))
    steps = (_STEP_OF_TWO if free else _STEP_OF_ONE) * spans / _DECILE_SPAN

    def log_density(at: Floats) -> Floats:
        shapes = np.exp(at[:, :1])
        log_scales = log_pivot - at[:, 1:] / shapes
        joint = prior.log_density(shapes, log_scales) + of_tests(shapes, log_scales)
        return joint[:, 0] - at[:, 0]  # d ln scale = d level / shape

    random = np.random.default_rng(seed)
    current = points[np.argsort(points[:, 1])[np.linspace(5, len(points) - 6, chains).astype(int)]]
    height = log_density(current)
    warm_up = draws // 5
    trace = np.empty((warm_up + draws, chains, 2))
    moves = np.empty((warm_up + draws, chains), bool)
    for step in range(len(trace)):
        proposal = current + steps * random.standard_normal(current.shape)
        proposed = log_density(proposal)
        moves[step] = proposed - height > -random.standard_exponential(chains)
        trace[step] = current = np.where(moves[step, :, None], proposal, current)
        height = np.where(moves[step], proposed, height)
    shapes = bounded_exp(trace[warm_up:, :, 0].T)
    levels = trace[warm_up:, :, 1].T
    return Chains(shapes, log_pivot - levels / shapes, float(moves[warm_up:].mean()))


def diagnose(samples: Floats) -> Diagnosis:
    """Split R-hat, and the effective size from autocorrelations summed while their pairs stay positive."""
    length = samples.shape[1] // 2
    unit = np.abs(samples).max()  # keeps the squares in range
    halves = samples[:, : 2 * length].reshape(-1, length) / unit
    means = halves.mean(axis=1)
    within = halves.var(axis=1, ddof=1).mean()
    overall = within * (length - 1) / length + means.var(ddof=1)
    if within == 0:
        return Diagnosis(float(samples.mean()), np.inf, np.inf, 0.0)
    power = np.abs(np.fft.rfft(halves - means[:, None], 2 * length)) ** 2
    covariances = np.fft.irfft(power)[:, :length].mean(axis=0) / length
    correlations = 1 - (within - covariances) / overall
    pairs = correlations[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    size = halves.size / max(1.0, 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1)
    error = unit * np.sqrt(overall / size)
    return Diagnosis(float(samples.mean()), float(error), float(np.sqrt(overall / within)), float(size))


def diagnose_logs(logs: Floats, exact_mean: float) -> tuple[Diagnosis, bool]:
    """Of a quantity whose logarithms were sampled, and whether they agree with the quadrature's mean.

    Mixing and agreement are told from the logarithms, whose means exist.
    """
    logged = diagnose(logs)
    found = replace(diagnose(bounded_exp(logs)), r_hat=logged.r_hat, effective_size=logged.effective_size)
    return found, bool(abs(logged.mean - exact_mean) <= _AGREEMENT * logged.standard_error)
