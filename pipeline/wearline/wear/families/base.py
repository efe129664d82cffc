"""What every family of models can answer, in the scaled frame."""

from abc import ABC, abstractmethod

from wearline.core.arrays import Floats
from wearline.wear.scaled import Frame, Scaled

# Each entry has a row for each draw, and one column, or one for each unit.
Parameters = dict[str, Floats]


class WearFamily(ABC):
    """All have the parameters `start`, `start_variance` and `effect` (of stress).

    `gauge`, where present, is the stated variance of a reading's error.
    """

    @abstractmethod
    def beyond(self, known: Parameters, age: Floats, limit: float, upward: bool) -> Floats:
        """The share of units past an upper (`upward`) or lower limit at `age`."""

    @abstractmethod
    def moments(self, known: Parameters, age: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of the level over units."""

    @abstractmethod
    def given_unit(self, known: Parameters, data: Scaled) -> Parameters:
        """The parameters of each unit, updated with its own readings."""

    @abstractmethod
    def residuals(self, known: Parameters, data: Scaled) -> tuple[Floats, Floats]:
        """Scaled times and standardised residuals, for one row of parameters."""

    @abstractmethod
    def describe(self, known: Parameters, frame: Frame) -> Parameters:
        """The parameters in the data's own units, at the use stress."""
