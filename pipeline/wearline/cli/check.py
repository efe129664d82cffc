"""`wearline check`: mend what would stop DVC, read every study's data, and show what was understood."""

from pathlib import Path

from wearline.core.errors import InputError
from wearline.params.base import Study
from wearline.params.load import Params, load_params, save_as_utf8, suggest
from wearline.project.code_link import link_code
from wearline.project.git import mend_git
from wearline.project.upgrade import is_due
from wearline.stages.common.ingest import trial
from wearline.stages.common.job import Job
from wearline.stages.params import make_folders


def check_project(wanted: list[str]) -> None:
    """Check the studies that `wanted` names as KIND.NAME, or else all."""
    params = load_params()
    studies = [find_study(params, label) for label in wanted] or list(params)
    mend_project()
    problems = []
    for kind, name, study in studies:
        label = f"{kind}.{name}"
        try:
            lines = trial(Job(kind, name, entry=study)).lines()
        except InputError as error:
            problems.append(f"{label}: {error}")
            lines = ["cannot be used: see below"]
        show(label, study, lines)
    if problems:
        raise InputError("\n".join(problems))
    print("params.yaml and its data are ready for `dvc repro`." if studies else "params.yaml lists no study.")


def find_study(params: Params, label: str) -> tuple[str, str, Study]:
    studies = {f"{kind}.{name}": (kind, name, study) for kind, name, study in params}
    if label not in studies:
        raise InputError(f"there is no study {label}", suggest(label, studies))
    return studies[label]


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


def show(label: str, study: Study, lines: list[str]) -> None:
    print(label + ("" if study.origin == "measured" else f" ({study.origin} data)"))
    print("".join(f"  {line}\n" for line in lines))
