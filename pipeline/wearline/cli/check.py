"""`wearline check`: mend what would stop DVC, read every study's data, and show what was understood."""

from pathlib import Path

from wearline.core.errors import InputError
from wearline.kinds import KINDS
from wearline.params.base import Study
from wearline.params.load import load_params, save_as_utf8, suggest
from wearline.project.code_link import link_code
from wearline.project.git import mend_git
from wearline.project.upgrade import is_due
from wearline.stages.common.job import Job
from wearline.stages.params import make_folders


def check_project(wanted: list[str]) -> None:
    """Check the studies that `wanted` names as KIND.NAME, or else all."""
    studies = {f"{kind}.{name}": (kind, name, study) for kind, name, study in load_params()}
    for label in wanted:
        if label not in studies:
            raise InputError(f"there is no study {label}", suggest(label, studies))
    mend_project()
    problems = []
    for label in wanted or studies:
        kind, name, study = studies[label]
        try:
            lines = understand(kind, name, study)
        except InputError as error:
            problems.append(f"{label}: {error}")
            lines = ["cannot be used: see below"]
        show(label, study, lines)
    if problems:
        raise InputError("\n".join(problems))
    print("params.yaml and its data are ready for `dvc repro`." if studies else "params.yaml lists no study.")


def mend_project() -> None:
    """Put right whatever would stop DVC before Wearline's own stages could, and say so."""
    lines = []
    if save_as_utf8():
        lines.append("params.yaml was in UTF-16, which DVC cannot read. It is now saved as UTF-8.")
    if Path("dvc.yaml").exists():
        link_code(Path())
        make_folders(Path())
        lines += mend_git(Path())
        if is_due(Path()):
            lines.append("dvc.yaml is from an earlier release. It still works; `wearline upgrade` renews it.")
    for line in lines:
        print(f"{line}\n")


def understand(kind: str, name: str, study: Study) -> list[str]:
    """Read the study's data as its ingest stage does, and describe them. Nothing is stored."""
    return KINDS[kind].stage("ingest").check(Job(kind, name, entry=study))


def show(label: str, study: Study, lines: list[str]) -> None:
    print(label + ("" if study.origin == "measured" else f" ({study.origin} data)"))
    print("".join(f"  {line}\n" for line in lines))
