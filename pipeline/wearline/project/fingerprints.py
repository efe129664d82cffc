"""A fingerprint of each stage's code, for the stage to depend on in place of a list of modules."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from wearline.kinds import KINDS, SHARED_STEPS, Kind, Step
from wearline.project.code_link import PACKAGE

_IMPORT = re.compile(r"^ *from (wearline[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def stage_fingerprints() -> dict[str, str]:
    return {stage: _digest(files_behind(modules)) for stage, modules in stage_modules().items()}


def stage_modules() -> dict[str, list[str]]:
    """The modules that each stage loads by name. It reaches all others by importing them."""

    def modules(step: Step, kinds: Iterable[Kind]) -> list[str]:
        return [step.module, *(kind.place(part)[0] for kind in kinds for part in step.uses)]

    found = {name: modules(step, KINDS.values()) for name, step in SHARED_STEPS.items()}
    for kind in KINDS.values():
        found |= {f"{kind.name}.{name}": modules(step, [kind]) for name, step in kind.steps.items()}
    return found


def files_behind(modules: Iterable[str]) -> set[Path]:
    """The modules, all of the package that they import, and the assets beside any of those."""
    found: set[Path] = set()
    waiting = list(modules)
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
