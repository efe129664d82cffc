"""Read and validate a system study, and compile its structure."""

import difflib
from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from ruamel.yaml import YAML, YAMLError

from wearline.core.errors import InputError, in_file
from wearline.core.notices import Notice, listed, note, warning
from wearline.mapping.proposal import Mapping
from wearline.mapping.systems.files import propose_files
from wearline.mapping.systems.modes import propose_mode_columns
from wearline.mapping.systems.system_tests import propose_test_columns
from wearline.params.systems import SystemStudy, trees_in
from wearline.studies.source import Reading, Source
from wearline.studies.systems.data import SystemInputs
from wearline.studies.systems.files import find_files
from wearline.studies.systems.like_parts import like_parts
from wearline.studies.systems.mode_table import ModeTable, read_modes
from wearline.studies.systems.open_psa.model import FaultTree
from wearline.studies.systems.system_tests import read_tests
from wearline.system import Diagram, Mode, StageTests, Structure
from wearline.system.common_causes import CommonCause, join_causes
from wearline.system.formulas import Formula
from wearline.system.structure import too_large
from wearline.tables import Table, read_table
from wearline.tables.named import NamedColumns
from wearline.tables.quantities import rate_unit
from wearline.tables.times import stated_unit

MOST_YAML_BYTES = 200_000


def read(study: SystemStudy, source: Source) -> Reading[SystemInputs]:
    data = source.data(study)
    load = cache(partial(read_table, options=study.read))
    mapping = Mapping()
    if study.guess:
        study = _proposed(study, source, load, mapping)
    found = find_files(source, study)
    structure_file = found.blocks or next(iter(found.trees), None)
    with in_file(structure_file or "params.yaml"):
        tree = FaultTree(found.trees, data if data.is_dir() else None, study.top) if found.trees else None
        if study.top and not tree:
            raise InputError("`top` names a gate, but the study has no Open-PSA file", "Remove `top`")
        blocks = _read_yaml(found.blocks) if found.blocks else study.structure
        structure = tree.structure if tree else None if blocks is None else Structure.from_blocks(blocks)
    quantified = tree.quantified if tree else set()

    mode_columns = test_columns = None
    if found.modes:
        mode_columns = ModeTable(load(found.modes).read_by(study.read), study.columns).complete()
    if found.tests:
        table = load(found.tests).read_by(study.read)
        test_columns = NamedColumns(table, study.test_columns, "test_columns").complete()
    tables = [columns for columns in (mode_columns, test_columns) if columns]
    time_unit, notices = _clock(study, tables)
    modes: list[Mode] = []
    components: dict[str, str] = {}
    if mode_columns:
        wanted = {*(structure.modes if structure else ()), *study.linked}
        modes, components = read_modes(mode_columns, study, time_unit, quantified | set(study.linked), wanted)
    tabled = {mode.name for mode in modes}
    if replaced := sorted(tabled & set(study.linked)):
        text = f"`linked` replaces the modes table's figures for {listed(replaced)}."
        notices.append(note("link_replaces_mode", text))
    if replaced := sorted(tabled & quantified):
        text = f"The modes table replaces the tree's probability for {listed(replaced)}."
        notices.append(note("table_replaces_event", text))
    known = tabled | quantified | set(study.linked)
    if not known and not structure:
        raise InputError("no failure mode was found", "Name their table in `modes`", file=data)

    with in_file(structure_file or (found.modes if blocks is None else None) or "params.yaml"):
        structure = structure or Structure.from_blocks(sorted(known))
        used = set(structure.modes)
        _check_names(used, known, study)
        groups = _common_causes(study, used)
        if tree:
            own = quantified - tabled - set(study.linked)
            tree_modes, tree_groups, time_unit = tree.quantify(own, study.mission_time, time_unit)
            modes += tree_modes
            groups += tree_groups
            notices += tree.notices
            components = tree.components | components
        structure = join_causes(structure, groups)
        diagram = Diagram.from_structure(structure)
    if unused := sorted(tabled - used):
        text = f"The structure leaves out {listed(unused)}, so the result does too."
        notices.append(warning("unused_modes", text))
    modes = [mode for mode in modes if mode.name in used and mode.name not in study.linked]
    if mode_columns and "type" not in study.columns.model_fields_set:
        notices += like_parts(modes, structure, study.guess)

    tests = read_tests(test_columns, study, time_unit) if test_columns else []
    notices += dict.fromkeys(each for columns in tables for each in columns.table.notices)
    files = [path for path in (found.modes, found.blocks, *(tree.files if tree else ()), found.tests) if path]
    if study.shapes and not tests:
        text = "No system tests are used. If there are any, name their table in `tests`."
        notices.append(note("no_system_tests", text))
    if others := [path.name for path in trees_in(data) if path not in files]:
        text = f"The study's folder holds {listed(others)}, which the structure does not use."
        notices.append(note("unused_tree_files", text))
    inputs = SystemInputs(diagram, modes, components, tests, structure, groups)
    return Reading(inputs, files, notices, _describe(study, inputs, files), time_unit, mapping)


def _common_causes(study: SystemStudy, used: set[str]) -> list[CommonCause]:
    groups = []
    with in_file("params.yaml"):
        for name, group in study.common_causes.items():
            if missing := [mode for mode in group.modes if mode not in used]:
                cause = f"`common_causes.{name}` lists {listed(missing)}, which the structure does not use"
                raise InputError(cause, _nearest(missing[0], used))
            groups.append(CommonCause.of(name, group.modes, "beta-factor", [Formula(group.beta)]))
    return groups


def _describe(study: SystemStudy, inputs: SystemInputs, files: list[Path]) -> list[str]:
    kinds = Counter([*(mode.evidence for mode in inputs.modes), *study.linked.values()])
    phases = f"; phases {', '.join(inputs.diagram.phases)}" if inputs.diagram.phases else ""
    return [
        f"Files: {', '.join(path.name for path in files) or 'none'}",
        f"Modes: {', '.join(f'{count} from {kind}' for kind, count in kinds.items())}",
        f"Structure: {len(inputs.diagram.level):,} decision nodes{phases}",
        *(f"Common causes in {group.name}: {listed(group.members)}" for group in inputs.common_causes),
        *(
            f"Up to stage {stage.name}: {stage.tests} tests, {stage.failures} failed, {_worth(stage)}"
            for stage in inputs.tests
        ),
    ]


def _worth(stage: StageTests) -> str:
    if stage.pass_fail:
        return "each a pass/fail trial of one mission"
    return f"worth {stage.missions:.4g} missions at shape {stage.shape:g}"


def _proposed(
    study: SystemStudy, source: Source, load: Callable[[Path], Table], mapping: Mapping
) -> SystemStudy:
    """The study with what its tables suggest for the keys that it leaves open."""
    if (data := source.data(study)).is_dir():
        stated = {key: value for key, value in study.model_dump(exclude_unset=True).items() if value}
        propose_files(data, stated, load, mapping)
    found = find_files(source, mapping.applied(study))
    if found.modes:
        propose_mode_columns(load(found.modes), study.columns, mapping)
    if found.tests:
        propose_test_columns(load(found.tests), study, mapping)
    return mapping.applied(study)


def _clock(study: SystemStudy, tables: list[NamedColumns]) -> tuple[str | None, list[Notice]]:
    """The unit of `mission_time`: as params state it, else the one that all headings agree on."""
    if study.time_unit:
        return study.time_unit, []
    stated: dict[str, set[str]] = {}  # the roles that state each unit
    for columns in tables:
        for role, column in columns.found.items():
            unit = None
            if role in ("time", "test_time", "total_time", "mtbf"):
                unit = stated_unit(columns.table[column])
            elif role in ("rate", "upper_limit") and "rate" in columns.found:
                unit = rate_unit(columns.table, column)
            if unit:
                stated.setdefault(unit.name, set()).add(role)
    if len(stated) > 1:
        cause = f"the headings count in {' and '.join(stated)}, so the unit of `mission_time` is open"
        raise InputError(cause, "Set `time_unit`", file=tables[0].table.path)
    name = next(iter(stated), None)
    if name and name != "hours" and stated[name] <= {"rate", "upper_limit", "mtbf"}:
        text = f"`mission_time` is taken in {name}, as the rates are. If it is not, set `time_unit`."
        return name, [warning("mission_time_unit_assumed", text)]
    return name, []


def _check_names(used: set[str], known: set[str], study: SystemStudy) -> None:
    if not used:
        raise InputError("the structure holds no failure mode", "Add basic events")
    if missing := sorted(used - known):
        hint = f" {_nearest(missing[0], known)}" if known else ""
        remedy = f"Give each a row in the modes table or an entry in `linked`.{hint}"
        raise InputError(f"the structure uses {listed(missing)}, without a probability", remedy)
    if idle := sorted(set(study.linked) - used):
        cause = f"the structure leaves out the linked mode {listed(idle)}"
        raise InputError(cause, "Add it to the structure, or remove it from `linked`")


def _nearest(name: str, known: set[str]) -> str:
    """A remedy that names the nearest of a system's modes, or the first few of what may be thousands."""
    if close := difflib.get_close_matches(name, sorted(known), n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Choose from: {listed(sorted(known), 12, str)}"


def _read_yaml(path: Path) -> object:
    if path.stat().st_size > MOST_YAML_BYTES:
        raise too_large("bytes of YAML", MOST_YAML_BYTES)
    try:
        return YAML(typ="safe").load(path.read_bytes()) or []
    except (YAMLError, RecursionError, ValueError, TypeError) as error:
        mark = getattr(error, "problem_mark", None)
        remedy = "Check its indents, brackets and depth"
        raise InputError("not valid YAML", remedy, row=mark.line + 1 if mark else None) from None
