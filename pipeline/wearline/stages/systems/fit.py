"""Analyse a system study, and store its findings."""

from wearline.params.systems import SystemStudy
from wearline.stages.common.job import Job
from wearline.studies.systems.analysis import analyse
from wearline.studies.systems.data import SystemInputs


def run(job: Job) -> None:
    job.save(analyse(*job.load(SystemStudy, SystemInputs)))
