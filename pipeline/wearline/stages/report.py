"""Gather the results of the studies that params.yaml lists into reports/index.html."""

from pathlib import Path

from wearline.report.banner import incomplete, with_banner
from wearline.report.page import Entry, render
from wearline.stages.common.checked import checked_params, left_out
from wearline.stages.common.job import Job
from wearline.storage.files import read_json, write_text


def run(root: Path = Path()) -> Path:
    entries = []
    for kind, name, study in checked_params(root):
        job = Job(kind, name, root)
        results = (read_json(job.reports / f"{part}.json") for part in ("summary", "details"))
        files = read_json(job.processed / "inputs.json")["files"]
        entries.append(Entry(kind, name, study, files, *results))
    path = root / "reports" / "index.html"
    page = render(entries)
    missing = left_out(root)
    write_text(path, with_banner(page, incomplete(missing)) if missing else page)
    return path
