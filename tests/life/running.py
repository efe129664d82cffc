"""Run one life study through its stages."""

import json

from tests.support import ingest, run_step, run_studies
from wearline.core.notices import warning
from wearline.params.life import LifeStudy
from wearline.report.sections.life import build
from wearline.stages.common.job import Job
from wearline.storage.models import load_model, save_model
from wearline.studies.evidence import Evidence
from wearline.studies.source import file_hash


def section(root):
    files = (Job("life", "part", root).reports / name for name in ("summary.json", "details.json"))
    return build(*(json.loads(path.read_text(encoding="utf-8")) for path in files))


def run(root, table=None, **entry):
    """The summary of one study, whose section must build too."""
    if table is not None:
        (root / "tests.csv").write_text(table, encoding="utf-8")
    summary = run_studies(root, life={"part": {"data": "tests.csv"} | entry})["life.part"]
    assert section(root).headline.startswith("Reliability at")
    return summary


def run_linked(root, table, curve, shared=False, **entry):
    (root / "tests.csv").write_text(table, encoding="utf-8")
    job, digest = Job("life", "part", root), file_hash(root / "tests.csv") if shared else "teardown"
    source = Evidence(curve, [digest], ["wear.seals"], ["constructed"], [warning("few_units", "Few units.")])
    save_model(job.links / "wear.seals" / "curve.json", source)
    ingest(job, LifeStudy.model_validate({"data": "tests.csv", "prior": {"from": "wear.seals"}} | entry))
    run_step(job, "fit")
    return json.loads((job.reports / "summary.json").read_text(encoding="utf-8"))


def evidence(root):
    return load_model(Job("life", "part", root).models / "curve.json", Evidence)
