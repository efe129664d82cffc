"""Read and validate a growth study."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from wearline.core.errors import InputError
from wearline.core.notices import note
from wearline.mapping.growth.causes import propose_causes
from wearline.mapping.growth.failures import propose_failures
from wearline.mapping.growth.files import holds_causes, propose_files
from wearline.mapping.proposal import Mapping
from wearline.params.growth import CAUSE_FIGURES, CAUSE_ROLES, FAILURE_ROLES, Design, GrowthStudy, PlanBlock
from wearline.studies.growth.cause_table import CauseTable
from wearline.studies.growth.data import Development, GrowthInputs
from wearline.studies.growth.failure_table import read_failures
from wearline.studies.source import Reading, Source
from wearline.tables import Table, read_table
from wearline.tables.named import NamedColumns
from wearline.tables.reader import require_named


def read(study: GrowthStudy, source: Source) -> Reading[GrowthInputs]:
    data = source.data(study)
    load = cache(partial(read_table, options=study.read, among_others=True))
    mapping = Mapping()
    if study.guess and data.is_dir():
        propose_files(data, study, source.given, mapping)
    tables = _tables(mapping.applied(study), source, load)
    require_named(list(tables.values()), study.read)
    if study.guess:
        _propose_columns(tables, study, mapping)
    study = mapping.applied(study)
    columns = {key: _columns(table.read_by(study.read), key, study) for key, table in tables.items()}
    study = study.model_copy(update={"time_unit": study.time_unit or _clock(list(columns.values()))})

    main = CauseTable(columns["causes"], study) if "causes" in columns else None
    development = _develop(main, study, Design(), "plan") if main else None
    designs = {}
    for name, design in study.designs.items():
        causes = CauseTable(columns.get(f"designs.{name}") or columns["causes"], study)
        place = "plan" if design.plan is None else f"designs.{name}.plan"
        designs[name] = _develop(causes, study, design, place)
    categories = None
    if main and study.allocation:
        named = {f"allocation.categories.{name}": one for name, one in study.allocation.categories.items()}
        categories = main.programme(named, 1.0)
    observed = read_failures(columns["failures"], study) if "failures" in columns else (None, None, None)

    notices = [each for table in tables.values() for each in table.notices]
    if main and not (study.plan or study.allocation or study.goal):
        notices.append(note("no_plan", "There is no `plan`, so the result is that of the untested design."))
    inputs = GrowthInputs(development, designs, categories, *observed)
    files = list(dict.fromkeys(table.path for table in tables.values()))
    return Reading(inputs, files, notices, _describe(inputs, files), study.time_unit, mapping)


def _tables(study: GrowthStudy, source: Source, load: Callable[[Path], Table]) -> dict[str, Table]:
    """Under `causes`, `failures` and `designs.NAME`. What a single file holds follows from its columns."""
    data = source.data(study)
    files = {key: source.locate(study, key, getattr(study, key)) for key in ("causes", "failures")}
    if data.is_file() and data not in files.values():
        is_named = any(getattr(study.columns, role) for role in CAUSE_FIGURES)
        files = {"causes" if is_named or (study.guess and holds_causes(load(data))) else "failures": data}
    _check_sources(study, data, files.get("causes"), files.get("failures"))
    for name, design in study.designs.items():
        files[f"designs.{name}"] = source.locate(study, f"designs.{name}.causes", design.causes)
    return {key: load(file) for key, file in files.items() if file}


def _propose_columns(tables: dict[str, Table], study: GrowthStudy, mapping: Mapping) -> None:
    """A design's table needs columns of its own only if its headings are not those of the causes."""
    if "causes" in tables:
        propose_causes(tables["causes"], study.columns, mapping)
    if "failures" in tables:
        propose_failures(tables["failures"], study, mapping)
    for name, design in study.designs.items():
        table = tables.get(f"designs.{name}")
        if table and (design.columns or "causes" not in tables or table.columns != tables["causes"].columns):
            key = f"designs.{name}.columns"
            stated = study.columns.model_dump(include={*CAUSE_ROLES, "ignore"}, exclude_defaults=True)
            if stated and not design.columns:
                mapping.choose(key, stated, "the study's `columns` say")
            propose_causes(table, design.columns or study.columns, mapping, key)


def _columns(table: Table, key: str, study: GrowthStudy) -> NamedColumns:
    roles = FAILURE_ROLES if key == "failures" else CAUSE_ROLES
    own = study.designs[key.removeprefix("designs.")].columns if key.startswith("designs.") else None
    return NamedColumns(table, own or study.columns, f"{key}.columns" if own else "columns", roles).complete()


def _clock(tables: list[NamedColumns]) -> str | None:
    """The one unit of time that the headings state."""
    stated = {columns.clock(None): columns.table for columns in tables}
    units = sorted(filter(None, stated))
    if len(units) > 1:
        cause = (
            f"the headings count in {' and '.join(units)}, so the unit of the times in params is not clear"
        )
        raise stated[units[0]].error(None, None, cause, "Set `time_unit`")
    return units[0] if units else None


def _describe(inputs: GrowthInputs, files: list[Path]) -> list[str]:
    lines = [f"Files: {', '.join(path.name for path in files)}"]
    named = {"Prediction": inputs.development} | {f"Design {n}": one for n, one in inputs.designs.items()}
    for title, development in named.items():
        if development:
            start = development.causes.at_start
            tests = len(development.programme.sequence)
            lines.append(f"{title}: {start.sum()} start and {(~start).sum()} mainstage causes, {tests} tests")
    if inputs.failure_times is not None:
        stop = "the last failure" if inputs.end_time is None else f"{inputs.end_time:g}"
        lines.append(f"Tracking: {len(inputs.failure_times)} failures, ending at {stop}")
    return lines


def _check_sources(study: GrowthStudy, data: Path, causes: Path | None, failures: Path | None) -> None:
    """Refuse params that the files cannot serve, rather than pass over them."""
    needing = ["allocation"] if study.designs_have_causes else ["plan", "allocation", "designs"]
    idle = [key for key in needing if getattr(study, key)]
    if idle and not causes:
        raise InputError(
            f"`{idle[0]}` needs a table of causes: cause, kind, probability or rate, and fix_probability",
            "Name it in `causes`, and other headers in `columns`",
            file=data,
        )
    if (study.end_time or study.start_date) and not failures:
        cause = "`end_time` and `start_date` belong to a table of observed failures"
        raise InputError(cause, "Name it in `failures`", file=data)
    if not (causes or failures or study.designs_have_causes):
        raise InputError("no table was found", "Name one in `causes` or `failures`", file=data)


def _develop(table: CauseTable, study: GrowthStudy, design: Design, place: str) -> Development:
    plan = (study.plan if design.plan is None else design.plan) or [PlanBlock(tests=0)]
    cost = design.cost_per_test or study.cost_per_test
    costed = cost is not None or all(block.cost for block in plan)
    if not costed and any(block.cost for block in plan):
        remedy = "Give every block a `cost`, or set `cost_per_test`"
        raise InputError(f"only some blocks of `{place}` have a cost", remedy, file="params.yaml")
    blocks = {f"block {number} of `{place}`": block for number, block in enumerate(plan, 1)}
    return Development(
        table.causes, table.symptoms, table.programme(blocks, cost or 1.0), costed, design.units
    )
