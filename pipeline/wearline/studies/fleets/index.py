"""What the health index is made of, and how it behaves."""

from typing import Any

import numpy as np

from wearline.core.arrays import Floats
from wearline.health.weights import index_quality
from wearline.rul.fault_modes import FaultModes
from wearline.rul.model import FleetModel
from wearline.rul.record import TrainingRecord

_DRAWN_UNITS = 30


def describe(model: FleetModel, record: TrainingRecord) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its part of the summary, and its plot data."""
    experts, index, live = model.experts, record.index, model.live_sensors
    normaliser, used = experts.conditioner.normaliser, index.count > 0
    summary = {
        "quality": index_quality(index.values[..., 0], index.time, used, record.failed),
        "failure_level": experts.index_profile[-1],
        "intercept": experts.index.intercept,
        "weights": [
            {"sensor": name, "weight": weight, "standard_error": error}
            for name, weight, error in zip(live, experts.index.weights, experts.index.errors, strict=True)
        ],
        "dead_sensors": [name for name in model.sensor_names if name not in live],
        "regimes": len(normaliser.regimes),
        "continuous_settings": np.array(model.setting_names, str)[normaliser.regimes.continuous],
        "warm_up": normaliser.warm_up if normaliser.warm_up >= 0 else None,
        "counters": [] if normaliser.counters is None else np.array(live)[normaliser.counters],
        "log_scaled": [model.sensor_names[at] for at in normaliser.scales.sensors if at in normaliser.live]
        if normaliser.scales
        else [],
        "fault_modes": _fault_modes(model.fault_modes, live) if model.fault_modes else [],
    }
    drawn = range(0, len(index), -(-len(index) // _DRAWN_UNITS))
    paths = [[index.time[unit, used[unit]], index.values[unit, used[unit], 0].round(3)] for unit in drawn]
    return summary, {"paths": paths}


def _fault_modes(modes: FaultModes, live: list[str]) -> list[dict[str, Any]]:
    def highest(change: Floats) -> list[str]:
        return [live[at] for at in np.argsort(-change)[:5] if change[at] > 0.3 * np.abs(change).max()]

    return [
        {"name": name, "share": share, "rising": highest(change), "falling": highest(-change)}
        for name, share, change in zip(modes.names, modes.shares, modes.changes, strict=True)
    ]
