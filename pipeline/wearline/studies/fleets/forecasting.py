"""Forecast the units in service, partition by partition."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from wearline.core.arrays import Ints
from wearline.partitions.runner import connect
from wearline.partitions.store import Partition, partitions, select
from wearline.rul.model import FleetModel, Forecast, join
from wearline.studies.fleets.data import FleetData

_DETAILED_UNITS = 200  # the riskiest, whose histories the report draws


@dataclass(frozen=True)
class InService:
    forecast: Forecast
    order: Ints  # riskiest first
    traces: list[list[list[float]]]  # the ages and health indices of the first units in that order


def forecast_fleet(model: FleetModel, data: FleetData, folder: Path, scheduler: str | None) -> InService:
    """`folder` holds the partitions of the units in service. With truth, every member forecasts."""
    if data.current is None:
        return InService(join([]), np.empty(0, np.int64), [])
    part, rivals = data.current.part, [] if data.truth is None else list(model.league.weights)
    files = partitions(folder, part.max() + 1, model.setting_names, model.sensor_names)
    with connect(scheduler) as runner:
        forecast = join(runner.map(partial(_forecast, model, rivals), files, "Forecasting"))
        order = np.argsort(forecast.remaining.quantile(0.05), kind="stable")
        detailed = np.sort(order[:_DETAILED_UNITS])
        traced = runner.map(partial(_trace, model), select(files, part, detailed), "Tracing")
    traces = [trace for each in traced for trace in each]
    return InService(
        forecast, order, [traces[at] for at in np.searchsorted(detailed, order[:_DETAILED_UNITS])]
    )


def _forecast(model: FleetModel, rivals: list[str], partition: Partition) -> Forecast:
    return model.predict(partition.load(), rivals)


def _trace(model: FleetModel, wanted: tuple[Partition, Ints]) -> list[list[list[float]]]:
    index = model.health_history(wanted[0].load().take(wanted[1]))
    return [
        [time[count > 0].tolist(), values[count > 0, 0].tolist()]
        for time, count, values in zip(index.time, index.count, index.values, strict=True)
    ]
