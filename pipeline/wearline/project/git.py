"""Keep a project in git, and its raw data out of it.

Outside git DVC needs `core.no_scm`, which outlasts a later `git init`. It then hides nothing from git and
refuses experiments. So a new project gets a repository, and an older one is mended once it has one.
"""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from wearline.core.errors import InputError
from wearline.storage.files import replacing, write_text

_RAW_IGNORE = """\
# Git leaves raw data alone. `dvc add` shares them through a DVC remote, and git keeps its .dvc file.
{0}/**
!{0}/**/
!{0}/**/*.dvc
"""
_ATTRIBUTES = "# DVC goes by checksums, so git must not change the line ends of these files.\n"
# What Finder, Explorer and Office leave in a folder of data.
_LITTER = (".DS_Store", "._*", "Thumbs.db", "~$*")
_LITTER_RULES = "".join(f"{pattern}\n" for pattern in _LITTER)
# For each file: what goes at the project's top, and what goes in which folder if the user has their own.
_RULES = {
    ".gitignore": (
        ".DS_Store\n/.venv/\n/pipeline/wearline\n/data/processed/\n/dvc_plots/\n/models/*/\n/reports/\n",
        {"pipeline": "/wearline\n"},
    ),
    ".dvcignore": (
        f"{_LITTER_RULES}__pycache__/\n*.partial\n",
        {"pipeline": ".DS_Store\n__pycache__/\n", "data": _LITTER_RULES},
    ),
    ".gitattributes": (
        f"{_ATTRIBUTES}/params.yaml -text\n/dvc.yaml -text\n/dvc.lock -text\n/data/** -text\n",
        {"data": f"{_ATTRIBUTES}* -text\n"},
    ),
}
_NO_SCM = re.compile(rb"(?im)^[ \t]*no_scm[ \t]*=[ \t]*true\b")


def rule_files(root: Path) -> dict[str, str]:
    """The files that tell git and DVC what to leave alone, where the user has none of their own."""
    files = _raw_rule(root)
    for name, (top, nested) in _RULES.items():
        own = os.path.lexists(root / name)
        files |= {f"{folder}/{name}": text for folder, text in nested.items()} if own else {name: top}
    return {name: text for name, text in files.items() if not os.path.lexists(root / name)}


def ignore_litter(root: Path) -> list[str]:
    """Add the rules that an older project's .dvcignore lacks, and return what to tell the user."""
    files = [file for file in (root / "data" / ".dvcignore", root / ".dvcignore") if file.is_file()]
    present = {line.strip() for file in files for line in file.read_bytes().splitlines()}
    if not (lacking := [pattern for pattern in _LITTER if pattern.encode() not in present]):
        return []
    path = files[0] if files else root / ".dvcignore"
    old = path.read_bytes() if files else b""
    if old and not old.endswith(b"\n"):
        old += b"\n"
    with replacing(path) as scratch:
        scratch.write_bytes(old + "".join(f"{pattern}\n" for pattern in lacking).encode())
    return [f"{path.relative_to(root).as_posix()} now also lists {', '.join(lacking)}."]


def _raw_rule(root: Path) -> dict[str, str]:
    """Beside data/raw if possible, as `dvc add data/raw` refuses a folder in which git holds a file."""
    beside = root / "data" / ".gitignore"
    if not beside.is_file() or b"/raw/**" in beside.read_bytes():
        return {"data/.gitignore": _RAW_IGNORE.format("/raw")}
    return {"data/raw/.gitignore": _RAW_IGNORE.format("") + "!/.gitignore\n"}


def is_in_git(root: Path) -> bool:
    """Whether the folder is in a repository that does not ignore it, as DVC requires."""
    top = _repository_of(root)
    if top is None or not shutil.which("git"):
        return top is not None
    command = ["git", "check-ignore", "--quiet", str(root.resolve() / "dvc.yaml")]
    return subprocess.run(command, cwd=top, capture_output=True, check=False).returncode == 1


def _repository_of(root: Path) -> Path | None:
    return next(
        (each for each in (root.resolve(), *root.resolve().parents) if (each / ".git").exists()), None
    )


def can_start_git(root: Path) -> bool:
    return not (os.path.lexists(root / ".git") or is_in_git(root))


def start_git(root: Path) -> None:
    """Make the folder a repository, whole or not at all. Nothing is committed."""
    try:
        if shutil.which("git"):
            done = subprocess.run(["git", "init"], cwd=root, capture_output=True, text=True, check=False)
            if done.returncode:
                raise InputError(f"`git init` failed: {done.stderr.strip()}", file=root)
        else:
            from dvc.scm import Git

            Git.init(str(root)).close()
    except BaseException:
        shutil.rmtree(root / ".git", ignore_errors=True)
        raise


def mend_git(root: Path, start: bool = False) -> list[str]:
    """Make DVC's config and git agree, and return what to tell the user. It is quick if they do.

    A project that works without git is left so, unless `start` asks for a repository.
    """
    config, local = (root / ".dvc" / name for name in ("config", "config.local"))
    if not config.is_file() or (local.is_file() and _NO_SCM.search(local.read_bytes())):
        return []
    without_git = bool(_NO_SCM.search(config.read_bytes()))
    lines = []
    # Even outside git, as `git init` and `git add .` may be the next steps.
    for name, text in rule_files(root).items() if without_git else ():
        if name in (".gitattributes", "data/.gitignore", "data/raw/.gitignore"):
            write_text(root / name, text)
    is_lost = not (without_git or _repository_of(root))  # as in a copy that left .git behind
    if is_lost or (without_git and start and can_start_git(root)):
        start_git(root)
        lines.append("The project is now a git repository, which DVC needs. Nothing was committed.")
    return lines + (_leave_no_scm(root) if without_git and is_in_git(root) else [])


def _leave_no_scm(root: Path) -> list[str]:
    """Write the ignore entries that DVC left out, and only then change its config."""
    from dvc.exceptions import DvcException
    from dvc.repo import Repo

    try:
        with Repo(str(root), config={"core": {"no_scm": False}}) as repo:
            kept = [Path(out.fs_path) for out in repo.index.outs if out.use_scm_ignore]
            for path in kept:
                if path.parent.is_dir():
                    repo.scm.ignore(str(path))
            with repo.config.edit() as config:
                del config["core"]["no_scm"]
    except DvcException as error:
        return [f"DVC does not use git yet, so do not commit. Correct this and run `wearline check`: {error}"]
    lines = [
        "DVC was set to work without git. It now uses git, which ignores data/raw and all that DVC keeps."
    ]
    if held := _held_by_git(root, [Path("data/raw"), *(Path(os.path.relpath(path, root)) for path in kept)]):
        names = " ".join(map(quoted, held))
        lines.append(
            f"Git already holds some of those files. Run `git rm -r --cached -- {names}`, which leaves them "
            "on disk, and then `git add .` again. Earlier commits still hold them."
        )
    return lines


def _held_by_git(root: Path, paths: list[Path]) -> list[Path]:
    """Those of the paths under which git took files before it was told to ignore them."""
    command = ["git", "ls-files", "-z", "--cached", "--ignored", "--exclude-standard"]
    listed = subprocess.run(command, cwd=root, capture_output=True).stdout if shutil.which("git") else b""
    files = [Path(os.fsdecode(name)) for name in listed.split(b"\0") if name]
    holders = (next((path for path in paths if file.is_relative_to(path)), None) for file in files)
    return list(dict.fromkeys(filter(None, holders)))


def quoted(word: Path | str) -> str:
    """As the user's shell needs it."""
    return subprocess.list2cmdline([word]) if os.name == "nt" else shlex.quote(str(word))
