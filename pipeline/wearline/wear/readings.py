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
    """The readings of one measured quantity, in any order, with the limits that it must stay within."""

    name: str
    units: np.ndarray  # each reading's unit, by name or number
    times: Floats  # ages, from 0
    values: Floats
    lower: float | None = None
    upper: float | None = None
    stress: Floats | None = None  # each reading's level, constant within a unit


@dataclass(frozen=True)
class Stress:
    """How stress speeds up the clock, and the level at which results are wanted.

    The speed is proportional to exp(−E/kT) (`arrhenius`, levels in kelvin), Sⁿ (`power`), a + b·S (`linear`)
    or exp(b·S) (`exponential`).
    """

    law: StressLaw
    use: float

    def transform(self, levels: ArrayLike) -> Floats:
        """The scale on which the speed, or its logarithm, is linear."""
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
