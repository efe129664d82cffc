"""`wearline stage`: one step of the pipeline. Each imports only what it needs, as it pays its own imports."""

from importlib import import_module
from pathlib import Path

from wearline.core.errors import InputError
from wearline.kinds import KINDS
from wearline.project.code_link import link_code, mark_linked
from wearline.project.stale import watched


def run_stage(step: str, kind: str | None, name: str | None) -> None:
    if Path("dvc.yaml").exists():
        link_code(Path())
    if step == "code":
        mark_linked(Path())
    elif step in ("params", "report") or (step == "links" and kind):
        with watched(None, step):
            _run_shared(step, kind)
    elif kind and name and step in KINDS[kind].steps:
        with watched(f"{kind}.{name}", step):
            from wearline.stages.common.job import Job

            KINDS[kind].stage(step).run(Job(kind, name))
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
