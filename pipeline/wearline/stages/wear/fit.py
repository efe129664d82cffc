"""Analyse a wear study, and store its findings."""

from wearline.params.wear import WearStudy
from wearline.stages.common.job import Job
from wearline.studies.wear.analysis import analyse
from wearline.studies.wear.data import WearData
from wearline.studies.wear.units import rul_columns
from wearline.tables import write_csv


def run(job: Job) -> None:
    study, data, context = job.load(WearStudy, WearData)
    findings = analyse(study, data, context)
    job.save(findings)
    write_csv(job.reports / "rul.csv", rul_columns(findings.summary["units"], study))
