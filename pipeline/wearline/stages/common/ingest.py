"""Validate a study's tables, and store their data."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from wearline.stages.common.job import Job
from wearline.studies.source import Reading


def run(job: Job) -> None:
    study = job.study()
    job.save_reading(study, job.source(study).read(study))


def trial(job: Job) -> Reading[Any]:
    """Read the tables in the same way, and store nothing."""
    study = job.study()
    with TemporaryDirectory(prefix="wearline-") as scratch:
        return replace(job.source(study), scratch=Path(scratch), thorough=True).read(study)
