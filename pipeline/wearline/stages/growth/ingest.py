"""Validate a growth study's tables, and store their data."""

from wearline.params.growth import GrowthStudy
from wearline.stages.common.job import Job
from wearline.studies.growth.read import read


def run(job: Job, study: GrowthStudy) -> None:
    job.save_reading(study, read(study, job.source(study)))


def check(job: Job, study: GrowthStudy) -> list[str]:
    reading = read(study, job.source(study))
    return reading.understood + reading.notes
