"""Analyse a life study, and store its findings."""

from wearline.params.life import LifeStudy
from wearline.stages.common.job import Job
from wearline.studies.life.analysis import analyse
from wearline.studies.life.data import Records


def run(job: Job) -> None:
    job.save(analyse(*job.load(LifeStudy, Records)))
