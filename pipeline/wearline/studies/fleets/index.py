"""What the health index is made of, and how it behaves."""

import math
from itertools import compress

import numpy as np
from numpy.polynomial import Polynomial

from wearline.core.arrays import Flags, Floats
from wearline.degradation.mean_variance_model import MeanVarianceModel
from wearline.health.weights import index_quality
from wearline.results.common import Numbers
from wearline.results.fleets import FaultMode, IndexPlots, IndexSummary, SensorPlot
from wearline.rul.model import FleetModel
from wearline.rul.path_model.fault_modes import FaultModes
from wearline.rul.record import TrainingRecord
from wearline.rul.signals import Signals

_DRAWN_UNITS = 30
_DRAWN_SENSORS = 60  # with the next, this keeps the page quick to open
_UNITS_A_SENSOR = 10
_TELLING = 0.3  # of a fault mode's largest change, above which a sensor is named
_NAMED_SENSORS = 5


def describe(model: FleetModel, record: TrainingRecord, rmse: float | None) -> IndexSummary:
    shared = model.preprocessor
    index = shared.index
    normaliser = shared.conditioner.normaliser
    live = model.live_sensors
    # An index with a column of its own is imitated by the other sensors, if there are any.
    weighed = [at for at in range(len(live)) if not index.own or at != index.own.at or len(live) == 1]
    scaled = normaliser.scales.sensors.tolist() if normaliser.scales else []
    paths = record.index
    return {
        "method": "trees" if shared.tree_index else "column" if index.own else "linear",
        "rmse": rmse,
        "diagnostics": {**index.diagnostics},
        "quality": index_quality(paths.values[..., 0], paths.time, paths.count > 0, record.failed),
        "failure_level": shared.index_profile[-1],
        "intercept": index.intercept,
        "weights": [
            {"sensor": live[at], "weight": index.weights[at], "standard_error": index.errors[at]}
            for at in weighed
        ],
        "dead_sensors": [name for name in model.sensor_names if name not in live],
        "regimes": len(normaliser.regimes),
        "continuous_settings": list(compress(model.setting_names, normaliser.regimes.continuous)),
        "warm_up": normaliser.warm_up if normaliser.warm_up >= 0 else None,
        "counters": [] if normaliser.counters is None else list(compress(live, normaliser.counters)),
        "log_scaled": [model.sensor_names[at] for at in scaled if at in normaliser.live],
        "fault_modes": _fault_modes(model.fault_modes, live) if model.fault_modes else [],
    }


def plots(model: FleetModel, record: TrainingRecord) -> IndexPlots:
    index = record.index
    live = model.live_sensors
    weights = model.preprocessor.index.weights[: len(live)]
    shown = np.sort(np.argsort(-np.abs(weights), kind="stable")[:_DRAWN_SENSORS])
    found: IndexPlots = {
        "paths": _paths(index.time, index.values[..., 0].round(3), index.count > 0, _DRAWN_UNITS),
        "sensors": [_degradation(record.sensors, at, live[at]) for at in shown] if record.sensors else [],
    }
    if record.mean_variance:
        found["mean_variance"] = _band(record.mean_variance)
    return found


def _paths(times: Floats, values: Floats, used: Flags, most: int) -> list[list[Numbers]]:
    units = range(0, len(times), math.ceil(len(times) / most))
    return [[times[unit, used[unit]].tolist(), values[unit, used[unit]].tolist()] for unit in units]


def _band(model: MeanVarianceModel) -> dict[str, Numbers]:
    times = model.times[::4]
    mean = model.location(times)
    spread = model.spread(times)
    columns = {"time": times, "mean": mean, "lower": mean - spread, "upper": mean + spread}
    return {name: column.tolist() for name, column in columns.items()}


def _degradation(failed: Signals, sensor: int, name: str) -> SensorPlot:
    """One sensor over the life used: a few units' paths, and a cubic through all that were kept."""
    used = failed.count > 0
    values = failed.values[..., sensor]
    percent = 100 * failed.time / failed.age[:, None]
    fit = Polynomial.fit(percent[used], values[used], min(3, len(np.unique(percent[used].round())) - 1))
    return {
        "sensor": name,
        "paths": _paths(percent.round(1), values.round(2), used, _UNITS_A_SENSOR),
        "fit": [column.astype(float).round(3).tolist() for column in fit.linspace(26)],
    }


def _fault_modes(modes: FaultModes, live: list[str]) -> list[FaultMode]:
    def highest(change: Floats) -> list[str]:
        leading = np.argsort(-change)[:_NAMED_SENSORS]
        return [live[at] for at in leading if change[at] > _TELLING * np.abs(change).max()]

    return [
        {"name": name, "share": share, "rising": highest(change), "falling": highest(-change)}
        for name, share, change in zip(modes.names, modes.shares, modes.changes[:, : len(live)], strict=True)
    ]
