"""How life and path coefficients vary over a fleet: a Gaussian mixture."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from wearline.core.arrays import Floats

_POOLED = 6.0  # units' worth of shrinkage towards the covariance that all components share
_FLOOR = 3.0  # units' worth of measurement noise, which keeps a variance from collapsing to 0
_LIFE_SCATTER = 0.2  # one unit's worth of scatter in ln T, so that a few alike lives do not look certain
_FEW = 2.5  # with this many failures, correlations are halved


@dataclass(frozen=True)
class Population:
    """Within component m, v = (ln T, θ) ~ N(means[m] + (duty − duty_mean)·duty_effect, covariances[m])."""

    shares: Floats  # (components,)
    means: Floats  # (components, 1 + coefficients)
    covariances: Floats  # (components, 1 + coefficients, 1 + coefficients)
    duty_mean: Floats  # (covariates,)
    duty_effect: Floats  # (covariates, 1 + coefficients)
    failures: float  # the failed units behind it

    def shift(self, duty: Floats) -> Floats:
        """What each unit's duty adds to the mean. An unknown duty counts as the average one."""
        return np.nan_to_num(duty - self.duty_mean) @ self.duty_effect

    def given_life(self, component: int) -> tuple[Floats, Floats]:
        """The slope of θ on ln T, and the precision of θ about that line."""
        covariance = self.covariances[component]
        slope = covariance[0, 1:] / covariance[0, 0]
        return slope, np.linalg.inv(covariance[1:, 1:] - np.outer(slope, covariance[0, 1:]))


@dataclass(frozen=True)
class PathEvidence:
    """What histories of known life say about their coefficients: ln L = θ·moment − θ·gram·θ/2 + constant."""

    log_life: Floats  # (histories,)
    gram: Floats  # (histories, coefficients, coefficients)
    moment: Floats  # (histories, coefficients)
    duty: Floats
    weight: Floats

    def __add__(self, other: "PathEvidence") -> "PathEvidence":
        return PathEvidence(*(np.concatenate([part, vars(other)[name]]) for name, part in vars(self).items()))


def first_guess(observed: PathEvidence, points: Floats, membership: Floats, noise: Floats) -> Population:
    """A population from rough coefficients `points` and each history's share in each component."""
    vectors = np.column_stack([observed.log_life, points])
    components = membership.shape[1]
    spread = noise * membership.sum(axis=0)[:, None, None]
    return _maximise(observed, np.tile(vectors, (components, 1, 1)), spread, membership.T, noise, len(points))


def refine(population: Population, observed: PathEvidence, noise: Floats, rounds: int) -> Population:
    """EM steps that treat θ as unobserved, so that measurement noise does not count as fleet scatter."""
    for _ in range(rounds):
        vectors, spreads, scores = zip(
            *(_expect(population, component, observed) for component in range(len(population.shares))),
            strict=True,
        )
        membership = np.exp(scores - logsumexp(scores, axis=0)) * observed.weight
        spread = np.einsum("mh,mhij->mij", membership, np.array(spreads))
        population = _maximise(observed, np.array(vectors), spread, membership, noise, population.failures)
    return population


def _expect(population: Population, component: int, observed: PathEvidence) -> tuple[Floats, Floats, Floats]:
    """Each history's posterior mean of v and covariance of θ in this component, and its log odds."""
    slope, precision = population.given_life(component)
    centre = population.means[component] + population.shift(observed.duty)
    offset = observed.log_life - centre[:, 0]
    variance = population.covariances[component, 0, 0]
    prior = centre[:, 1:] + offset[:, None] * slope
    explained = np.einsum("hij,hj->hi", observed.gram, prior)
    covariance: Floats = np.linalg.inv(observed.gram + precision).astype(float)
    step = np.einsum("hij,hj->hi", covariance, observed.moment - explained)
    fit = np.sum(prior * (2 * observed.moment - explained) + step * (observed.moment - explained), axis=1)
    volume = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(precision)[1] - np.log(variance)
    score = np.log(population.shares[component]) + (fit + volume - offset**2 / variance) / 2
    return np.column_stack([observed.log_life, prior + step]), covariance, score


def _maximise(
    observed: PathEvidence,
    vectors: Floats,
    spread: Floats,
    membership: Floats,
    noise: Floats,
    failures: float,
) -> Population:
    sizes = membership.sum(axis=1) + 1e-6
    weight = membership.sum(axis=0)
    known = np.isfinite(observed.duty)
    duty_mean = weight @ np.where(known, observed.duty, 0) / (weight @ known + 1e-12)
    duty = np.nan_to_num(observed.duty - duty_mean)
    # One regression gives the components' means and the duty's effect, which the components share.
    components = len(sizes)
    size = vectors.shape[2]
    design = np.concatenate([np.c_[np.tile(row, (len(duty), 1)), duty] for row in np.eye(components)])
    weighted = design * membership.reshape(-1, 1)
    ridge = np.diag(np.r_[np.full(components, 1e-6), weight @ duty**2 / weight.sum() * 0.5 + 1e-6])
    solution = np.linalg.solve(weighted.T @ design + ridge, weighted.T @ vectors.reshape(-1, size))
    residual = vectors - (design @ solution).reshape(vectors.shape)
    scatter = np.einsum("mh,mhi,mhj->mij", membership, residual, residual, optimize=True)
    scatter[:, 1:, 1:] += spread
    floor = np.zeros((size, size))
    floor[0, 0] = _LIFE_SCATTER**2
    floor[1:, 1:] = _FLOOR * noise
    pooled = (scatter.sum(axis=0) + floor) / max(sizes.sum() - components, 1)
    own = (scatter + floor + _POOLED * pooled) / (sizes + _POOLED)[:, None, None]
    blend = max(1 / (1 + (failures / _FEW) ** 2.5), 0.005)
    covariances = (1 - blend) * own + blend * own * np.eye(size)
    return Population(
        sizes / sizes.sum(), solution[:components], covariances, duty_mean, solution[components:], failures
    )
