"""Read and validate a growth study."""

from pathlib import Path

from wearline.core.errors import InputError
from wearline.core.notices import note
from wearline.params.growth import Design, GrowthStudy, PlanBlock
from wearline.studies.growth.cause_table import CauseTable
from wearline.studies.growth.data import Development, GrowthInputs
from wearline.studies.growth.failure_table import read_failures
from wearline.studies.source import Reading, Source
from wearline.tables import Table, read_table
from wearline.tables.columns import Columns


def read(study: GrowthStudy, source: Source) -> Reading[GrowthInputs]:
    tables: dict[Path, Table] = {}

    def open_table(path: Path) -> Table:
        if path not in tables:
            tables[path] = read_table(path, study.read)
        return tables[path]

    data = source.data(study)
    self_contained = study.designs and all(design.causes for design in study.designs.values())
    causes_file = source.locate(study, "causes", study.causes, [] if self_contained else ["*cause*"])
    failures_file = source.locate(study, "failures", study.failures, ["*failures*", "*times*", "*tracking*"])
    if data.is_file() and data not in (causes_file, failures_file):
        holds_causes = _holds_causes(open_table(data), study)
        causes_file, failures_file = (data, None) if holds_causes else (None, data)
    _check_sources(study, data, causes_file, failures_file, bool(self_contained))
    files = [
        source.locate(study, f"designs.{name}.causes", one.causes) for name, one in study.designs.items()
    ]
    timed = [(file, "rate") for file in (causes_file, *files)] + [(failures_file, "time")]
    if study.time_unit is None:
        clock = _clock(
            [Columns(open_table(file), study.columns, only=[role]) for file, role in timed if file]
        )
        study = study.model_copy(update={"time_unit": clock})

    main = CauseTable(open_table(causes_file), study) if causes_file else None
    development = _develop(main, study, Design(), "plan") if main else None
    designs = {}
    for (name, design), own in zip(study.designs.items(), files, strict=True):
        file = own or causes_file
        assert file is not None
        place = "plan" if design.plan is None else f"designs.{name}.plan"
        designs[name] = _develop(CauseTable(open_table(file), study), study, design, place)
    categories = None
    if main and study.allocation:
        named = {f"allocation.categories.{name}": one for name, one in study.allocation.categories.items()}
        categories = main.programme(named, 1.0)
    observed = read_failures(open_table(failures_file), study) if failures_file else (None, None, None)

    notes = [each for table in tables.values() for each in table.notices]
    if main and not (study.plan or study.allocation or study.goal):
        notes.append(note("no_plan", "There is no `plan`, so the result is that of the untested design."))
    inputs = GrowthInputs(development, designs, categories, *observed)
    return Reading(
        inputs, list(tables), list(dict.fromkeys(notes)), _describe(inputs, list(tables)), study.time_unit
    )


def _clock(tables: list[Columns]) -> str | None:
    """The one unit of time that the headings state."""
    stated = {columns.clock(None): columns.table for columns in tables if columns.find_all()}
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


def _holds_causes(table: Table, study: GrowthStudy) -> bool:
    columns = Columns(table, study.columns, only=("probability", "rate", "fix_probability"))
    return bool(columns.found) or any(map(columns.candidates, columns.roles))


def _check_sources(
    study: GrowthStudy, data: Path, causes: Path | None, failures: Path | None, self_contained: bool
) -> None:
    """Refuse params that the files cannot serve, rather than pass over them."""
    needing = ["allocation"] if self_contained else ["plan", "allocation", "designs"]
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
    if not (causes or failures or self_contained):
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
