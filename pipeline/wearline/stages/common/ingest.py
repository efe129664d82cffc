"""Validate a study's tables, and store their data."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from wearline.core.errors import InputError
from wearline.stages.common.job import Job
from wearline.storage.files import is_hidden
from wearline.studies.source import Reading


def run(job: Job) -> None:
    study = job.study()
    source = job.source(study)
    before = _state_of(source.data(study))
    job.save_reading(study, source.read(study))
    # DVC looks at the files only now, and would record these results as those of the new ones.
    if _state_of(source.data(study)) != before:
        cause = "the data changed while they were being read"
        raise InputError(
            cause, "Wait until the export is complete, and run `dvc repro` again", file=study.data
        )


def _state_of(data: Path) -> list[tuple[Path, int, int, int, int]]:
    files = sorted(path for path in data.rglob("*") if not is_hidden(path.name)) if data.is_dir() else [data]
    found = ((file, file.stat()) for file in files if file.is_file())
    return [(file, own.st_size, own.st_mtime_ns, own.st_ctime_ns, own.st_ino) for file, own in found]


def trial(job: Job) -> Reading[Any]:
    """Read the tables in the same way, and store nothing."""
    study = job.study()
    with TemporaryDirectory(prefix="wearline-") as scratch:
        return replace(job.source(study), scratch=Path(scratch), thorough=True).read(study)
