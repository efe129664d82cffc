"""Validate a life study's tables, and store their data."""

from wearline.params.life import LifeStudy
from wearline.stages.common.job import Job
from wearline.studies.life.read import read


def run(job: Job, study: LifeStudy) -> None:
    job.save_reading(study, read(study, job.source(study)))


def check(job: Job, study: LifeStudy) -> list[str]:
    reading = read(study, job.source(study))
    return reading.understood + reading.notes
