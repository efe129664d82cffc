"""`wearline run`: `dvc repro`, and after a failure the results and report of all that do not depend on it.

DVC's own `--keep-going` skips the stages that all studies share: the links and the report. So the stages of
the studies that remain are run here by name, in place of `check_params`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from pathlib import Path

from wearline.core.errors import InputError
from wearline.core.notices import listed
from wearline.kinds import KINDS
from wearline.project.code_link import link_code
from wearline.project.dvc_stages import FailedRun, repro, stage_needs
from wearline.project.stale import FAILURE, REPORT, mark_failed
from wearline.storage.files import read_json

_SHARED = ("link_code", "check_params", "life_links", "systems_links", "report")


@dataclass
class Losses:
    """What the run goes on without, and why."""

    studies: dict[str, str] = field(default_factory=dict)  # by KIND.NAME
    stages: dict[str, str] = field(default_factory=dict)  # the user's own, and the files of `dvc add`

    def __len__(self) -> int:
        return len(self.studies) + len(self.stages)

    def reasons(self) -> dict[str, str]:
        return self.studies | {f"the stage {name}": why for name, why in self.stages.items()}


def run_all() -> None:
    """Raises an `InputError` that lists what was left out, if anything was."""
    if not Path("dvc.yaml").is_file():
        raise InputError("there is no project here", "Run this in a project's folder", file="dvc.yaml")
    link_code(Path())
    if not (failure := _repro()):
        return
    lost = Losses()
    try:
        _run_the_rest(failure, lost)
    except InputError as error:
        mark_failed(lost.reasons() | {"The run": str(error)})
        raise InputError(f"{error}{_listed(lost)}") from None
    if lost:
        raise InputError(f"{REPORT.as_posix()} is current, but the run leaves out:{_listed(lost)}")


def name_units_at_risk() -> bool:
    """Print those of each fleet, and return whether there are any."""
    from wearline.params.load import load_params

    found = False
    for name in load_params().studies["fleets"]:
        if units := read_json(Path("reports", "fleets", name, "summary.json"))["at_risk"]:
            print(f"At risk in fleets.{name}: {listed(units, 20, str)}")
            found = True
    return found


def _listed(lost: Losses) -> str:
    return "".join(f"\n  {what}: {why}" for what, why in lost.reasons().items())


def _repro(*arguments: str) -> FailedRun | None:
    FAILURE.unlink(missing_ok=True)
    return repro(*arguments)


def _run_the_rest(failure: FailedRun | None, lost: Losses) -> None:
    """Add whatever fails to `lost`, until the rest reach the report."""
    from wearline.cli.check import mend_project

    mend_project()
    tried = None  # a first failure may be no one's, and gone now that the project is mended
    while failure:
        reason = _lay_blame(failure, lost)
        if len(lost) == tried:
            raise InputError(f"the stage {failure.stage} failed: {reason}" if failure.stage else reason)
        stages = _plan(lost)
        if tried := len(lost):
            print(f"\nGoing on without {', '.join(lost.reasons())}.\n", flush=True)
        failure = _repro("--single-item", *stages)


def _lay_blame(failure: FailedRun, lost: Losses) -> str:
    """Returns why it failed. Wearline's own stages leave a record, which says more than DVC does."""
    record = read_json(FAILURE) if FAILURE.exists() else {}
    reason = record.get("reason", failure.reason)
    if record.get("study"):
        lost.studies.setdefault(record["study"], reason)
    _check_params(lost)
    if failure.stage and (study := _study_of(failure.stage)):
        lost.studies.setdefault(study, reason)
    elif failure.stage and failure.stage not in _SHARED:
        lost.stages.setdefault(failure.stage, reason)
    return reason


def _check_params(lost: Losses) -> None:
    """Run the first stage, leaving out each study that it refuses, such as one that links to a lost one."""
    from wearline.stages import params

    while True:
        try:
            return params.run(left_out=lost.studies)
        except InputError as error:
            if error.study is None or error.study in lost.studies:
                raise
            lost.studies[error.study] = str(error)


def _plan(lost: Losses) -> list[str]:
    needs = stage_needs(Path())
    while True:
        _check_params(lost)
        known = len(lost)
        stages = remaining_stages(needs, lost)
        if len(lost) == known:
            return stages


def remaining_stages(needs: Mapping[str, list[str]], lost: Losses) -> list[str]:
    """Those that `dvc repro` would run and that still can, in order. A study that cannot joins `lost`."""
    order = list(TopologicalSorter(needs).static_order())
    skipped: dict[str, str] = {}  # each with what it waits for
    for stage in order:
        study = _study_of(stage)
        cause = next((skipped[need] for need in needs[stage] if need in skipped), None)
        if stage in lost.stages:
            skipped[stage] = f"the stage {stage} ({lost.stages[stage]})."
        elif study in lost.studies:
            skipped[stage] = f"{study}, which is left out."
        elif cause and stage not in _SHARED:
            skipped[stage] = cause
            if study:
                lost.studies[study] = f"its data come from {cause}"
    wanted = {stage for stage in order if ":" not in stage and not stage.endswith(".dvc")}
    for stage in reversed(order):
        if stage in wanted and stage not in skipped:
            wanted.update(needs[stage])
    return [stage for stage in order if stage in wanted and stage not in skipped and stage != "check_params"]


def _study_of(stage: str) -> str | None:
    """KIND.NAME, of a stage such as `wear_fit@seals`."""
    step, _, name = stage.partition("@")
    kind, _, action = step.partition("_")
    return f"{kind}.{name}" if name and kind in KINDS and action in KINDS[kind].steps else None
