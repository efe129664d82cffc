"""The files that a system study names for its modes, its structure and its tests."""

from dataclasses import dataclass
from pathlib import Path

from wearline.core.errors import InputError
from wearline.params.systems import SystemStudy, is_tree, trees_in
from wearline.studies.source import Source


@dataclass(frozen=True)
class StudyFiles:
    modes: Path | None
    tests: Path | None
    blocks: Path | None  # YAML
    trees: list[Path]  # the parts of one Open-PSA model


def find_files(source: Source, study: SystemStudy) -> StudyFiles:
    """A single file that no key names is the tree or the table of modes, by its ending."""
    data = source.data(study)
    modes = source.locate(study, "modes", study.modes)
    tests = source.locate(study, "tests", study.tests)
    named = [path for name in _file_names(study) if (path := source.locate(study, "structure", name))]
    if data.is_file() and data not in (modes, tests, *named):
        if not is_tree(data):
            return StudyFiles(data, None, None, [])
        if study.structure is not None:
            raise InputError("the file and `structure` both give a structure", "Remove one", file=data)
        return StudyFiles(None, None, None, [data])
    if named and not (is_tree(named[0]) or named[0].is_dir()):
        return StudyFiles(modes, tests, named[0], [])
    if empty := [path for path in named if path.is_dir() and not trees_in(path)]:
        raise InputError("the folder holds no Open-PSA file", "Correct `structure`", file=empty[0])
    return StudyFiles(modes, tests, None, [tree for path in named for tree in trees_in(path) or [path]])


def _file_names(study: SystemStudy) -> list[str]:
    """`structure` may name a file or a folder, or list Open-PSA files."""
    if isinstance(study.structure, str):
        return [study.structure]
    names = study.structure if isinstance(study.structure, list) else []
    return names if all(isinstance(name, str) and is_tree(Path(name)) for name in names) else []
