"""`wearline init`: a ready DVC project."""

import os
import shlex
import subprocess
from pathlib import Path

from wearline.project.code_link import PACKAGE, link_code
from wearline.project.new_files import adding

EMPTY_PARAMS = """\
# List your studies here, then run `wearline check` and `dvc repro`.
# To add one, delete the {} of its kind and adapt the lines below it. A kind without studies stays {}.

# Sensor histories of units that ran to failure give the remaining life of units in service.
fleets: {}
#  pumps:
#    data: data/raw/pumps
#    train: history.csv
#    current: in_service.csv
#    horizons: [10, 30, 50]

# Teardown or repeated measurements give the chance of staying within limits.
wear: {}
#  seals:
#    data: data/raw/seals.csv
#    columns: {unit: sample, time: hours, value: gap}
#    limits: {gap: {upper: 0.45}}
#    times: [500, 1000]

# Failures and survivals in test or service give a life distribution.
life: {}
#  bearings:
#    data: data/raw/bearings.csv
#    columns: {time: hours, failed: failed}
#    times: [1000]

# Failure modes and system tests give a system's reliability.
systems: {}
#  engine:
#    data: data/raw/engine
#    modes: failure_modes.csv
#    mission_time: 300

# Failure causes and a test plan give the growth in reliability.
growth: {}
#  pump:
#    data: data/raw/causes.csv
#    plan: [{tests: 25}, {tests: 25, stress: 2}]
"""

# For each ignore file: what goes at the project's top, and what goes in pipeline/ if the user has their own.
IGNORES = {
    ".gitignore": (
        "/.venv/\n/pipeline/wearline\n/data/processed/\n/dvc_plots/\n/models/*/\n/reports/\n",
        "/wearline\n",
    ),
    ".dvcignore": ("__pycache__/\n*.partial\n", "__pycache__/\n"),
}


def init_project(directory: Path, empty: bool) -> str:
    """Make a project with the examples, or with no studies, and return what to tell the user."""
    files = template(empty)
    for name, (top, nested) in IGNORES.items():
        if os.path.lexists(directory / name):
            files[f"pipeline/{name}"] = nested.encode()
        else:
            files[name] = top.encode()
    if not (directory / ".dvc" / "config").exists():
        no_git = "" if _tracked_by_git(directory) else "    no_scm = true\n"
        files[".dvc/.gitignore"] = b"/config.local\n/tmp\n/cache\n"
        files[".dvc/config"] = f"[core]\n    analytics = false\n    check_update = false\n{no_git}".encode()
    with adding(directory, files, "Choose another folder, or move the file away"):
        link_code(directory)

    steps = [] if directory.resolve() == Path.cwd() else [f"cd {_quoted(directory)}"]
    if empty:
        steps += ["(list your studies in params.yaml)", "wearline check"]
    listed = "".join(f"  {step}\n" for step in [*steps, "dvc repro"])
    contents = "no studies" if empty else "the example studies"
    return f"Made a project with {contents} in {directory}. Next:\n{listed}Then open reports/index.html."


def template(empty: bool) -> dict[str, bytes]:
    """The wheel carries the checkout's own files; an editable install reads them in place."""
    source = PACKAGE / "template" if (PACKAGE / "template").is_dir() else PACKAGE.parent.parent
    files = {"dvc.yaml": (source / "dvc.yaml").read_bytes(), "params.yaml": EMPTY_PARAMS.encode()}
    if not empty:
        for path in [source / "params.yaml", *sorted((source / "data" / "examples").rglob("*"))]:
            if path.is_file():
                files[path.relative_to(source).as_posix()] = path.read_bytes()
    return files


def _tracked_by_git(directory: Path) -> bool:
    """Whether the folder is in a git repository that does not ignore it, as DVC requires of git projects."""
    directory = directory.resolve()
    top = next((folder for folder in (directory, *directory.parents) if (folder / ".git").exists()), None)
    if top is None:
        return False
    command = ["git", "check-ignore", "--quiet", str(directory / "dvc.yaml")]
    try:
        return subprocess.run(command, cwd=top, capture_output=True, check=False).returncode == 1
    except FileNotFoundError:  # DVC brings its own git library
        return True


def _quoted(directory: Path) -> str:
    return subprocess.list2cmdline([directory]) if os.name == "nt" else shlex.quote(str(directory))
