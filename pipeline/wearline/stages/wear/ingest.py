"""Validate a wear study's tables, and store their data."""

from wearline.params.wear import WearStudy
from wearline.stages.common.job import Job
from wearline.studies.wear.read import read


def run(job: Job, study: WearStudy) -> None:
    job.save_reading(study, read(study, job.source(study)))


def check(job: Job, study: WearStudy) -> list[str]:
    reading = read(study, job.source(study))
    return reading.understood + reading.notes
