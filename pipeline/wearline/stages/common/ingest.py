"""Validate a study's tables, and store their data."""

from wearline.kinds import KINDS
from wearline.stages.common.job import Job


def run(job: Job) -> None:
    study = job.study()
    job.save_reading(study, KINDS[job.kind].load("read")(study, job.source(study)))


def check(job: Job) -> list[str]:
    """Read the tables in the same way, and say what was understood. Nothing is stored."""
    study = job.study()
    return KINDS[job.kind].load("read")(study, job.source(study)).lines()
