"""Analyse a wear study, and store its findings."""

from wearline.params.wear import WearStudy
from wearline.stages.common.job import Job
from wearline.studies.wear.analysis import analyse
from wearline.studies.wear.data import WearData


def run(job: Job) -> None:
    job.save(analyse(*job.load(WearStudy, WearData)))
