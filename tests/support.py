"""Run studies as the pipeline does, in process and without DVC."""

import importlib
import json
from dataclasses import replace
from functools import cache
from pathlib import Path

from pydantic import ConfigDict, create_model
from ruamel.yaml import YAML

from wearline.kinds import KINDS
from wearline.params.load import load_params
from wearline.stages import links
from wearline.stages.common.ingest import trial
from wearline.stages.common.job import Job

CHECKOUT = Path(__file__).parent.parent
EXAMPLES = CHECKOUT / "data" / "examples"
STORED = Path(__file__).parent / "stored"


def write_params(root, **studies):
    """Write params.yaml, such as `write_params(root, life={"cage": {"data": path}})`."""
    content = json.dumps({kind: studies.get(kind, {}) for kind in KINDS}, default=str, ensure_ascii=False)
    (root / "params.yaml").write_text(content, encoding="utf-8")


def examples_with(fleet):
    """The example studies, with a smaller fleet called pumps, whose units 1 and 2 the aircraft takes."""
    params = YAML(typ="safe").load(CHECKOUT / "params.yaml")
    aircraft = params["systems"]["aircraft"]
    for unit, link in enumerate(aircraft["linked"].values(), 1):
        link |= {"from": "fleets.pumps", "unit": unit}
    aircraft["time_unit"] = fleet.get("time_unit")
    return params | {"fleets": {"pumps": fleet}}


@cache
def _schema(kind, part):
    """The kind's declared type, which allows no other key."""
    name = kind.removesuffix("s").title() + part.title()
    declared = getattr(importlib.import_module(f"wearline.results.{kind}"), name)
    return create_model(
        "Checked", __config__=ConfigDict(extra="forbid", strict=True), content=(declared, ...)
    )


def typed(job, part):
    """summary.json or details.json, held against its type. So every test of a study checks the types."""
    content = json.loads((job.reports / f"{part}.json").read_text(encoding="utf-8"))
    _schema(job.kind, part)(content=content)
    return content


def cautions(summary):
    """The texts of its notices, without the notes on how the data were read."""
    return [notice["text"] for notice in summary["notices"] if notice["rank"] != "note"]


def run_step(job, step):
    KINDS[job.kind].stage(step).run(job)


def ingest(job, study):
    run_step(replace(job, entry=study), "ingest")


def check(job, study):
    """What `wearline check` prints of the study."""
    return trial(replace(job, entry=study)).lines()


def run_studies(root, **studies):
    """Run every stage but the report, and return the summaries by KIND.NAME.

    Fleets train with little effort, unless they state their own.
    """
    studies["fleets"] = {name: {"effort": 0.3} | entry for name, entry in studies.get("fleets", {}).items()}
    write_params(root, **studies)
    summaries = {}
    for kind, name, study in load_params(root / "params.yaml"):
        job = Job(kind, name, root)
        if study.may_link():
            run_step(job, "ingest")
            links.run(kind, root)
            run_step(job, "fit")
        else:
            for step in KINDS[kind].steps:
                if step != "index":  # training fits the index itself if it must
                    run_step(job, step)
        summaries[f"{kind}.{name}"] = typed(job, "summary")
        typed(job, "details")
    return summaries
