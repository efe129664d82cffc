"""Analyse a growth study, and store its findings."""

from wearline.params.growth import GrowthStudy
from wearline.stages.common.job import Job
from wearline.studies.growth.analysis import analyse
from wearline.studies.growth.data import GrowthInputs


def run(job: Job) -> None:
    job.save(analyse(*job.load(GrowthStudy, GrowthInputs)))
