"""The keys that a study's files can tell."""

import re
from functools import cache, partial
from pathlib import Path

from wearline.mapping.growth.files import has_times, holds_causes
from wearline.mapping.proposal import Mapping
from wearline.mapping.systems.files import propose_files
from wearline.params.base import ReadOptions
from wearline.project.adding.fleet_files import assign_fleet_files
from wearline.project.adding.folder import Folder, names_of
from wearline.project.adding.keys import Entry
from wearline.tables import read_table

_ORIGINS = {"simulated": "simulated|synthetic", "constructed": "constructed"}


def survey(kind: str, name: str, path: Path, given: Entry) -> tuple[Entry, list[str]]:
    """The entry for the file or folder, in which `given` keys stand as they are, and remarks on it."""
    keys = {"data": path.as_posix(), **given}
    remarks = []
    assign = {"fleets": assign_fleet_files, "systems": _assign_system_files, "growth": _assign_growth_files}
    if path.is_dir() and kind in assign:
        assign[kind](folder := Folder(path, name, keys))
        if unused := [item for item in folder.free if item.path.name not in str(given)]:
            remarks.append(f"Not used: {names_of(unused)}.")
    found = {key: value for key, value in keys.items() if key not in given}
    if kind == "fleets" and "current" in keys and not keys.keys() & {"truth", "learn_from_current"}:
        found["learn_from_current"] = True
    names = " ".join([path.name, *(str(value) for key, value in found.items() if key != "data")]).lower()
    for origin, words in _ORIGINS.items():
        if "origin" not in given and re.search(rf"(?<![a-z])({words})", names):
            found["origin"] = origin
    return found | given, remarks


def _assign_system_files(folder: Folder) -> None:
    mapping = Mapping()
    options = ReadOptions.model_validate(folder.keys.get("read", {}))
    load = cache(partial(read_table, options=options))
    propose_files(folder.path, folder.keys, load, mapping, is_new=True)
    folder.keys |= mapping.added_to({})
    folder.free = [item for item in folder.free if item.path.name not in folder.keys.values()]


def _assign_growth_files(folder: Folder) -> None:
    causes = [item for item in folder.free if holds_causes(item.table)]
    times = [item for item in folder.free if item.is_called("failure|time") or has_times(item.table)]
    folder.choose("causes", causes or [item for item in folder.free if item.is_called("cause")])
    folder.choose("failures", [item for item in times if item in folder.free and item not in causes])
