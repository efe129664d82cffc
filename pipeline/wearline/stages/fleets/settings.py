"""Store a fleet's reading and scoring settings beside its model. Changing them retrains nothing."""

from wearline.stages.common.job import Job
from wearline.storage.models import load_model, save_model
from wearline.studies.fleets.stored_settings import StoredSettings


def run(job: Job) -> None:
    save_model(job.models / "settings.json", load_model(job.processed / "settings.json", StoredSettings))
