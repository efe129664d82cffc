"""The keys that a study's files can tell."""

import re
from pathlib import Path

from wearline.params.growth import GrowthColumns
from wearline.params.systems import ModeColumns, SystemTestColumns
from wearline.project.adding.fleet_files import assign_fleet_files
from wearline.project.adding.folder import Folder, names_of
from wearline.project.adding.keys import Entry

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
    names = " ".join([path.name, *(str(value) for key, value in found.items() if key != "data")]).lower()
    for origin, words in _ORIGINS.items():
        if "origin" not in given and re.search(rf"(?<![a-z])({words})", names):
            found["origin"] = origin
    return found | given, remarks


def _assign_system_files(folder: Folder) -> None:
    files = [item for item in folder.free if item.path.is_file()]
    evidence = ("probability", "rate", "upper_limit", "stress_mean")
    tests = [
        item
        for item in files
        if not (item.is_called("mode|fmea|fmeca") or item.columns_for(ModeColumns(), *evidence))
        and (item.is_called("test|trial|firing") or not item.columns_for(ModeColumns(), "mode"))
        and item.columns_for(SystemTestColumns(), "time")
    ]
    named = [item for item in files if item.is_called("mode") or item.columns_for(ModeColumns(), "mode")]
    folder.choose("modes", [item for item in named if item not in tests])
    folder.choose("tests", tests)
    blocks = [
        name for name in folder.files_ending(".yaml", ".yml") if name not in ("params.yaml", "dvc.yaml")
    ]
    if structure := folder.files_ending(".xml", ".opsa", ".mef") or blocks:
        folder.keys.setdefault("structure", structure if len(structure) > 1 else structure[0])


def _assign_growth_files(folder: Folder) -> None:
    causes = [
        i for i in folder.free if i.columns_for(GrowthColumns(), "probability", "rate", "fix_probability")
    ]
    times = [i for i in folder.free if i.is_called("failure|time") or i.columns_for(GrowthColumns(), "time")]
    folder.choose("causes", causes or [item for item in folder.free if item.is_called("cause")])
    folder.choose("failures", [item for item in times if item in folder.free and item not in causes])
