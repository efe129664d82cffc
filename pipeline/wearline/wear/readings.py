"""What a wear study is given: readings, limits and a stress law."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.errors import InputError

StressLaw = Literal["arrhenius", "power", "linear", "exponential"]
_BOLTZMANN = 8.617333262e-5  # eV/K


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


@dataclass(frozen=True)
class Stress:
    """How stress speeds up the clock, and the level at which results are wanted.

    The speed is proportional to exp(−E/kT) (`arrhenius`, levels in kelvin), Sⁿ (`power`), a + b·S (`linear`)
    or exp(b·S) (`exponential`).

    Parameters
    ----------
    law : {"arrhenius", "power", "linear", "exponential"}
        How the speed depends on the level.
    use : float
        The level in service, in the unit of `Feature.stress`.

    References
    ----------
    docs/wear.md, "Stress".

    Examples
    --------
    >>> from wearline.wear import Stress
    >>> Stress("power", use=1.0).transform([1.0, 2.0]).round(3).tolist()
    [0.0, 0.693]
    """

    law: StressLaw
    use: float

    def transform(self, levels: ArrayLike) -> Floats:
        """The scale on which the speed, or its logarithm, is linear.

        Parameters
        ----------
        levels : array-like
            Stress levels: in kelvin for `arrhenius`, and above 0 for `power`.

        Returns
        -------
        ndarray
            −1/kT in 1/eV, ln S, or the levels as they are.
        """
        return transform_stress(self.law, levels)


def transform_stress(law: StressLaw, levels: ArrayLike) -> Floats:
    """Stress levels on the scale on which the law's speed, or its logarithm, is linear."""
    level = np.asarray(levels, float)
    if law in ("linear", "exponential"):
        return level
    if np.any(level <= 0):
        least = "absolute zero" if law == "arrhenius" else "zero"
        raise InputError(f"the {law} law needs stress levels above {least}", "Check them, and `use`")
    return -1 / (_BOLTZMANN * level) if law == "arrhenius" else np.log(level)


@contextmanager
def naming(feature: Feature) -> Iterator[None]:
    """Put the feature's name in any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"feature {feature.name!r}: {error.cause}", error.remedy) from None
