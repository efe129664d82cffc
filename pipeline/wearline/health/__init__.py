"""Sensor histories, their operating regimes, and the health index."""

from wearline.core.lazy import exports

__all__ = ["HealthIndex", "Histories"]
__getattr__ = exports(__name__, {"HealthIndex": "index", "Histories": "histories"})
