"""Remaining useful life: train on histories, and forecast a full distribution for each unit."""

from wearline.core.lazy import exports

__all__ = ["Distributions", "FleetModel", "train_fleet"]
__getattr__ = exports(
    __name__, {"Distributions": "distribution", "FleetModel": "model", "train_fleet": "training"}
)
