"""`wearline run`: `dvc repro`, and after a failure the results and report of all that do not depend on it.

DVC's own `--keep-going` skips the stages that all studies share: the links and the report. So the stages of
the studies that remain are run here by name, in place of `check_params`.
"""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

from wearline.core.errors import InputError
from wearline.params.load import KINDS
from wearline.project.code_link import link_code
from wearline.project.stale import FAILURE, REPORT, mark_failed
from wearline.stages import params
from wearline.storage.files import read_json

_SHARED = ("life_links", "systems_links", "report")


def run_all() -> None:
    """Raises an `InputError` that lists the studies left out, if there are any."""
    if not Path("dvc.yaml").is_file():
        raise InputError("there is no project here", "Run this in a project's folder", file="dvc.yaml")
    link_code(Path())
    left_out: dict[str, str] = {}
    if _repro():
        return
    try:
        _run_the_rest(left_out)
    except InputError as error:
        mark_failed(left_out | {"The run": str(error)})
        raise
    if left_out:
        reasons = "".join(f"\n  {study}: {reason}" for study, reason in left_out.items())
        raise InputError(f"{REPORT.as_posix()} is current, but leaves out these studies:{reasons}")


def _run_the_rest(left_out: dict[str, str]) -> None:
    """Add each study that fails to `left_out`, until the others reach the report."""
    _note_failure(left_out)
    while True:
        try:
            params.run(left_out=left_out)
        except InputError as error:
            if error.study is None or error.study in left_out:
                raise
            left_out[error.study] = str(error)
            continue
        if left_out:
            print(f"\nGoing on without {', '.join(left_out)}.\n", flush=True)
        if _repro("--single-item", *_remaining_stages(left_out)):
            return
        if not _note_failure(left_out):
            reason = read_json(FAILURE)["reason"] if FAILURE.exists() else "DVC's message above says why"
            raise InputError("a stage that is no one study's failed", reason)


def _repro(*arguments: str) -> bool:
    FAILURE.unlink(missing_ok=True)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])  # for `wearline`
    command = [sys.executable, "-m", "dvc", "repro", *arguments]
    return subprocess.run(command, env=os.environ | {"PATH": path}, check=False).returncode == 0


def _note_failure(left_out: dict[str, str]) -> bool:
    """Whether the last run failed in a study that had not failed before."""
    failure = read_json(FAILURE) if FAILURE.exists() else {}
    if not failure.get("study") or failure["study"] in left_out:
        return False
    left_out[failure["study"]] = failure["reason"]
    return True


def _remaining_stages(left_out: dict[str, str]) -> list[str]:
    """In their order, without those of the studies left out and any of the user's own that need them."""
    from graphlib import TopologicalSorter

    from dvc.exceptions import DvcException
    from dvc.repo import Repo

    try:
        with Repo() as repo:
            graph = repo.index.graph
    except DvcException as error:
        raise InputError(f"DVC cannot read the pipeline: {error}", "Run `wearline check`") from None
    needs = {stage.addressing: [need.addressing for need in graph[stage]] for stage in graph}
    order = list(TopologicalSorter(needs).static_order())
    skipped: set[str] = set()
    for stage in order:
        if _study_of(stage) in left_out or (stage not in _SHARED and skipped.intersection(needs[stage])):
            skipped.add(stage)
    return [stage for stage in order if stage not in skipped and stage != "check_params"]


def _study_of(stage: str) -> str | None:
    """KIND.NAME, of a stage such as `wear_fit@seals`."""
    step, _, name = stage.partition("@")
    kind = step.partition("_")[0]
    return f"{kind}.{name}" if name and kind in KINDS else None
