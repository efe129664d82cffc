"""Which of a system study's files hold its modes, its structure and its tests."""

from dataclasses import dataclass
from pathlib import Path

from wearline.core.errors import InputError
from wearline.params.systems import SystemStudy
from wearline.studies.source import Source

_TABLE_ENDINGS = ("csv", "tsv", "txt", "xls", "ods", "parquet")
_TREE_ENDINGS = (".xml", ".opsa", ".mef")


@dataclass(frozen=True)
class StudyFiles:
    modes: Path | None
    tests: Path | None
    blocks: Path | None  # YAML
    trees: list[Path]  # the parts of one Open-PSA model


def find_files(source: Source, study: SystemStudy) -> StudyFiles:
    """Only `shapes` makes it look for unnamed tests, and naming `modes` keeps it from looking for a tree."""
    data = source.data(study)
    modes = source.locate(study, "modes", study.modes, [f"*mode*.{ending}*" for ending in _TABLE_ENDINGS])
    guesses = [f"*test*.{ending}*" for ending in _TABLE_ENDINGS] if trees_in(data) else ["*test*"]
    tests = source.locate(study, "tests", study.tests, guesses if study.shapes else [])
    named = [path for name in _file_names(study) if (path := source.locate(study, "structure", name))]
    if data.is_file() and data not in (modes, tests, *named):
        if not _is_tree(data):
            return StudyFiles(data, None, None, [])
        if study.structure is not None:
            raise InputError("the file and `structure` both give a structure", "Remove one", file=data)
        return StudyFiles(None, None, None, [data])
    if named and not (_is_tree(named[0]) or named[0].is_dir()):
        return StudyFiles(modes, tests, named[0], [])
    if study.structure is None and not study.modes:
        return StudyFiles(modes, tests, None, trees_in(data))
    if empty := [path for path in named if path.is_dir() and not trees_in(path)]:
        raise InputError("the folder holds no Open-PSA file", "Correct `structure`", file=empty[0])
    return StudyFiles(modes, tests, None, [tree for path in named for tree in trees_in(path) or [path]])


def trees_in(folder: Path) -> list[Path]:
    inside = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in inside if _is_tree(path) and path.is_file() and not path.name.startswith(".")]


def _file_names(study: SystemStudy) -> list[str]:
    """`structure` may name a file or a folder, or list Open-PSA files."""
    if isinstance(study.structure, str):
        return [study.structure]
    names = study.structure if isinstance(study.structure, list) else []
    return names if all(isinstance(name, str) and _is_tree(Path(name)) for name in names) else []


def _is_tree(path: Path) -> bool:
    return path.suffix.lower() in _TREE_ENDINGS
