"""What a growth study keeps on disk."""

from dataclasses import dataclass

from wearline.core.arrays import Floats
from wearline.growth import Causes, CrowAmsaa, Prediction, Programme


@dataclass(frozen=True)
class Development:
    """A design and its plan."""

    causes: Causes
    symptoms: list[str]  # of each cause; empty where there is none
    programme: Programme
    costed: bool  # else the programme's costs are placeholders
    units: int


@dataclass(frozen=True)
class GrowthInputs:
    """A study's validated data. Any part may be absent."""

    development: Development | None
    designs: dict[str, Development]
    categories: Programme | None
    failure_times: Floats | None
    end_time: float | None
    period_ends: Floats | None = None  # if each failure's time is only the end of its period


@dataclass(frozen=True)
class GrowthModel:
    """The inputs, and what was predicted and fitted from them."""

    inputs: GrowthInputs
    prediction: Prediction | None
    tracking: CrowAmsaa | None
