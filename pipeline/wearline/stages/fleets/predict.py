"""Forecast the units in service, and write rul.csv."""

from functools import partial

import numpy as np

from wearline.core.arrays import Ints
from wearline.params.fleets import FleetStudy
from wearline.rul.model import FleetModel, Forecast, join
from wearline.stages.common.job import Job
from wearline.stages.fleets.shared.partitions import Partition, load_catalogue, partitions, select
from wearline.stages.fleets.shared.runner import connect
from wearline.stages.fleets.shared.scoring import (
    InService,
    load_fleet_model,
    rul_columns,
    save_in_service,
)
from wearline.storage.files import read_json
from wearline.tables import write_csv

DETAILED_UNITS = 200  # the riskiest, whose histories the report draws


def run(job: Job) -> None:
    study, model = job.load_inputs(FleetStudy)[0], load_fleet_model(job.models)
    folder, in_service = job.processed / "current", InService(join([]), np.empty(0, np.int64), [])
    if folder.exists():
        part = load_catalogue(folder).part
        files = partitions(folder, part.max() + 1, model.setting_names, model.sensor_names)
        rivals = list(model.league.weights) if read_json(job.processed / "truth.json") else []
        with connect(study.scheduler) as runner:
            forecast = join(runner.map(partial(_forecast, model, rivals), files, "Forecasting"))
            order = np.argsort(forecast.remaining.quantile(0.05), kind="stable")
            detailed = np.sort(order[:DETAILED_UNITS])
            wanted = select(files, part, detailed)
            traced = [
                trace for traces in runner.map(partial(_trace, model), wanted, "Tracing") for trace in traces
            ]
        in_service = InService(
            forecast, order, [traced[at] for at in np.searchsorted(detailed, order[:DETAILED_UNITS])]
        )
    write_csv(job.reports / "rul.csv", rul_columns(model, in_service.forecast, study))
    save_in_service(job, in_service)


def _forecast(model: FleetModel, rivals: list[str], partition: Partition) -> Forecast:
    return model.predict(partition.load(), rivals)


def _trace(model: FleetModel, wanted: tuple[Partition, Ints]) -> list[list[list[float]]]:
    index = model.health_history(wanted[0].load().take(wanted[1]))
    return [
        [time[count > 0].tolist(), values[count > 0, 0].tolist()]
        for time, count, values in zip(index.time, index.count, index.values, strict=True)
    ]
