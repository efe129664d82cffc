"""Standard distributions of z = shape·ln(t/scale): extreme value for a Weibull, normal for a lognormal."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats

Derivatives = tuple[Floats, Floats, Floats]  # a function of z, and its first two derivatives


@dataclass(frozen=True)
class Family:
    log_density: Callable[[Floats], Derivatives]
    log_survival: Callable[[Floats], Derivatives]
    log_mass: Callable[[Floats, Floats], Floats]  # ln P(low < z ≤ high)
    hazard: Callable[[Floats], Floats]  # −ln P(over z)
    score: Callable[[Floats], Floats]  # the z by which a share has failed


def bounded_exp(logs: ArrayLike) -> Floats:
    """exp that neither overflows nor reaches 0."""
    return np.exp(np.clip(logs, -650.0, 650.0))


def _extreme_density(score: Floats) -> Derivatives:
    hazard = np.exp(score)
    return score - hazard, 1 - hazard, -hazard


def _extreme_survival(score: Floats) -> Derivatives:
    value = -np.exp(score)
    return value, value, value


def _extreme_mass(low: Floats, high: Floats) -> Floats:
    log_gap = high + np.log(-np.expm1(low - high))
    return np.where(log_gap < -30, log_gap, np.log(-np.expm1(-np.exp(log_gap)))) - bounded_exp(low)


def _normal_density(score: Floats) -> Derivatives:
    return -0.5 * (score**2 + np.log(2 * np.pi)), -score, np.full_like(score, -1.0)


def _normal_hazard(score: Floats) -> Floats:
    from scipy.special import log_ndtr

    return -log_ndtr(-score)


def _normal_survival(score: Floats) -> Derivatives:
    hazard = _normal_hazard(score)
    rate = np.exp(hazard - 0.5 * (score**2 + np.log(2 * np.pi)))
    return -hazard, -rate, rate * (score - rate)


def _normal_mass(low: Floats, high: Floats) -> Floats:
    mirrored = low < 0  # the upper tail keeps its digits
    near, far = _normal_hazard(np.where(mirrored, -high, low)), _normal_hazard(np.where(mirrored, -low, high))
    return np.log(-np.expm1(near - far)) - near


def normal_score(shares: ArrayLike) -> Floats:
    from scipy.special import ndtri

    return ndtri(shares)


EXTREME_VALUE = Family(
    _extreme_density, _extreme_survival, _extreme_mass, bounded_exp, lambda share: np.log(-np.log1p(-share))
)
NORMAL = Family(_normal_density, _normal_survival, _normal_mass, _normal_hazard, normal_score)


def family_of(distribution: str) -> Family:
    return NORMAL if distribution == "lognormal" else EXTREME_VALUE
