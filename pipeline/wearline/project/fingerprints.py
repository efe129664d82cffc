"""A fingerprint of each stage's code, for the stage to depend on in place of a list of modules.

`python -m wearline.project.fingerprints` writes that of the whole package to core/release.txt. The first
release's dvc.yaml lists modules by hand, and `core` for every stage, so that file makes them all rerun after
an upgrade.
"""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from wearline.project.code_link import PACKAGE

RELEASE = PACKAGE / "core" / "release.txt"
STAGES = (
    *(f"fleets.{step}" for step in ("ingest", "index", "train", "settings", "predict", "evaluate")),
    *(f"{kind}.{step}" for kind in ("wear", "life", "systems", "growth") for step in ("ingest", "fit")),
    "links",
    "report",
)
_IMPORT = re.compile(r"^ *from (wearline[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def stage_fingerprints() -> dict[str, str]:
    return {stage: _digest(files_behind(f"wearline.stages.{stage}")) for stage in STAGES}


def release_fingerprint() -> str:
    sources = (path for pattern in ("*.py", "assets/*") for path in PACKAGE.rglob(pattern))
    return _digest(sources)


def files_behind(module: str) -> set[Path]:
    """The module, all of the package that it imports, and the assets beside any of those."""
    found: set[Path] = set()
    waiting = [module]
    while waiting:
        if (path := _file_of(waiting.pop())) and path not in found:
            found |= {path, *path.parent.glob("assets/*")}
            waiting += _imports(path) if path != PACKAGE / "__init__.py" else []  # its imports are lazy
    return found


@cache
def _file_of(module: str) -> Path | None:
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    exact = stem.name in {path.stem for path in stem.parent.iterdir()} if stem.parent.is_dir() else False
    return next(
        (path for path in (stem / "__init__.py", stem.with_suffix(".py")) if exact and path.is_file()), None
    )


@cache
def _imports(path: Path) -> list[str]:
    """For each imported name its own module, or else the module that it comes from."""
    return [
        f"{module}.{name}" if _file_of(f"{module}.{name}") else module
        for module, names in _IMPORT.findall(path.read_text(encoding="utf-8"))
        for name in re.findall(r"\w+", names)
    ]


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(PACKAGE).as_posix() for path in paths):
        digest.update(name.encode() + b"\0" + (PACKAGE / name).read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest() + "\n"


if __name__ == "__main__":
    RELEASE.write_text(release_fingerprint(), encoding="utf-8", newline="\n")
