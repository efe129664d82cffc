"""Reliability from teardown clearances and repeated measurements against limits."""

from wearline.core.stress import Stress
from wearline.wear.fitting import estimate_parameters, fit_wear
from wearline.wear.lives import Life, mean_life, reliable_life
from wearline.wear.model import FeatureModel, WearModel
from wearline.wear.readings import Feature
from wearline.wear.remaining import RemainingLives, remaining_lives, unit_curve

__all__ = [
    "Feature",
    "FeatureModel",
    "Life",
    "RemainingLives",
    "Stress",
    "WearModel",
    "estimate_parameters",
    "fit_wear",
    "mean_life",
    "reliable_life",
    "remaining_lives",
    "unit_curve",
]
