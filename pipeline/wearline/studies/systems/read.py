"""Read and validate a system study, and compile its structure."""

from collections import Counter
from pathlib import Path

from ruamel.yaml import YAML, YAMLError

from wearline.core.errors import InputError, in_file
from wearline.params.base import Section
from wearline.params.load import suggest
from wearline.params.systems import SystemStudy
from wearline.studies.source import Reading, Source
from wearline.studies.systems.data import SystemInputs
from wearline.studies.systems.mode_table import read_modes
from wearline.studies.systems.open_psa import FaultTree
from wearline.studies.systems.system_tests import read_tests
from wearline.system import Diagram, Mode, Structure
from wearline.system.structure import too_large
from wearline.tables import Table, read_table
from wearline.tables.columns import Columns

MOST_YAML_BYTES = 200_000
_REMARKS = (
    "test_type",
    "test type",
    "description",
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "source",
)
_TABLE_ENDINGS = ("csv", "tsv", "txt", "xls", "parquet")


def read(study: SystemStudy, source: Source) -> Reading[SystemInputs]:
    modes_file, structure_file, tests_file = _files(source, study)
    notes: list[str] = []
    with in_file(structure_file or "params.yaml"):
        tree = FaultTree(structure_file, study.top) if structure_file and _is_xml(structure_file) else None
        if study.top and not tree:
            raise InputError("`top` names a gate, but the study has no Open-PSA file", "Remove `top`")
        blocks = _read_yaml(structure_file) if structure_file and not tree else study.structure
        structure = tree.structure if tree else None if blocks is None else Structure.from_blocks(blocks)
    quantified = {name for name in tree.structure.modes if tree.quantifies(name)} if tree else set()

    modes: list[Mode] = []
    components: dict[str, str] = {}
    time_unit = None
    if modes_file:
        columns = _columns(read_table(modes_file, study.read), study.columns, "columns", "modes")
        modes, components = read_modes(columns, study, quantified | set(study.linked))
        notes, time_unit = notes + columns.table.notes, columns.time_unit
    listed = {mode.name for mode in modes}
    if replaced := sorted(listed & set(study.linked)):
        notes.append(f"`linked` replaces the modes table's figures for {_some(replaced)}.")
    if replaced := sorted(listed & quantified):
        notes.append(f"The modes table replaces the tree's probability for {_some(replaced)}.")
    known = listed | quantified | set(study.linked)
    if not known and not structure:
        raise InputError("no failure mode was found", "Name their table in `modes`", file=source.data(study))

    with in_file(structure_file or (modes_file if blocks is None else None) or "params.yaml"):
        structure = structure or Structure.from_blocks(sorted(known))
        used = set(structure.modes)
        _check_names(used, known, study)
        if tree:
            from_tree = sorted(quantified - listed - set(study.linked))
            modes += [Mode(name, tree.probability(name, study.mission_time)) for name in from_tree]
        diagram = Diagram.from_structure(structure)
    if unused := sorted(listed - used):
        notes.append(f"The structure leaves out {_some(unused)}, so the result does too.")
    modes = [mode for mode in modes if mode.name in used and mode.name not in study.linked]

    tests = []
    if tests_file:
        columns = _columns(read_table(tests_file, study.read), study.test_columns, "test_columns", "tests")
        tests = read_tests(columns, study)
        notes, time_unit = notes + columns.table.notes, columns.time_unit or time_unit
    elif study.shapes or set(source.data(study).glob("*[Tt]est*")) - {modes_file, structure_file}:
        notes.append("No system tests are used. If there are any, name their table in `tests`.")
    files = [path for path in (modes_file, structure_file, tests_file) if path]
    inputs = SystemInputs(diagram, modes, components, tests)
    return Reading(inputs, files, notes, _describe(study, inputs, files), time_unit)


def _describe(study: SystemStudy, inputs: SystemInputs, files: list[Path]) -> list[str]:
    kinds = Counter([*(mode.evidence for mode in inputs.modes), *study.linked.values()])
    phases = f"; phases {', '.join(inputs.diagram.phases)}" if inputs.diagram.phases else ""
    return [
        f"Files: {', '.join(path.name for path in files) or 'none'}",
        f"Modes: {', '.join(f'{count} from {kind}' for kind, count in kinds.items())}",
        f"Structure: {len(inputs.diagram.level):,} decision nodes{phases}",
        *(
            f"Up to stage {stage.name}: {stage.tests} tests, {stage.failures} failed, "
            f"worth {stage.missions:.4g} missions at shape {stage.shape:g}"
            for stage in inputs.tests
        ),
    ]


def _columns(table: Table, named: Section, key: str, holding: str) -> Columns:
    columns = Columns(table, named, key)
    columns.find_all()
    columns.refuse_misspelt()
    columns.note_unused(f"`{key}` can give a column of the {holding} a role.", _REMARKS)
    return columns


def _files(source: Source, study: SystemStudy) -> tuple[Path | None, Path | None, Path | None]:
    """The modes, the structure and the tests. Only `shapes` makes it look for unnamed tests."""
    data = source.data(study)
    modes = source.locate(study, "modes", study.modes, [f"*mode*.{ending}*" for ending in _TABLE_ENDINGS])
    tests = source.locate(study, "tests", study.tests, ["*test*"] if study.shapes else [])
    if isinstance(study.structure, str):
        structure = source.locate(study, "structure", study.structure)
    elif study.structure is None and not study.modes:
        structure = source.locate(study, "structure", None, ["*.xml"])
    else:
        structure = None
    if data.is_file() and data not in (modes, tests, structure):
        if not _is_xml(data):
            return data, None, None
        if study.structure is not None:
            raise InputError("the file and `structure` both give a structure", "Remove one", file=data)
        return None, data, None
    return modes, structure, tests


def _check_names(used: set[str], known: set[str], study: SystemStudy) -> None:
    if not used:
        raise InputError("the structure holds no failure mode", "Add basic events")
    if missing := sorted(used - known):
        hint = f" {suggest(missing[0], known):.200}" if known else ""
        remedy = f"Give each a row in the modes table or an entry in `linked`.{hint}"
        raise InputError(f"the structure uses {_some(missing)}, without a probability", remedy)
    if idle := sorted(set(study.linked) - used):
        cause = f"the structure leaves out the linked mode {_some(idle)}"
        raise InputError(cause, "Add it to the structure, or remove it from `linked`")


def _read_yaml(path: Path) -> object:
    if path.stat().st_size > MOST_YAML_BYTES:
        raise too_large("bytes of YAML", MOST_YAML_BYTES)
    try:
        return YAML(typ="safe").load(path.read_bytes()) or []
    except (YAMLError, RecursionError, ValueError, TypeError) as error:
        mark = getattr(error, "problem_mark", None)
        remedy = "Check its indents, brackets and depth"
        raise InputError("not valid YAML", remedy, row=mark.line + 1 if mark else None) from None


def _is_xml(path: Path) -> bool:
    return path.suffix.lower() in (".xml", ".opsa", ".mef")


def _some(names: list[str]) -> str:
    return ", ".join(map(repr, names[:5])) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
