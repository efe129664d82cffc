"""Store a fleet's reading and scoring settings beside its model. Changing them retrains nothing."""

from wearline.stages.common.job import Job
from wearline.storage.files import replacing


def run(job: Job) -> None:
    with replacing(job.models / "settings.json") as scratch:
        scratch.write_bytes((job.processed / "settings.json").read_bytes())
