"""`wearline stage`: one step of the pipeline. Each imports only what it needs, as it pays its own imports."""

from importlib import import_module
from pathlib import Path

from wearline.cli.arguments import FLEET_STEPS
from wearline.core.errors import InputError
from wearline.project.code_link import link_code
from wearline.project.stale import watched


def run_stage(step: str, kind: str | None, name: str | None) -> None:
    if Path("dvc.yaml").exists():
        link_code(Path())
    if step == "code":
        return
    if step in ("params", "report") or (step == "links" and kind):
        with watched(None, step):
            _run_shared(step, kind)
    elif kind and name and step in (FLEET_STEPS if kind == "fleets" else ("ingest", "fit")):
        with watched(f"{kind}.{name}", step):
            _run_study(step, kind, name)
    else:
        raise InputError(f"`stage {step}` needs a kind that has this step, and a study", "Run `dvc repro`")


def _run_shared(step: str, kind: str | None) -> None:
    stage = import_module(f"wearline.stages.{step}")
    if step == "report":
        print(f"The report is at {stage.run().resolve()}")
    elif step == "links":
        stage.run(kind)
    else:
        from wearline.project.git import mend_git

        for line in mend_git(Path()):  # an upgrade reruns this stage, so an older project needs no command
            print(line)
        stage.run()


def _run_study(step: str, kind: str, name: str) -> None:
    from wearline.stages.common.job import Job

    stage = import_module(f"wearline.stages.{kind}.{step}")
    if step == "ingest":
        from wearline.stages.common.checked import checked_params

        stage.run(Job(kind, name), checked_params().study(kind, name))
    else:
        stage.run(Job(kind, name))
