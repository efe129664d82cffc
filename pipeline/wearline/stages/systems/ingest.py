"""Validate a system study's tables, and store their data."""

from wearline.params.systems import SystemStudy
from wearline.stages.common.job import Job
from wearline.studies.systems.read import read


def run(job: Job, study: SystemStudy) -> None:
    job.save_reading(study, read(study, job.source(study)))


def check(job: Job, study: SystemStudy) -> list[str]:
    reading = read(study, job.source(study))
    return reading.understood + reading.notes
