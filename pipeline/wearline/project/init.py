"""`wearline init`: a ready DVC project."""

from pathlib import Path

from wearline.project.code_link import PACKAGE, link_code
from wearline.project.git import can_start_git, is_in_git, quoted, rule_files, start_git
from wearline.project.new_files import adding

EMPTY_PARAMS = """\
# Your studies, by kind. `wearline add KIND NAME PATH` writes an entry, and docs/params.md lists every key.
# To type one yourself, first delete the {} of its kind. A kind without studies stays {}.

# Sensor histories of units that ran to failure give the remaining life of units in service.
fleets: {}

# Teardown or repeated measurements give the chance of staying within limits.
wear: {}

# Failures and survivals in test or service give a life distribution.
life: {}

# Failure modes and system tests give a system's reliability.
systems: {}

# Failure causes and a test plan give the growth in reliability.
growth: {}
"""


def init_project(directory: Path, empty: bool) -> str:
    """Make a project with the examples, or with no studies, and return what to tell the user."""
    files = template(empty) | {name: text.encode() for name, text in rule_files(directory).items()}
    needs_git = False
    if not (directory / ".dvc" / "config").exists():
        needs_git = can_start_git(directory)
        no_git = "" if needs_git or is_in_git(directory) else "    no_scm = true\n"  # its own git ignores it
        files[".dvc/.gitignore"] = b"/config.local\n/tmp\n/cache\n"
        files[".dvc/config"] = f"[core]\n    analytics = false\n    check_update = false\n{no_git}".encode()
    with adding(directory, files, "Choose another folder, or move the file away"):
        link_code(directory)
        if needs_git:
            start_git(directory)
        (directory / "data" / "raw").mkdir(parents=True, exist_ok=True)

    steps = [] if directory.resolve() == Path.cwd() else [f"cd {quoted(directory)}"]
    if empty:
        steps += ["(save your tables in data/raw/, which git ignores)", "wearline add KIND NAME PATH"]
    listed = "".join(f"  {step}\n" for step in [*steps, "dvc repro"])
    contents = "no studies" if empty else "the example studies"
    where = f"{directory}, as a new git repository" if needs_git else directory
    return f"Made a project with {contents} in {where}. Next:\n{listed}Then open reports/index.html."


def template(empty: bool) -> dict[str, bytes]:
    """The wheel carries the checkout's own files; an editable install reads them in place."""
    source = PACKAGE / "template" if (PACKAGE / "template").is_dir() else PACKAGE.parent.parent
    files = {"dvc.yaml": (source / "dvc.yaml").read_bytes(), "params.yaml": EMPTY_PARAMS.encode()}
    if not empty:
        for path in [source / "params.yaml", *sorted((source / "data" / "examples").rglob("*"))]:
            if path.is_file():
                files[path.relative_to(source).as_posix()] = path.read_bytes()
    return files
