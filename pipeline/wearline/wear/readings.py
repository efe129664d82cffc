"""What a wear study is given: readings and their limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError


@dataclass(frozen=True)
class Feature:
    """The readings of one measured quantity, in any order, with the limits that it must stay within.

    Parameters
    ----------
    name : str
        What was measured. A fitted model knows the feature by this name.
    units : ndarray of shape (readings,)
        Each reading's unit, by name or number.
    times : ndarray of shape (readings,)
        Ages, from 0, in any one time unit.
    values : ndarray of shape (readings,)
        The readings, in any one unit of measure.
    lower, upper : float, optional
        The limits, in the unit of `values`. `fit_wear` needs at least one.
    stress : ndarray of shape (readings,), optional
        Each reading's stress level, constant within a unit.

    References
    ----------
    docs/wear.md, "The table".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.wear import Feature
    >>> units, hours = np.repeat(["a", "b", "c"], 2), np.tile([0.0, 500.0], 3)
    >>> mm = np.array([0.30, 0.34, 0.31, 0.37, 0.32, 0.37])  # simulated
    >>> gap = Feature("gap", units, hours, mm, upper=0.46)
    >>> gap.name, len(gap.values), gap.upper
    ('gap', 6, 0.46)
    """

    name: str
    units: np.ndarray
    times: Floats
    values: Floats
    lower: float | None = None
    upper: float | None = None
    stress: Floats | None = None


@contextmanager
def naming(feature: Feature) -> Iterator[None]:
    """Put the feature's name in any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"feature {feature.name!r}: {error.cause}", error.remedy) from None
