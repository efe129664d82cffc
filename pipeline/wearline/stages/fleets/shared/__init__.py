"""The files that a fleet's stages share."""

from pathlib import Path

from wearline.rul.model import FleetModel
from wearline.stages.common.job import Job
from wearline.storage.models import load_model


def load_fleet_model(folder: Path) -> FleetModel:
    return load_model(folder / "model.json", FleetModel)


def forecast_path(job: Job) -> Path:
    return job.root / "data" / "processed" / "forecasts" / job.name / "forecast.json"
