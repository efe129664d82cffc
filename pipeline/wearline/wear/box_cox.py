"""The Box–Cox transform of a reading, without its affine part: ln y for the power 0, else ±y^power."""

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats

NAMED = {"log": 0.0, "sqrt": 0.5}
_TINY = 1e-30  # stands for a reading at or below zero, which only a forecast of new units can meet


def transform(values: ArrayLike, power: float | None) -> Floats:
    """It rises with the reading. The power None leaves the reading as it is."""
    given = np.asarray(values, float)
    if power is None:
        return given
    given = np.maximum(given, _TINY)
    return np.sign(power) * given**power if power else np.log(given)


def restore(transformed: Floats, power: float | None) -> Floats:
    """The inverse. Beyond the transform's range it gives 0, or a very large reading."""
    if power is None:
        return transformed
    logs = np.log(np.maximum(np.sign(power) * transformed, 1e-300)) / power if power else transformed
    return np.exp(np.minimum(logs, -np.log(_TINY)))


def log_slope(values: Floats, power: float | None) -> Floats:
    """The logarithm of the transform's derivative."""
    if power is None:
        return np.zeros_like(values)
    return np.log(abs(power) or 1.0) + (power - 1) * np.log(np.maximum(values, _TINY))


def label(power: float) -> str:
    return next((name for name, own in NAMED.items() if own == power), f"Box–Cox {power:g}")
