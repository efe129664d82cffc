"""Forecast the units in service, and write rul.csv."""

from wearline.params.fleets import FleetStudy
from wearline.stages.common.job import Job
from wearline.stages.fleets.shared import forecast_path, load_fleet_model
from wearline.storage.models import save_model
from wearline.studies.fleets.data import FleetData
from wearline.studies.fleets.forecasting import forecast_fleet
from wearline.studies.fleets.table import rul_columns
from wearline.tables import write_csv


def run(job: Job) -> None:
    study, data, _ = job.load(FleetStudy, FleetData)
    model = load_fleet_model(job.models)
    in_service = forecast_fleet(study, model, data, job.processed)
    write_csv(job.reports / "rul.csv", rul_columns(model, in_service.outlook, study))
    save_model(forecast_path(job), in_service)
