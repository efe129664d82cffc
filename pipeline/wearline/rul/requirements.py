"""Which units can be modelled, and how many are needed."""

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError

_LEAST_FAILURES, _LEAST_READINGS = 3, 5


def trainable(failed: Flags, counts: Ints) -> Flags:
    """The units that show a path all the way to failure."""
    return failed & (counts >= _LEAST_READINGS)


def unmodelled(ages: Floats, failed: Flags, counts: Ints) -> Flags:
    """The units that show no wear, and would distort the paths of those that do.

    They have no age, failed within a few readings, or failed six robust deviations of ln T before the rest.
    """
    usable = trainable(failed, counts)
    lives = np.log(ages[usable])
    spread = max(1.48 * np.median(np.abs(lives - np.median(lives))), 0.2)
    earliest = np.exp(np.median(lives) - 6 * spread) if len(lives) >= 10 else 0
    return (ages == 0) | (failed & (~usable | (ages < earliest)))


def require_failures(count: int) -> None:
    if count < _LEAST_FAILURES:
        raise InputError(
            f"only {count} of the training units failed with {_LEAST_READINGS} or more readings, "
            f"and a fleet model needs {_LEAST_FAILURES} to learn what failure looks like",
            "Add failed units. If failure means crossing a known limit, use a `wear` study; "
            "for failure times alone, a `life` study",
        )
