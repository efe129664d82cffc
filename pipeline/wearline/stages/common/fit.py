"""Analyse a study's stored data, and store its findings."""

from wearline.kinds import KINDS
from wearline.stages.common.job import Job


def run(job: Job) -> None:
    kind = KINDS[job.kind]
    findings = kind.load("analyse")(*job.load(kind.load("params"), kind.load("data")))
    job.save_model(findings.model, findings.evidence)
    job.save_results(findings)
    if findings.units is not None:
        from wearline.tables import write_csv  # slow to import

        write_csv(job.reports / "rul.csv", findings.units)
