"""Gather the results of the studies that params.yaml lists into reports/index.html."""

from pathlib import Path

from wearline.core.errors import InputError, in_study
from wearline.params.base import Study
from wearline.report.banner import incomplete, with_banner
from wearline.report.page import Entry, render
from wearline.stages.common.checked import checked_params, left_out
from wearline.stages.common.job import Job
from wearline.storage.files import read_json, write_text
from wearline.studies.source import file_hash


def run(root: Path = Path()) -> Path:
    entries = []
    for kind, name, study in checked_params(root):
        job = Job(kind, name, root)
        with in_study(f"{kind}.{name}"):
            files = _files_as_read(job, study)
        results = (read_json(job.reports / f"{part}.json") for part in ("summary", "details"))
        entries.append(Entry(kind, name, study, files, *results))
    path = root / "reports" / "index.html"
    page = render(entries)
    missing = left_out(root)
    write_text(path, with_banner(page, incomplete(missing)) if missing else page)
    return path


def _files_as_read(job: Job, study: Study) -> dict[str, str]:
    """Their hashes. Results whose params or files have changed since would look current, and are refused."""
    path = job.processed / "inputs.json"
    inputs = read_json(path) if path.exists() else {}
    if inputs.get("params") != study.model_dump(mode="json", exclude_unset=True):
        cause = f"the entry of {job.kind}.{job.name} is not the one that its results were made from"
        raise InputError(
            cause, "It may have been edited during the run. Run `dvc repro` again", file="params.yaml"
        )
    data = job.root / study.data
    for name, digest in inputs["files"].items():
        file = (data if data.is_dir() else data.parent) / name
        if file.is_file() and file_hash(file) != digest:
            stage = f"{job.kind}_ingest@{job.name}"
            remedy = f'Run `dvc repro --force --single-item "{stage}"`, and then `dvc repro`'
            raise InputError("the file has changed since it was read", remedy, file=file)
    return inputs["files"]
