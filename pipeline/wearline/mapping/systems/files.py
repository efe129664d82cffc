"""Propose which files of a folder hold a system's modes, its tests and its structure."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from wearline.core.errors import InputError
from wearline.core.names import words
from wearline.core.notices import listed, note
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.params.base import Section
from wearline.params.systems import ModeColumns, SystemTestColumns, trees_in
from wearline.storage.files import is_hidden
from wearline.tables import Table
from wearline.tables.parts import table_files

_FIGURES = ("probability", "rate", "mtbf", "upper_limit", "stress_mean")  # which no table of tests has
_PROJECT_FILES = ("params.yaml", "dvc.yaml")


def propose_files(
    folder: Path,
    stated: dict[str, Any],
    load: Callable[[Path], Table],
    mapping: Mapping,
    is_new: bool = False,
) -> None:
    """`stated` holds the entry's keys.

    A new entry gets every file that fits. One that exists may have left a file out on purpose, so it gets
    only those that its keys call for, and a note on the others.
    """
    taken = (stated.get("modes"), stated.get("tests"))
    files = [path for path in table_files(folder) if path.parent == folder and path.name not in taken]
    tests = [path for path in files if _holds_tests(path, load)]
    modes = [path for path in files if path not in tests]
    trees = trees_in(folder)
    blocks = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (".yaml", ".yml") and path.name not in _PROJECT_FILES
        if not is_hidden(path.name)
    ]
    needs_modes = is_new or not (trees or "linked" in stated)
    if "modes" not in stated:
        if called := [path for path in modes if "mode" in path.name.lower()]:
            _choose("modes", called, "its name says so", mapping)
        elif fitting := [path for path in modes if _has(path, load, ModeColumns(), "mode", *_FIGURES)]:
            _offer("modes", fitting, "it has the columns of failure modes", needs_modes, mapping)
    if "tests" not in stated and tests:
        called = [path for path in tests if "test" in path.name.lower()]
        is_wanted = is_new or not {"shapes", "test_kind"}.isdisjoint(stated)
        _offer("tests", called or tests, "its name or its columns are those of tests", is_wanted, mapping)
    if "structure" not in stated and trees and (is_new or "modes" not in stated):
        names = [path.name for path in trees]
        mapping.choose("structure", names if names[1:] else names[0], "Open-PSA files end so")
    elif "structure" not in stated and blocks:
        _offer("structure", blocks, "it is the folder's YAML file", is_new, mapping)


def _holds_tests(path: Path, load: Callable[[Path], Table]) -> bool:
    name = path.name.lower()
    if "mode" in name or _has(path, load, ModeColumns(), *_FIGURES):
        return False
    if "test" in name or {"trials", "firings"} & set(words(name)):
        return True
    has_outcome = _has(path, load, SystemTestColumns(), "failed", "failures")
    return has_outcome and not _has(path, load, ModeColumns(), "mode", "component")


def _has(path: Path, load: Callable[[Path], Table], block: Section, *roles: str) -> bool:
    """Whether a column is named like any of the roles. What cannot be read is for the reader to explain."""
    try:
        columns = Roles(load(path), block, Mapping())
    except InputError:
        return False
    return any(map(columns.named_like, roles))


def _offer(key: str, files: list[Path], reason: str, is_wanted: bool, mapping: Mapping) -> None:
    if is_wanted:
        _choose(key, files, reason, mapping)
    else:
        text = f"{listed(path.name for path in files)} is not used. If it should be, name it in `{key}`."
        mapping.notices.append(note("unused_file", text))


def _choose(key: str, files: list[Path], reason: str, mapping: Mapping) -> None:
    if files[1:]:
        cause = f"several files could be `{key}`: {listed((path.name for path in files), show=str)}"
        raise InputError(cause, f"Name one in `{key}`", file=files[0].parent)
    mapping.choose(key, files[0].name, reason)
