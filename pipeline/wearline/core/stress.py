"""The laws by which a stress speeds up wear or shortens life."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.errors import InputError

StressLaw = Literal["arrhenius", "power", "linear", "exponential"]
_BOLTZMANN = 8.617333262e-5  # eV/K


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
