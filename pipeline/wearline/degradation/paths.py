"""The shape of a degradation path, and the chance of lying beyond a threshold."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from wearline.core.arrays import Floats

_STRAIGHT = 1e-12
_LARGEST_EXPONENT = 300.0  # its exponential can still be squared


def exponential_shape(fraction: ArrayLike, curvature: ArrayLike) -> Floats:
    """g(x) = expm1(c·x)/expm1(c): 0 at x = 0 and 1 at x = 1. The arguments broadcast.

    It is convex for c > 0, straight for c = 0 and levels off for c < 0. Far beyond x = 1 it stops growing
    instead of overflowing.

    x is usually the fraction of life, as in the `exponential` path of docs/wear-method.md.

    Examples
    --------
    >>> from wearline.degradation import exponential_shape
    >>> exponential_shape([0.0, 0.5, 1.0], 4.0).round(3).tolist()
    [0.0, 0.119, 1.0]
    """
    bend = np.asarray(curvature, float)
    bend = np.where(np.abs(bend) < _STRAIGHT, _STRAIGHT, np.minimum(bend, _LARGEST_EXPONENT))
    return np.expm1(np.minimum(bend * np.asarray(fraction, float), _LARGEST_EXPONENT)) / np.expm1(bend)


def share_beyond(mean: ArrayLike, spread: ArrayLike, threshold: ArrayLike, *, rising: bool) -> Floats:
    """The share of a normal quantity beyond a threshold: Φ((μ − D)/σ) if it rises, Φ((D − μ)/σ) if it falls.

    Without spread the share is 0 or 1.
    """
    excess = np.subtract(mean, threshold) if rising else np.subtract(threshold, mean)
    with np.errstate(over="ignore"):
        return ndtr(excess / np.maximum(spread, np.finfo(float).tiny))
