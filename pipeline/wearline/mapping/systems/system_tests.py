"""Propose the columns of a table of whole-system tests."""

from contextlib import suppress
from functools import partial

import numpy as np

from wearline.core.errors import InputError
from wearline.core.names import is_missing, plain_name, split_bracket
from wearline.core.notices import listed
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.mapping.systems.content import (
    figures,
    holds_figures,
    identifies_rows,
    numbers_rows,
    refuse_misspelt,
)
from wearline.params.systems import SystemStudy
from wearline.tables import Table
from wearline.tables.times import stated_unit
from wearline.tables.values import holds

_SURE_COUNTS = ("count", "quantity", "qty")  # headings under which nobody numbers rows


def propose_test_columns(table: Table, study: SystemStudy, mapping: Mapping) -> None:
    roles = Roles(table, study.test_columns, mapping, "test_columns")
    roles.find("stage")
    _time(roles)
    _count(roles)
    _outcome(roles, study)
    refuse_misspelt(roles, ["time", "count", "failures"])
    if roles.found.keys().isdisjoint(["count", "suspensions"]):
        _ask_for_count(roles)
    may_be_time = [column for column in roles.unused if holds_figures(table, column)]
    is_untimed = "time" not in roles.found and all(identifies_rows(table, column) for column in may_be_time)
    if is_untimed and "test_kind" not in study.model_fields_set and not study.shapes:
        mapping.choose("test_kind", "pass_fail", "the tests have no times")
    roles.ignore_rest("`test_columns` can give a column a role, and `test_columns.ignore` sets it aside.")


def _time(roles: Roles) -> None:
    table = roles.table
    fits = partial(holds_figures, table)
    if roles.find("time", lambda column: fits(column) and not table.is_dates(column)) is None:
        timed = [column for column in filter(fits, roles.unused) if stated_unit(table[column])]
        if len(timed) == 1:
            roles.choose("time", timed[0], "it alone states a unit of time")


def _count(roles: Roles) -> None:
    table = roles.table
    if "count" in roles.found:
        return
    column = roles.find("count", partial(holds_figures, table))
    if column and numbers_rows(figures(table, column)) and plain_name(column) not in _SURE_COUNTS:
        remedy = (
            "If it numbers them, list it in `test_columns.ignore`; if it counts, name it in "
            "`test_columns.count`"
        )
        raise table.error(None, column, "the column could be a count, but seems to number the rows", remedy)


def _outcome(roles: Roles, study: SystemStudy) -> None:
    """A flag serves only where no column counts failures, and suspensions only beside such a count."""
    table = roles.table
    if "failed" not in roles.found:
        roles.find("failures", partial(holds_figures, table))
    if "failures" not in roles.found:
        flags = [roles.found["failed"]] if "failed" in roles.found else roles.candidates("failed")
        if flags and not study.read.failed_values and _counts_failures(roles, flags[0]):
            if roles.found.pop("failed", None):
                roles.mapping.choose("test_columns.failed", None, "its column holds counts")
                roles.unused.append(flags[0])
            roles.choose("failures", flags[0], "it counts failures")
        elif flags and "failed" not in roles.found:
            roles.choose("failed", flags[0], "it has a usual name for that", _disagreeing(table, flags))
            _ask_flag_or_count(roles, flags[0])
    if "failures" in roles.found:
        roles.find("suspensions", table.is_numeric)
    elif "failed" in roles.found and study.read.failed_values and study.read.running_values is None:
        cells = table[roles.found["failed"]].column
        texts = np.array(table.texts(roles.found["failed"], True))[~holds(cells, study.read.failed_values)]
        others = sorted(text for text in set(texts.tolist()) if not is_missing(text))
        roles.mapping.choose("read.running_values", others, "they are the flag's other values")


def _counts_failures(roles: Roles, column: str) -> bool:
    """A column such as `failed` is a count if it exceeds 1, or makes up the tests with the survivors."""
    failed = figures(roles.table, column) if column.lower().startswith("fail") else None
    if failed is None:
        return False
    survivors = roles.found.get("suspensions") or next(iter(roles.candidates("suspensions")), None)
    passed = figures(roles.table, survivors) if survivors else None
    return bool((failed > 1).any() or (passed is not None and (failed + passed != 1).any()))


def _disagreeing(table: Table, flags: list[str]) -> list[str]:
    """The later columns that read as flags, and tell of other failures than the first."""
    read = {}
    for column in flags:
        with suppress(InputError):
            read[column] = table.failures(column).tolist()
    return [column for column in read if flags[0] in read and read[column] != read[flags[0]]]


def _ask_flag_or_count(roles: Roles, column: str) -> None:
    """A 1 in a row of several tests may stand for one failure, or for all."""
    table = roles.table
    flags = figures(table, column) if column.lower().startswith("fail") else None
    counts = figures(table, roles.found["count"]) if "count" in roles.found else None
    has_survivors = bool(roles.candidates("suspensions"))
    if flags is not None and counts is not None and (flags * counts > 1).any() and not has_survivors:
        roles.mapping.ask(
            "test_columns.failures",
            f"{table.path.name}: a 1 in {column!r} was read as the failure of every test of its row. If it "
            "counts the failures, name it in `test_columns.failures`; if not, in `test_columns.failed`.",
        )


def _ask_for_count(roles: Roles) -> None:
    """Whole numbers without a unit may count a row's tests, unless they number the rows."""
    doubtful = []
    for column in roles.unused:
        values = figures(roles.table, column)
        if values is None or split_bracket(roles.table.heading(column))[1] or numbers_rows(values):
            continue
        if (
            (values % 1 == 0).all()
            and values.min() >= 1
            and values.max() > 1
            and not identifies_rows(roles.table, column)
        ):
            doubtful.append(column)
    if doubtful:
        roles.mapping.ask(
            "test_columns.count",
            f"{roles.table.path.name}: each row was read as one test, but {listed(doubtful)} may count them. "
            "Name such a column in `test_columns.count`, or list it in `test_columns.ignore`.",
        )
