"""What the health index is made of, and how it behaves."""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from wearline.core.arrays import Floats
from wearline.degradation.mean_variance_model import MeanVarianceModel
from wearline.health.weights import index_quality
from wearline.rul.fault_modes import FaultModes
from wearline.rul.model import FleetModel
from wearline.rul.record import TrainingRecord
from wearline.rul.signals import Signals

_DRAWN_UNITS = 30
_DRAWN_SENSORS, _UNITS_A_SENSOR = 60, 10  # keeps the page quick to open


def describe(
    model: FleetModel, record: TrainingRecord, rmse: float | None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its part of the summary, and its plot data."""
    experts, index, live = model.experts, record.index, model.live_sensors
    normaliser, used = experts.conditioner.normaliser, index.count > 0
    own, weights = experts.index.own, experts.index.weights[: len(live)]
    # An index with a column of its own is imitated by the other sensors, if there are any.
    weighed = [at for at in range(len(live)) if not own or at != own.at or len(live) == 1]
    summary = {
        "method": "trees" if experts.tree_index else "column" if own else "linear",
        "rmse": rmse,
        "diagnostics": experts.index.diagnostics,
        "quality": index_quality(index.values[..., 0], index.time, used, record.failed),
        "failure_level": experts.index_profile[-1],
        "intercept": experts.index.intercept,
        "weights": [
            {"sensor": live[at], "weight": weights[at], "standard_error": experts.index.errors[at]}
            for at in weighed
        ],
        "dead_sensors": [name for name in model.sensor_names if name not in live],
        "regimes": len(normaliser.regimes),
        "continuous_settings": np.array(model.setting_names, str)[normaliser.regimes.continuous],
        "warm_up": normaliser.warm_up if normaliser.warm_up >= 0 else None,
        "counters": [] if normaliser.counters is None else np.array(live)[normaliser.counters[: len(live)]],
        "log_scaled": [model.sensor_names[at] for at in normaliser.scales.sensors if at in normaliser.live]
        if normaliser.scales
        else [],
        "fault_modes": _fault_modes(model.fault_modes, live) if model.fault_modes else [],
    }
    drawn = range(0, len(index), -(-len(index) // _DRAWN_UNITS))
    paths = [[index.time[unit, used[unit]], index.values[unit, used[unit], 0].round(3)] for unit in drawn]
    shown = np.sort(np.argsort(-np.abs(weights), kind="stable")[:_DRAWN_SENSORS])
    details: dict[str, Any] = {
        "paths": paths,
        "sensors": [{"sensor": live[at], **_degradation(record.sensors, at)} for at in shown]
        if record.sensors
        else [],
    }
    if record.mean_variance:
        details["mean_variance"] = _band(record.mean_variance)
    return summary, details


def _band(model: MeanVarianceModel) -> dict[str, Floats]:
    times = model.times[::4]
    mean, spread = model.location(times), model.spread(times)
    return {"time": times, "mean": mean, "lower": mean - spread, "upper": mean + spread}


def _degradation(failed: Signals, sensor: int) -> dict[str, Any]:
    """One sensor over the life used: a few units' paths, and a cubic through all that were kept."""
    used, values = failed.count > 0, failed.values[..., sensor]
    percent = 100 * failed.time / failed.age[:, None]
    fit = Polynomial.fit(percent[used], values[used], min(3, len(np.unique(percent[used].round())) - 1))
    units = range(0, len(failed), -(-len(failed) // _UNITS_A_SENSOR))
    return {
        "paths": [[percent[unit, used[unit]].round(1), values[unit, used[unit]].round(2)] for unit in units],
        "fit": [column.round(3) for column in fit.linspace(26)],
    }


def _fault_modes(modes: FaultModes, live: list[str]) -> list[dict[str, Any]]:
    def highest(change: Floats) -> list[str]:
        return [live[at] for at in np.argsort(-change)[:5] if change[at] > 0.3 * np.abs(change).max()]

    return [
        {"name": name, "share": share, "rising": highest(change), "falling": highest(-change)}
        for name, share, change in zip(modes.names, modes.shares, modes.changes[:, : len(live)], strict=True)
    ]
