"""Run a project's DVC stages, and ask DVC how they hang together. Its import is slow, so that is put off."""

import os
import re
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wearline.core.errors import InputError

_ERROR = re.compile(r"^ERROR: (?:failed to reproduce '(.*?)': )?(.*)", re.MULTILINE)
_BUSY = re.compile(r"Unable to acquire lock|is busy, it is being blocked")


@dataclass(frozen=True)
class FailedRun:
    """DVC's account of a failed run."""

    stage: str | None  # None if it stopped before any
    reason: str


def repro(*arguments: str) -> FailedRun | None:
    """`dvc repro`, whose messages are passed on as they come."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])  # for `wearline`
    command = [sys.executable, "-m", "dvc", "repro", *arguments]
    said = ""
    environment = os.environ | {"PATH": path, "PYTHONIOENCODING": "utf-8"}
    with subprocess.Popen(
        command, env=environment, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
    ) as process:
        for line in process.stderr or ():
            print(line, end="", file=sys.stderr, flush=True)
            said += line
    if not process.returncode:
        return None
    if _BUSY.search(said):
        raise InputError("another run is under way in this project", "Wait for it to end, and run this again")
    stage, reason = (_ERROR.findall(said) or [("", f"DVC ended with status {process.returncode}")])[-1]
    return FailedRun(stage or None, reason)


def stage_needs(root: Path) -> dict[str, list[str]]:
    """Each stage, with those whose outputs it takes. One outside dvc.yaml is named PATH:NAME or PATH.dvc."""
    with _index(root) as index:
        graph = index.graph
        return {
            stage.addressing: [] if stage.frozen else [need.addressing for need in graph[stage]]
            for stage in graph
        }


def is_made_by_a_stage(path: Path, root: Path) -> bool:
    """False too if DVC cannot read the pipeline, which it then says itself."""
    try:
        with _index(root) as index:
            made = [Path(out.fs_path).resolve() for out in index.outs if out.stage.cmd]
    except InputError:
        return False
    return any(path.resolve().is_relative_to(out) or out.is_relative_to(path.resolve()) for out in made)


@contextmanager
def _index(root: Path) -> Iterator[Any]:
    from dvc.exceptions import DvcException
    from dvc.repo import Repo

    try:
        with Repo(str(root)) as repo:
            yield repo.index
    except DvcException as error:
        raise InputError(f"DVC cannot read the pipeline: {error}", "Run `wearline check`") from None
