"""Read and validate a system study, and compile its structure."""

from collections import Counter
from pathlib import Path

from ruamel.yaml import YAML, YAMLError

from wearline.core.errors import InputError, in_file
from wearline.params.load import suggest
from wearline.params.systems import SystemStudy
from wearline.stages.common.job import Job
from wearline.stages.systems.mode_table import read_modes
from wearline.stages.systems.open_psa import FaultTree
from wearline.stages.systems.stored import SystemInputs
from wearline.stages.systems.system_tests import read_tests
from wearline.storage.models import save_model
from wearline.system import Diagram, Mode, Structure
from wearline.system.structure import too_large
from wearline.tables import read_table

MOST_YAML_BYTES = 200_000
_TABLE_ENDINGS = ("csv", "tsv", "txt", "xls", "parquet")


def run(job: Job, study: SystemStudy) -> None:
    inputs, files, notes = _read(job, study)
    save_model(job.processed / "system.json", inputs)
    job.save_inputs(study, files, notes)


def check(job: Job, study: SystemStudy) -> list[str]:
    inputs, files, notes = _read(job, study)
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
        *notes,
    ]


def _read(job: Job, study: SystemStudy) -> tuple[SystemInputs, list[Path], list[str]]:
    modes_file, structure_file, tests_file = _files(job, study)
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
    if modes_file:
        table = read_table(modes_file, study.read)
        modes, components = read_modes(table, study, quantified | set(study.linked))
        notes += table.notes
    listed = {mode.name for mode in modes}
    if replaced := sorted(listed & set(study.linked)):
        notes.append(f"`linked` replaces the modes table's figures for {_some(replaced)}.")
    if replaced := sorted(listed & quantified):
        notes.append(f"The modes table replaces the tree's probability for {_some(replaced)}.")
    known = listed | quantified | set(study.linked)
    if not known and not structure:
        raise InputError("no failure mode was found", "Name their table in `modes`", file=job.data(study))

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
        table = read_table(tests_file, study.read)
        tests = read_tests(table, study)
        notes += table.notes
    elif study.shapes or set(job.data(study).glob("*[Tt]est*")) - {modes_file, structure_file}:
        notes.append("No system tests are used. If there are any, name their table in `tests`.")
    files = [path for path in (modes_file, structure_file, tests_file) if path]
    return SystemInputs(diagram, modes, components, tests), files, notes


def _files(job: Job, study: SystemStudy) -> tuple[Path | None, Path | None, Path | None]:
    """The modes, the structure and the tests. Only `shapes` makes it look for unnamed tests."""
    data = job.data(study)
    modes = job.locate(study, "modes", study.modes, [f"*mode*.{ending}*" for ending in _TABLE_ENDINGS])
    tests = job.locate(study, "tests", study.tests, ["*test*"] if study.shapes else [])
    if isinstance(study.structure, str):
        structure = job.locate(study, "structure", study.structure)
    elif study.structure is None and not study.modes:
        structure = job.locate(study, "structure", None, ["*.xml"])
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
