"""Store a fleet's reading and scoring settings beside its model. Changing them retrains nothing."""

from wearline.stages.common.job import Job
from wearline.stages.fleets.shared.stored_settings import StoredSettings
from wearline.storage.files import read_json
from wearline.storage.models import save_model


def run(job: Job) -> None:
    save_model(job.models / "settings.json", StoredSettings(**read_json(job.processed / "settings.json")))
