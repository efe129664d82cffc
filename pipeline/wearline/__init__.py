"""Remaining-life probabilities and reliability figures that an engineer can sign."""

from typing import TYPE_CHECKING

from wearline.core.lazy import exports

if TYPE_CHECKING:
    from wearline.api.predicting import predict
    from wearline.api.results import StudyResult
    from wearline.api.studies import fleet_study, growth_study, life_study, system_study, wear_study

__version__ = "0.4.0"
__all__ = [
    "StudyResult",
    "fleet_study",
    "growth_study",
    "life_study",
    "predict",
    "system_study",
    "wear_study",
]
__getattr__ = exports(
    __name__,
    dict.fromkeys(__all__, "api.studies") | {"StudyResult": "api.results", "predict": "api.predicting"},
)
