"""Read the table of whole-system tests."""

import itertools
import math
import re

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.notices import Notice, counted, note, question, warning
from wearline.params.load import suggest
from wearline.params.systems import SystemStudy
from wearline.system import StageTests, accumulate_tests
from wearline.tables import Table
from wearline.tables.named import NamedColumns
from wearline.tables.quantities import ages

_NEARLY_WHOLE = 0.9  # of the mission time; a one-shot device's own time scatters about it
_MATERIAL = 1.025  # the ratio of two limits' hazards from which the choice between them is worth a question


def read_tests(resolved: NamedColumns, study: SystemStudy, unit: str | None) -> list[StageTests]:
    """The tests accumulated by stage, with times in `unit`. Assumptions are added to the table's notes."""
    table = resolved.table
    if not len(table):
        raise table.error(None, None, "the table holds no tests", "Add them, or remove the file")
    if study.test_kind == "pass_fail":
        return _trials(resolved, study, unit)
    if "time" not in resolved.found:
        remedy = "Name it in `test_columns.time`, or set `test_kind: pass_fail` if each test is one trial"
        raise table.error(None, None, "no column looks like the test time", remedy)
    if study.mission_time is None:
        raise table.error(None, None, "timed system tests need the length of a mission", "Set `mission_time`")
    times = _times(resolved, unit)
    counts, failures = _outcomes(resolved)
    stages, shapes = _stages(table, resolved.found.get("stage"), study.shapes)
    try:
        tests = accumulate_tests(stages, times, counts, failures, shapes, study.mission_time)
    except InputError as error:
        raise table.error(None, resolved.found["time"], error.cause, error.remedy) from None
    if "test_kind" not in study.model_fields_set and np.allclose(times, study.mission_time):
        table.notices += _may_be_trials(tests[-1], study.confidence)
    return tests


def _times(resolved: NamedColumns, unit: str | None) -> Floats:
    times = ages(resolved.table, resolved.found["time"], unit)
    resolved.table.refuse(times < 0, resolved.found["time"], "negative", "Give the time that the test ran")
    return times


def _trials(resolved: NamedColumns, study: SystemStudy, unit: str | None) -> list[StageTests]:
    """Pass/fail tests by stage, in the order of `shapes` or else of the table."""
    table = resolved.table
    counts, failures = _outcomes(resolved)
    column = resolved.found.get("stage")
    written = table.texts(column) if column else ["all tests"]
    stages, order = _stages(table, column, study.shapes or dict.fromkeys(written, 1.0))
    if len(order) > 1 and not study.shapes:
        text = f"Tests accumulate in the table's order of stages: {', '.join(order)}."
        table.notices.append(note("stages_in_table_order", text))
    if "time" in resolved.found and study.mission_time:
        is_short = _times(resolved, unit) < _NEARLY_WHOLE * study.mission_time
        if short := int((counts - failures)[is_short].sum()):
            text = (
                f"{counted(short, 'test')} passed in less than a mission's time, and `test_kind: pass_fail` "
                "counts each as a whole mission. If they were cut short, remove them."
            )
            table.notices.append(warning("short_trials", text))
    tests = []
    so_far = np.zeros(len(table), bool)
    for name in order:
        so_far |= np.array(stages) == name
        if not counts[so_far].sum():
            raise table.error(None, None, f"stage {name!r} counts no tests", "Correct the counts")
        tests.append(StageTests.of_trials(name, int(counts[so_far].sum()), int(failures[so_far].sum())))
    return tests


def _may_be_trials(timed: StageTests, confidence: float) -> list[Notice]:
    """Where even the failed tests last just one mission, their time may only be nominal."""
    trials = StageTests.of_trials(timed.name, timed.tests, timed.failures)
    as_timed, as_trials = (float(each.hazard_quantiles(confidence)) for each in (timed, trials))
    if not timed.failures:
        return []
    text = (
        "Every system test lasts just one mission, the failed ones too. They were read as timed tests, whose "
        f"limit is {math.exp(-as_timed):.4f}. If each is a pass/fail trial, the limit is "
        f"{math.exp(-as_trials):.4f}: set `test_kind: pass_fail`. If not, set `test_kind: timed`."
    )
    return [question("test_kind", text) if as_trials > _MATERIAL * as_timed else note("may_be_trials", text)]


def _outcomes(resolved: NamedColumns) -> tuple[Floats, Floats]:
    """How many tests each row stands for, and how many of them failed."""
    table = resolved.table
    columns = resolved.found
    counts = resolved.counts("count") if "count" in columns else np.ones(len(table))
    if "failures" in columns:
        failures = resolved.counts("failures")
        if "suspensions" in columns:
            total = failures + resolved.counts("suspensions")
            counts = counts if "count" in columns else total
            cause = "failures and suspensions do not add up to the count"
            table.refuse(total != counts, columns["suspensions"], cause, "Correct the row's counts")
        remedy = "Correct the row's counts, or name their column in `test_columns.count`"
        table.refuse(failures > counts, columns["failures"], "more failures than tests", remedy)
        return counts, failures
    if "failed" not in columns:
        remedy = "Name it in `test_columns.failed`; if no test failed, add a column `failed` of zeros"
        raise table.error(None, None, "no column says which tests failed", remedy)
    failed = table.failures(columns["failed"])
    if "suspensions" in columns:
        cause = "beside a flag, this must be 0 where the tests failed and 1 where they did not"
        remedy = "Name the number of failures in `test_columns.failures`"
        table.refuse(resolved.counts("suspensions") + failed != 1, columns["suspensions"], cause, remedy)
    if (failed * counts > 1).any():
        text = (
            f"Column {columns['failed']!r} of the tests is a flag, so every test of a flagged row counts as "
            "failed. If it is the number of failures, name it in `test_columns.failures`."
        )
        table.notices.append(warning("flag_fails_whole_row", text))
    return counts, failed * counts


def _stages(table: Table, column: str | None, shapes: dict[str, float]) -> tuple[list[str], dict[str, float]]:
    """Each row's stage as `shapes` spells it, and the shapes of the stages that have tests."""
    written = table.texts(column) if column else [next(iter(shapes), "all tests")] * len(table)
    if column is None and len(shapes) > 1:
        raise table.error(None, None, "no column gives the stage", "Name it in `test_columns.stage`")
    if not shapes:
        if len(set(written)) > 1:
            remedy = "List them in `shapes`, earliest first, each with its Weibull shape (1 is exponential)"
            raise table.error(None, column, "the order and shapes of the stages are not stated", remedy)
        text = "No `shapes` are given, so the system tests assume a constant failure rate."
        table.notices.append(note("constant_rate_assumed", text))
        return written, {written[0]: 1.0}
    known = {_plain(name): name for name in shapes}
    stages = [name if name in shapes else known.get(_plain(name), name) for name in written]
    for position, name in enumerate(stages):
        if name not in shapes:
            raise table.error(position, column, f"stage {name!r} is not in `shapes`", suggest(name, shapes))
    if untested := [name for name in shapes if name not in stages]:
        text = f"No test belongs to stage {', '.join(untested)}, so it has no result."
        table.notices.append(note("stage_without_tests", text))
    in_table = {name: shapes[name] for name in stages}
    if list(shapes) == sorted(shapes) and _falls(shapes) and not _falls(in_table):
        text = (
            "`shapes` is in alphabetical order, as some YAML writers leave it, so tests accumulate in "
            f"the table's order, along which the shape rises: {', '.join(in_table)}."
        )
        table.notices.append(note("stages_in_table_order", text))
        return stages, in_table
    if _falls(shapes):
        text = (
            f"Tests accumulate in the order of `shapes` ({', '.join(shapes)}), along which the shape falls. "
            "Shapes usually rise as a design matures: check the order."
        )
        table.notices.append(warning("stage_shapes_fall", text))
    return stages, {name: shape for name, shape in shapes.items() if name not in untested}


def _falls(shapes: dict[str, float]) -> bool:
    return any(later < earlier for earlier, later in itertools.pairwise(shapes.values()))


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name.strip().casefold())
