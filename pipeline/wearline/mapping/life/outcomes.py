"""Which columns say what became of a row's units, and how many they are."""

import re

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.identifiers import Likeness, likeness
from wearline.core.names import is_missing, matching, plain_name
from wearline.core.notices import listed, warning
from wearline.core.vocabulary import ASKS_IF_RUNNING, CENSORING, DOUBTFUL_STEMS, FAILURE, SURVIVAL_STEMS
from wearline.mapping.life import looks
from wearline.mapping.life.looks import choose_only, figures, trying
from wearline.mapping.roles import Roles
from wearline.params.life import LifeStudy
from wearline.records.life.status import Status, flag_column, read_modes, read_status
from wearline.tables import Table
from wearline.tables.values import holds

_TICKS = {"x", "✓", "✔", "√"}
_FLAG_NAME = re.compile(f"{FAILURE}|pass_(or_)?fail")
_VAGUE_FLAGS = ("event", "status", "state", "outcome", "result", "observed", "flag")
_VERDICTS = {"pass", "passed", "ok", "good", "normal", "active"}  # which any check may give
_REASON = re.compile(r"reason|remov|disposition|finding|grund$|raison|motif|motivo")  # in a heading
_NO_FAULT = re.compile(f"{CENSORING['running']}_.*|.*({SURVIVAL_STEMS}|{DOUBTFUL_STEMS}|overhaul).*|nff")
_VAGUE_COUNTS = ("n", "number", "num", "units", "freq", "frequency")
_CROWD = 10  # units, of which few tests see so many end at every single age


def propose_tallies(roles: Roles) -> None:
    """Numbers of failures, and of survivors beside them."""
    table = roles.table
    if "failed" in roles.found:
        return
    totals = _figures_of(roles, "count")
    tallied = _figures_of(roles, "failures")
    flags = {
        name: figures(table, name) for name in matching("failed", roles.unused) if table.is_numeric(name)
    }
    if not (tallied or flags):
        return
    failures, failed = next(iter((tallied or flags).items()))
    survivors, unfailed = next(iter(_figures_of(roles, "suspensions").items()), (None, np.nan * failed))
    both = np.nan_to_num(failed) + np.nan_to_num(unfailed)
    # R codes a failure as 2, and 0 or 1 beside its opposite is a flag too.
    is_share = np.fmax.reduce(failed) > 1 and not np.isin(failed, (1, 2)).all()
    is_share = is_share and any((failed <= total).all() for total in totals.values())
    if not (tallied or is_share or "suspensions" in roles.found or (survivors and (both != 1).any())):
        return
    if "failures" not in roles.found:
        choose_only(roles, "failures", list(tallied) or [failures], "it counts failures")
    is_counted = "count" in roles.found or any((total == both).all() for total in totals.values())
    if survivors and "suspensions" not in roles.found and not is_counted:
        falls_by_failures = np.count_nonzero(failed[1:]) > 1 and (np.diff(unfailed) == -failed[1:]).all()
        if falls_by_failures and re.search("surviv|running", survivors.casefold()):
            cause = "these seem to be the units still on test, not those that left it at each age"
            remedy = "Keep only the last row's number. If they did leave, name it in `columns.suspensions`"
            raise table.error(None, survivors, cause, remedy)
        roles.choose("suspensions", survivors, "it counts survivors")


def _figures_of(roles: Roles, role: str) -> dict[str, Floats]:
    """The role's column, or else those that could be it."""
    names = [roles.found[role]] if role in roles.found else roles.candidates(role, roles.table.is_numeric)
    return {name: figures(roles.table, name) for name in names}


def propose_flag(roles: Roles, study: LifeStudy) -> None:
    table = roles.table
    listed_values = study.read.failed_values
    mode = roles.found.get("mode")
    is_by_mode = mode and listed_values and holds(table[mode].column, listed_values).any()
    if not (is_by_mode or {"failed", "failures"} & set(roles.found)):
        if listed_values:
            holding = [name for name in roles.unused if holds(table[name].column, listed_values).any()]
            named = roles.candidates("failed")
            found = [name for name in named if name in holding] or holding or named
            choose_only(roles, "failed", found, "it is the column that `read.failed_values` speaks of")
        else:
            _choose_flag(roles, study)
    if column := flag_column(roles):
        propose_flag_values(roles, column, study.read.failed_values, study.read.running_values)


def _choose_flag(roles: Roles, study: LifeStudy) -> None:
    """By name and content if possible, else by words that leave no doubt, else by name for the error."""
    table = roles.table
    named = roles.candidates("failed", lambda name: not table.is_dates(name))
    called = [name for name in roles.unused if _FLAG_NAME.fullmatch(plain_name(name))]
    worded = [name for name in roles.unused if _says_outcome(table, name)]
    found = [name for name in named if looks.holds_flags(table, name)]
    if not (found or study.without_flag):
        found = [name for name in named if failures_in(table, name) is not None]
        found = found or [name for name in called if looks.holds_flags(table, name)] or worded or named
    if not found:
        return
    first = found[0]
    reason = "its cells say which units failed" if first in worded else looks.USUAL_NAME
    choose_only(roles, "failed", [first, *(name for name in found if disagree(table, first, name))], reason)
    rivals = [name for name in worded if disagree(table, first, name)]
    if rivals and plain_name(first) in _VAGUE_FLAGS:
        roles.ask("failed", f"{first!r} was taken to say which units failed, but {rivals[0]!r} disagrees")


def propose_flag_values(
    roles: Roles, column: str, failed_values: list[str] | None, running_values: list[str] | None
) -> None:
    """Ticks mark failures. Beside listed values, the others are listed too, so that a new one is noticed."""
    table = roles.table
    cells = [cell for cell in looks.spellings(table, column) if not is_missing(cell)]
    is_ticked = looks.labels(table, column) - _TICKS == {""} and bool(cells)
    if is_ticked and not (failed_values or re.search(ASKS_IF_RUNNING, plain_name(column))):
        roles.mapping.choose("read.failed_values", cells, "the flag is ticked or blank")
        failed_values = cells
    if failed_values and running_values is None:
        texts = np.array(table.texts(column, True))[~holds(table[column].column, failed_values)]
        others = sorted(set(texts.tolist()) - {""})
        roles.mapping.choose("read.running_values", others, "they are the flag's other values")


def failures_in(table: Table, name: str) -> Flags | None:
    """Which rows failed, if the column can be read as their flag."""
    failed = None
    with trying(table):
        failed = read_status(table, name) != Status.RUNNING
    return failed


def _says_outcome(table: Table, name: str) -> bool:
    is_text = not (table.is_numeric(name) or table.is_dates(name))
    if not is_text or len(looks.spellings(table, name)) > looks.MOST_LABELS:
        return False
    cells = looks.labels(table, name)
    is_plain = not (cells & _VERDICTS or any(map(looks.is_sign, cells)))
    failed = failures_in(table, name) if is_plain else None
    return failed is not None and 0 < failed.sum() < len(table)


def disagree(table: Table, one: str, other: str) -> bool:
    if one == other:
        return False
    first = failures_in(table, one)
    second = failures_in(table, other)
    return first is None or second is None or bool((first != second).any())


def propose_count(roles: Roles) -> None:
    table = roles.table
    if {"count", "suspensions"} & set(roles.found):
        return
    candidates = roles.candidates("count", table.is_numeric)
    choose_only(roles, "count", [name for name in candidates if not _numbers_rows(table, name)])
    column = roles.found.get("count")
    if column is None or "failures" in roles.found:
        return
    counts = figures(table, column)
    is_vague = plain_name(column) in _VAGUE_COUNTS
    least = Likeness.THING if is_vague else Likeness.IDENTIFIER
    singles = [
        name
        for name in (*roles.unused, *roles.found.values())
        if likeness(name) >= least and len(looks.spellings(table, name)) == len(table)
    ]
    is_crowded = is_vague and "lower" not in roles.found and len(table) > 2 and counts.min() >= _CROWD
    if counts.max() > 1 and (singles or is_crowded):
        doubt = f"{singles[0]!r} names one unit a row" if singles else f"every row has {_CROWD} or more"
        roles.mapping.ask(
            "columns.count",
            f"{table.path.name}: {column!r} was taken to count each row's units, but {doubt}. If it does, "
            "name it in `columns.count`; if not, list it in `columns.ignore`.",
        )


def _numbers_rows(table: Table, name: str) -> bool:
    """Whether a column with a vague name, such as `number`, could as well hold serial numbers."""
    if plain_name(name) not in ("n", "number", "num", "units") or len(table) < 3:
        return False
    is_distinct = len(looks.spellings(table, name)) == len(table)
    return is_distinct and (plain_name(name).startswith("num") or not looks.holds_counts(table, name))


def propose_fate(roles: Roles, study: LifeStudy) -> None:
    """With no flag, every life ended in a failure, unless an unused column may say otherwise."""
    table = roles.table
    found = roles.found
    if study.without_flag or flag_column(roles) or {"failures", "lower"} & set(found):
        return
    if "mode" in found and read_modes(table, found["mode"])[2].any():
        return
    ends = found.get("time") or found["removed"]
    if "time" in found and table[ends].matches(r"[<>≤≥].*|.*\+").any():
        return
    if "time" in found and not {"last_seen", "observed_until"} & set(found):
        for name in filter(table.is_dates, roles.unused):
            if "fail" in name.casefold() and "" in looks.labels(table, name):
                roles.choose("failed", name, "only some units have a date of failure")
                return
    roles.mapping.choose("without_flag", "failed", "no column says which units failed")
    has_two_ends = bool({"last_seen", "observed_until"} & set(found))
    if has_two_ends and "fail" in ends.casefold():
        return
    which = "unit" if "time" in found else "removed unit"
    assumed = f"The table has no failure flag, so every {which} is taken to have failed."
    roles.mapping.notices.append(warning("all_failed_assumed", assumed))
    remedy = (
        "Name the flag in `columns.failed`, with its values for a failure in `read.failed_values`; or in "
        "`columns.mode`, if it is blank for survivors. If all did fail, set `without_flag: failed`"
    )
    for name in roles.unused:
        if is_named_like_flag(name) or looks.holds_flags(table, name):
            raise table.error(None, name, "this column is unused, but looks like a failure flag", remedy)
    if doubtful := [name for name in roles.unused if _may_tell_fate(table, name)]:
        text = f"{table.path.name}: no flag says which units failed, but {listed(doubtful)} may. {remedy}."
        roles.mapping.ask("without_flag", text)


def _may_tell_fate(table: Table, name: str) -> bool:
    """It has two values; or words that are some rows' alone, give a reason, or speak of no fault."""
    if looks.splits_in_two(table, name):
        return True
    cells = looks.labels(table, name)
    if len(cells) < 2 or table.is_numeric(name) or table.is_dates(name):
        return False
    has_no_fault = any(_NO_FAULT.fullmatch(plain_name(cell)) for cell in cells)
    return "" in cells or has_no_fault or _REASON.search(plain_name(name)) is not None


def is_named_like_flag(name: str) -> bool:
    return looks.resembles(name, "failed") and not looks.has_word(name, "remark")
