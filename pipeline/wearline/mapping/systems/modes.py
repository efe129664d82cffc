"""Propose the columns of a table of failure modes."""

import re
from functools import partial

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.names import plain_name, words
from wearline.core.notices import listed
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.mapping.systems.content import figures, holds_figures, identifies_rows, refuse_misspelt
from wearline.params.systems import ModeColumns
from wearline.tables import Table
from wearline.tables.measures import physical_unit
from wearline.tables.quantities import rate_unit

_MARGIN = ("stress_mean", "stress_sd", "stress_n", "strength_mean", "strength_sd", "strength_n")
_FIGURES = ("probability", "rate", "failures", *_MARGIN)  # each makes a kind of evidence
# Roles that mean something only beside one of some others.
_BESIDE = {
    "upper_limit": ("probability", "rate"),
    "trials": ("failures",),
    "suspensions": ("failures",),
    "test_time": ("failures",),
    "total_time": ("failures",),
    "shape": ("test_time",),
}
_STATES_RATE = re.compile(r"\b(per|fits?|fpmh|pmh)\b|/|-1\b", re.IGNORECASE)
_FACTOR = re.compile(r"(failure_)?mode_(ratio|fraction|share)|duty_(cycle|factor)")
_COMMON_CAUSE_BETA = 0.3  # no Weibull shape is this low, and hardly a beta factor higher
_ROUNDING = 0.02  # the relative error that figures rounded for a table may have


def propose_mode_columns(table: Table, named: ModeColumns, mapping: Mapping) -> None:
    roles = Roles(table, named.model_copy(update={"type": None}), mapping)
    for name in named.factors:
        roles.take(f"factor {name}", roles.named("factors", name))
    _evidence(roles)
    _names(roles, named.type and roles.named("type", named.type))
    if "type" not in named.model_fields_set:
        _type(roles)
    if "shape" in roles.found and not named.shape:
        _refuse_beta_factor(roles)
    _mode_ratios(roles)
    _multipliers(roles)
    usable = [role for role, others in _BESIDE.items() if not roles.found.keys().isdisjoint(others)]
    refuse_misspelt(roles, [*_FIGURES, *usable])
    _ask_about_numbers(roles)
    roles.ignore_rest("`columns` can give a column a role, and `columns.ignore` sets it aside.")


def _evidence(roles: Roles) -> None:
    fits = partial(holds_figures, roles.table)
    for role in _FIGURES:
        roles.find(role, fits)
    if roles.found.keys().isdisjoint([*_FIGURES, "mtbf"]):
        _rate_by_heading(roles)
    for role, others in _BESIDE.items():
        if not roles.found.keys().isdisjoint(others):
            roles.find(role, fits)
    has_figure = np.zeros(len(roles.table), bool)
    for role in roles.found.keys() & _FIGURES:
        has_figure |= _filled(roles.table, roles.found[role])
    roles.find("mtbf", lambda column: fits(column) and (_filled(roles.table, column) & ~has_figure).any())


def _rate_by_heading(roles: Roles) -> None:
    """A heading such as `λp (FPMH)` states a rate, whatever it is called."""
    table = roles.table
    rates = [
        column
        for column in filter(table.is_numeric, roles.unused)
        if _STATES_RATE.search(table.heading(column)) and rate_unit(table, column)
    ]
    if rates[1:]:
        cause = f"{listed(rates)} could each be the failure rate"
        raise table.error(None, None, cause, "Name the right one in `columns.rate`")
    if rates:
        roles.choose("rate", rates[0], "its heading states a rate")


def _names(roles: Roles, type_column: str | None) -> None:
    """The mode by its likeliest name, and as the component the column that tells most rows apart.

    The column that params name as the type may be one of them too.
    """
    table = roles.table
    if "mode" not in roles.found and (candidates := roles.candidates("mode")):
        roles.choose("mode", candidates[0], "it has a usual name for that")
    texts = [
        column for column in roles.unused if _filled(table, column).all() and not table.is_numeric(column)
    ]

    def told_apart(column: str) -> int:
        modes = table.texts(roles.found["mode"], True) if "mode" in roles.found else [""] * len(table)
        return len(set(zip(modes, _filled_down(table.texts(column, True)), strict=True)))

    if "component" not in roles.found and (candidates := roles.candidates("component")):
        roles.choose("component", max(candidates, key=told_apart), "it has a usual name for that")
    if type_column in roles.unused:
        roles.take("type", type_column)
    name = roles.found.get("mode") or roles.found.get("component")
    is_repeated = name is None or len(set(table.texts(name, True))) < len(table)
    may_pool = "failures" in roles.found and name is not None  # rows of tests may share a name
    distinct = [column for column in texts if column in roles.unused and told_apart(column) == len(table)]
    free = [role for role in ("mode", "component") if role not in roles.found]
    if is_repeated and not may_pool and distinct and free:
        roles.choose(free[0], distinct[0], "it tells the rows apart")


def _type(roles: Roles) -> None:
    """A column of types, if each type's rows repeat one record of tests and some such record has failures."""
    table = roles.table
    failures = figures(table, roles.found["failures"]) if "failures" in roles.found else None
    if failures is None:
        return
    evidence = [table.texts(roles.found[role], True) for role in roles.found.keys() & {*_FIGURES, *_BESIDE}]
    names = table.texts(roles.found.get("mode") or roles.found.get("component") or table.columns[0], True)

    def fits(column: str) -> bool:
        types = table.texts(column, True)
        records = set(zip(types, *evidence, strict=True))
        failed = {
            (kind, name) for kind, name, count in zip(types, names, failures, strict=True) if kind and count
        }
        return len(records) == len(set(types)) and len(dict(failed)) < len(failed)

    if candidates := roles.candidates("type", fits):
        roles.choose("type", candidates[0], "the rows of each type repeat one record of tests")


def _refuse_beta_factor(roles: Roles) -> None:
    column = roles.found["shape"]
    if words(column) == ["beta"]:
        is_low = roles.table.numbers(column, allow_missing=True) <= _COMMON_CAUSE_BETA
        cause = "this could be a Weibull shape or a common cause's beta factor"
        remedy = "If it is the shape, name it in `columns.shape`; a beta factor belongs in `common_causes`"
        roles.table.refuse(is_low, column, cause, remedy)


def _mode_ratios(roles: Roles) -> None:
    """Unequal shares that add up to one over a component's rows, which all repeat its rate, divide it."""
    table = roles.table
    whole = roles.found.get("rate") or roles.found.get("mtbf")
    rates = figures(table, whole) if whole else None
    if rates is None or "component" not in roles.found:
        return
    parts = np.array(_filled_down(table.texts(roles.found["component"], True)))
    groups = [parts == part for part in set(parts)]
    if any(len(set(rates[rows & ~np.isnan(rates)])) != 1 for rows in groups):
        return
    for column in roles.unused:
        shares = figures(table, column)
        if shares is None or all(np.ptp(shares[rows]) == 0 for rows in groups):
            continue
        sums = np.array([shares[rows].sum() for rows in groups])
        in_percent = np.allclose(sums, 100, _ROUNDING)
        if in_percent or np.allclose(sums, 1, _ROUNDING):
            _take_factor(roles, column, "it divides each component's rate among its modes")
            if in_percent and "%" not in table.heading(column):
                roles.mapping.choose("read.units", {column: "%"}, "its shares add up to 100")
            return


def _multipliers(roles: Roles) -> None:
    """A column named like a quantity or a ratio may or may not be in the figures already, unless it is 1."""
    table = roles.table
    for column in roles.candidates("quantity", table.is_numeric):
        remedy = (
            "If that many are in series, name the column in `columns.quantity`; redundant parts need a row "
            "each. If the figures are already those of all together, list it in `columns.ignore`"
        )
        table.refuse(
            _differs_from_one(table, column), column, "a row stands for one part, not several", remedy
        )
        if "quantity" not in roles.found:
            roles.choose("quantity", column, "it has a usual name for that")
    for column in list(roles.unused):
        if _FACTOR.fullmatch(plain_name(column)) and table.is_numeric(column):
            cause = "this share of the rate would not be applied"
            remedy = "List it in `columns.factors`, or in `columns.ignore` if the figures already include it"
            table.refuse(_differs_from_one(table, column), column, cause, remedy)
            _take_factor(roles, column, "it has a usual name for a factor")


def _take_factor(roles: Roles, column: str, reason: str) -> None:
    roles.take(f"factor {column}", column)
    roles.mapping.choose("columns.factors", [column], reason)


def _ask_about_numbers(roles: Roles) -> None:
    """An unused column of numbers may be a quantity or a ratio, which would change the result."""
    table = roles.table
    doubtful = [
        column
        for column in filter(table.is_numeric, roles.unused)
        if _differs_from_one(table, column).any()
        if not (physical_unit(table, column) or identifies_rows(table, column) or _restates(roles, column))
    ]
    if doubtful:
        roles.mapping.ask(
            "columns.factors",
            f"{table.path.name}: the numbers of {listed(doubtful, 12)} are not used, and may be quantities "
            "or ratios. List each that multiplies its row's figure in `columns.factors`, name a number of "
            "like parts in series in `columns.quantity`, and list the others in `columns.ignore`.",
        )


def _differs_from_one(table: Table, column: str) -> Flags:
    values = figures(table, column)
    if values is None:
        return _filled(table, column)
    return np.abs(values - (100 if "%" in table.heading(column) else 1)) > 0


def _restates(roles: Roles, column: str) -> bool:
    """Whether the column is the rates' MTBF, or each row's percentage of all rates or probabilities."""
    table = roles.table
    values = figures(table, column)
    for role in roles.found.keys() & {"rate", "probability"}:
        used = figures(table, roles.found[role])
        if values is None or used is None or not (used > 0).all():
            continue
        is_mtbf = column in roles.named_like("mtbf") and _is_constant(values * used)
        is_percentage = "%" in table.heading(column) and np.allclose(
            values, 100 * used / used.sum(), atol=0.5
        )
        if is_mtbf or (is_percentage and np.ptp(used) > 0):
            return True
    return False


def _is_constant(values: Floats) -> bool:
    return bool(np.isfinite(values).all() and np.allclose(values, values.mean(), _ROUNDING, 0))


def _filled(table: Table, column: str) -> Flags:
    return np.array([bool(text) for text in table.texts(column, allow_missing=True)], bool)


def _filled_down(texts: list[str]) -> list[str]:
    """A sheet may write a component once for its rows."""
    filled = [""]
    for text in texts:
        filled.append(text or filled[-1])
    return filled[1:]
