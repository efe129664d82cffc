"""Read and validate a growth study."""

from pathlib import Path

from wearline.core.errors import InputError
from wearline.params.growth import Design, GrowthStudy, PlanBlock
from wearline.stages.common.job import Job
from wearline.stages.growth.cause_table import GUESSES, CauseTable
from wearline.stages.growth.failure_table import read_failures
from wearline.stages.growth.stored import Development, GrowthInputs
from wearline.storage.models import save_model
from wearline.tables import Table, read_table


def run(job: Job, study: GrowthStudy) -> None:
    inputs, files, notes = _read(job, study)
    save_model(job.processed / "growth.json", inputs)
    job.save_inputs(study, files, notes)


def check(job: Job, study: GrowthStudy) -> list[str]:
    inputs, files, notes = _read(job, study)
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
    return lines + notes


def _read(job: Job, study: GrowthStudy) -> tuple[GrowthInputs, list[Path], list[str]]:
    tables: dict[Path, Table] = {}

    def open_table(path: Path) -> Table:
        if path not in tables:
            tables[path] = read_table(path, study.read)
        return tables[path]

    data = job.data(study)
    self_contained = study.designs and all(design.causes for design in study.designs.values())
    causes_file = job.locate(study, "causes", study.causes, [] if self_contained else ["*cause*"])
    failures_file = job.locate(study, "failures", study.failures, ["*failures*", "*times*", "*tracking*"])
    if data.is_file() and data not in (causes_file, failures_file):
        holds_causes = _holds_causes(open_table(data), study)
        causes_file, failures_file = (data, None) if holds_causes else (None, data)
    _check_sources(study, data, causes_file, failures_file, bool(self_contained))

    main = CauseTable(open_table(causes_file), study) if causes_file else None
    development = _develop(main, study, Design(), "plan") if main else None
    designs = {}
    for name, design in study.designs.items():
        file = job.locate(study, f"designs.{name}.causes", design.causes) or causes_file
        assert file is not None
        place = "plan" if design.plan is None else f"designs.{name}.plan"
        designs[name] = _develop(CauseTable(open_table(file), study), study, design, place)
    categories = None
    if main and study.allocation:
        named = {f"allocation.categories.{name}": one for name, one in study.allocation.categories.items()}
        categories = main.programme(named, 1.0)
    times, end = read_failures(open_table(failures_file), study) if failures_file else (None, None)

    notes = [note for table in tables.values() for note in table.notes]
    if main and not (study.plan or study.allocation or study.goal):
        notes.append("There is no `plan`, so the result is that of the untested design.")
    return (
        GrowthInputs(development, designs, categories, times, end),
        list(tables),
        list(dict.fromkeys(notes)),
    )


def _holds_causes(table: Table, study: GrowthStudy) -> bool:
    roles = ("probability", "rate", "fix_probability")
    return any(table.find(role, getattr(study.columns, role), [role, *GUESSES[role]]) for role in roles)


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
