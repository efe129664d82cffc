"""The one root finder. It solves many equations at once, and spares a stage the import of scipy.optimize."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats


def bisect(is_past: Callable[[Floats], ArrayLike], low: ArrayLike, high: ArrayLike, steps: int) -> Floats:
    """Where `is_past` turns from false to true between `low` and `high`, to within 2^−steps of that span."""
    below, above = np.broadcast_arrays(np.asarray(low, float), np.asarray(high, float))
    for _ in range(steps):
        middle = (below + above) / 2
        past = np.asarray(is_past(middle))
        below = np.where(past, below, middle)
        above = np.where(past, middle, above)
    return (below + above) / 2
