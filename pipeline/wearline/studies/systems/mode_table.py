"""Read the table of failure modes."""

import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.notices import listed, warning
from wearline.params.systems import ModeColumns, SystemStudy
from wearline.studies.systems.like_parts import unlike_figures
from wearline.system import Mode
from wearline.system.structure import MOST_INPUTS
from wearline.tables import Table
from wearline.tables.cells import name_rows
from wearline.tables.measures import in_measure, measure_of
from wearline.tables.named import NamedColumns
from wearline.tables.quantities import ages, fractions, rate_unit, rates
from wearline.tables.table import no_column

_MOMENTS = {"stress_mean", "stress_sd", "strength_mean", "strength_sd"}
# The cells that each kind of evidence needs, and those that it may add.
_KINDS = {
    "probability": ({"probability"}, {"upper_limit"}),
    "rate": ({"rate"}, {"upper_limit"}),
    "mtbf": ({"mtbf"}, set()),
    "binomial": ({"trials", "failures"}, set()),
    "timed": ({"test_time", "failures"}, {"trials", "shape"}),
    "exposure": ({"total_time", "failures"}, set()),
    "margin": (_MOMENTS, {"stress_n", "strength_n"}),
}
_FILL = (
    "Fill one of: probability or rate (with upper_limit); mtbf; trials and failures; test_time and failures "
    "(with trials, shape); total_time and failures; stress_mean, stress_sd, strength_mean and strength_sd. "
    "`columns` names their columns, and `columns.ignore` sets others aside"
)
_AS_FRACTION = "Write 5 % as 0.05, or put (%) in the heading"
_MOST_FAILURES = 20  # expected in a mission; a rate that gives more has lost its scale
_LARGE_FACTOR = 10  # beyond which a factor is likelier a percentage that lacks its sign
Cells = dict[str, float]


class ModeTable(NamedColumns):
    """The named columns of the table, with the list of factors. The type may be a column of names as well."""

    def __init__(self, table: Table, named: ModeColumns) -> None:
        names = [name for name in (named.mode, named.component) if name]
        is_also_name = any(
            matching(name, table.columns) == matching(named.type or "", table.columns) for name in names
        )
        super().__init__(table, named.model_copy(update={"type": None}) if is_also_name else named)
        if named.type:
            self.found["type"] = self.named("type", named.type)
        self.factors = [self.named("factors", name) for name in named.factors]
        for column in self.factors:
            self.take(f"factor {column}", column)


class Row(NamedTuple):
    position: int
    cells: Cells  # of its evidence
    factor: float  # all its factors together
    quantity: float
    source: str | None  # the body of evidence that it shares with like parts


def read_modes(
    resolved: ModeTable, study: SystemStudy, unit: str | None, elsewhere: set[str], wanted: set[str]
) -> tuple[list[Mode], dict[str, str]]:
    """The modes sorted by name, and their components, with times and rates in `unit`.

    Modes known `elsewhere` may have an empty row. `wanted` are the names in the structure and the links.
    """
    table = resolved.table
    if len(table) > MOST_INPUTS:
        raise table.error(None, None, f"the table exceeds the limit of {MOST_INPUTS:,} rows", "Pool its rows")
    names, parts = _names(resolved, wanted)
    numbers = _numbers(resolved, unit)
    _refuse_lost_scale(resolved, numbers, study)
    quantities = _ones_for_blanks(
        resolved, resolved.found.get("quantity"), numbers.pop("quantity", None), parts
    )
    factors = _factors(resolved)
    sources = _sources(resolved, names)
    rows: dict[str, list[Row]] = {}
    above: Cells = {}
    for position, name in enumerate(names):
        cells = {
            role: float(each[position]) for role, each in numbers.items() if not np.isnan(each[position])
        }
        if not cells and resolved.factors and name not in elsewhere and _continues(parts, position):
            cells = above  # the component's figure, which the factors divide
        above = cells
        row = Row(position, cells, float(factors[position]), float(quantities[position]), sources[position])
        if (row.factor, row.quantity) != (1, 1) and (
            name in study.linked or (name in elsewhere and not cells)
        ):
            cause = f"{name!r} has a quantity or a factor, but its figure comes from a link or the tree"
            raise table.error(position, None, cause, "Give each part its own link or event")
        if cells or name not in elsewhere:
            rows.setdefault(name, []).append(row)
    _fill_from_like_parts(rows)
    modes = [
        replace(_pool(table, name, rows[name], study), source=rows[name][0].source) for name in sorted(rows)
    ]
    table.notices += unlike_figures(modes)
    return modes, {name: part for name, part in sorted(zip(names, parts, strict=False)) if part}


def _sources(resolved: ModeTable, names: list[str]) -> list[str | None]:
    """Each row's type. Where its parts repeat the same modes, each of those modes has its own evidence."""
    table = resolved.table
    if "type" not in resolved.found:
        return [None] * len(table)
    types = table.texts(resolved.found["type"], allow_missing=True)
    written = table.texts(resolved.found["mode"]) if "mode" in resolved.found else names
    parts = Counter((kind, mode) for kind, mode, _ in set(zip(types, written, names, strict=True)))
    by_mode = {kind for (kind, _), count in parts.items() if count > 1}
    return [
        None if not kind else f"type {kind}, {mode}" if kind in by_mode else f"type {kind}"
        for kind, mode in zip(types, written, strict=True)
    ]


def _fill_from_like_parts(rows: dict[str, list[Row]]) -> None:
    """A type's figures need be written only once."""
    written = {own[0].source: own for own in rows.values() if own[0].source and own[0].cells}
    for name, (first, *others) in rows.items():
        if not (first.cells or others) and first.source in written:
            rows[name] = [first._replace(cells=row.cells) for row in written[first.source]]


def _refuse_lost_scale(resolved: ModeTable, numbers: dict[str, Floats], study: SystemStudy) -> None:
    column = resolved.found.get("rate")
    if column and study.mission_time and not rate_unit(resolved.table, column):
        remedy = "State the scale in the heading or in `read.units`, such as FPMH, FIT or per year"
        certain = numbers["rate"] * study.mission_time > _MOST_FAILURES
        resolved.table.refuse(certain, column, "at this rate every mission would fail", remedy)


def _factors(resolved: ModeTable) -> Floats:
    table = resolved.table
    product = np.ones(len(table))
    for column in resolved.factors:
        values = fractions(table, column)
        table.refuse(values < 0, column, "negative", "Correct the cell")
        if (values > _LARGE_FACTOR).any():
            text = (
                f"The factor {column!r} multiplies figures by up to {np.nanmax(values):g}. If it is in per "
                f"cent, set `read.units` to {{{column}: '%'}}."
            )
            table.notices.append(warning("large_factor", text))
        product *= _ones_for_blanks(resolved, column, values, [])
    return product


def _ones_for_blanks(
    resolved: ModeTable, column: str | None, values: Floats | None, parts: list[str]
) -> Floats:
    """A blank stands for the value above it within one of the `parts`, and otherwise for 1."""
    if values is None:
        return np.ones(len(resolved.table))
    for position in np.flatnonzero(np.isnan(values)).tolist():
        if _continues(parts, position):
            values[position] = values[position - 1]
    if (blank := np.isnan(values)).any():
        text = f"The empty cells of {column!r} count as 1, in {name_rows(resolved.table.rows[blank])}."
        resolved.table.notices.append(warning("blank_multiplier", text))
    return np.where(blank, 1.0, values)


def _continues(parts: list[str], position: int) -> bool:
    """Whether the row belongs to the component of the row above."""
    return bool(parts) and position > 0 and parts[position] in ("", parts[position - 1])


def _names(resolved: ModeTable, wanted: set[str]) -> tuple[list[str], list[str]]:
    """Each row's mode and component. A name that several components use becomes `component.mode`."""
    table, columns = resolved.table, resolved.found
    if not {"mode", "component"} & set(columns):
        raise no_column(table, "no column looks like `mode`", "Name it in `columns.mode`")
    names = table.texts(columns.get("mode") or columns["component"])
    if "component" not in columns:
        return names, []
    parts = table.texts(columns["component"], allow_missing=True)
    owners: dict[str, set[str]] = {}
    above = ""  # a sheet may write a component once for its rows
    for name, part in zip(names, parts, strict=True):
        above = part or above
        owners.setdefault(name, set()).add(above)
    for position, (name, part) in enumerate(zip(names, parts, strict=True)):
        if len(owners[name]) > 1 and not part:
            cause = f"{name!r} stands under several components, and this row names none"
            raise table.error(position, columns["component"], cause, "Fill in its component")
        if len(owners[name]) > 1 and name in wanted:
            choices = listed(f"{owner}.{name}" for owner in sorted(owners[name]))
            cause = f"the structure or `linked` names {name!r}, which stands under several components"
            raise table.error(position, None, cause, f"Name each with its component: {choices}")
    return [
        f"{part}.{name}" if len(owners[name]) > 1 or f"{part}.{name}" in wanted else name
        for name, part in zip(names, parts, strict=True)
    ], parts


def _numbers(resolved: ModeTable, unit: str | None) -> dict[str, Floats]:
    """Each role's figures, NaN where empty."""
    table, numbers = resolved.table, {}
    for role, column in resolved.found.items():
        dimension = resolved.roles[role].dimension if role in resolved.roles else "name"
        if dimension == "name":
            continue
        if role == "upper_limit":
            values = _limits(resolved, unit)
        elif dimension == "probability":
            values = fractions(table, column)
            table.refuse((values < 0) | (values > 1), column, "not in [0, 1]", _AS_FRACTION)
        elif dimension == "rate":
            values = rates(table, column, unit)
        elif dimension == "time":
            values = ages(table, column, unit, allow_missing=True)
        else:
            values = table.numbers(column, allow_missing=True)
        if dimension == "count":
            table.refuse((values < 0) | (values % 1 > 0), column, "not a count", "Give a whole number")
        elif dimension == "time" or role == "shape":
            table.refuse(values <= 0, column, "not above 0", "Correct the cell")
        elif not role.endswith("_mean"):
            table.refuse(values < 0, column, "negative", "Correct the cell")
        numbers[role] = values
    numbers |= _in_one_measure(resolved, numbers)
    if "suspensions" in numbers:
        empty = np.full(len(table), np.nan)
        total, trials = (
            numbers.pop("suspensions") + numbers.get("failures", empty),
            numbers.get("trials", empty),
        )
        cause = "failures and suspensions do not add up to the trials"
        table.refuse(np.abs(total - trials) > 0, resolved.found["suspensions"], cause, "Correct the counts")
        numbers["trials"] = np.fmax(total, trials)
    return numbers


def _in_one_measure(resolved: ModeTable, numbers: dict[str, Floats]) -> dict[str, Floats]:
    """Stresses and strengths in the first unit that one of their headings states."""
    table, converted = resolved.table, {}
    columns = {role: resolved.found[role] for role in sorted(_MOMENTS) if role in numbers}
    stated = {role: measure_of(table, column) for role, column in columns.items()}
    first = next((role for role in columns if stated[role]), "")
    for role, column in columns.items() if first else ():
        if stated[role] == "%" != stated.get(role.replace("_sd", "_mean")):
            cause = "a standard deviation is needed, not a coefficient of variation"
            raise table.error(None, column, cause, "Give it in the unit of the mean")
        whose = f"column {columns[first]!r}"
        converted[role] = in_measure(numbers[role], table, column, stated[first], whose, role.endswith("_sd"))
    return converted


def _limits(resolved: ModeTable, unit: str | None) -> Floats:
    """Each row's limit is a rate or a probability, on the scale of that column unless it states its own."""
    table, columns = resolved.table, resolved.found
    column, limits = columns["upper_limit"], np.full(len(resolved.table), np.nan)
    of_rates = np.zeros(len(table), bool)
    if "rate" in columns:
        limits = rates(table, column, unit, like=columns["rate"])
        of_rates = ~np.isnan(rates(table, columns["rate"], unit)) | np.isnan(limits)
    if not of_rates.all():
        limits = np.where(of_rates, limits, fractions(table, column, like=columns.get("probability")))
        table.refuse(~of_rates & (limits > 1), column, "not in [0, 1]", _AS_FRACTION)
    return limits


def _pool(table: Table, name: str, rows: list[Row], study: SystemStudy) -> Mode:
    """One mode from its rows. Only tests of one kind and shape can be pooled."""
    kinds = set()
    for count, (position, cells, *others) in enumerate(rows):
        kind = next((k for k, (needs, may) in _KINDS.items() if needs <= set(cells) <= needs | may), None)
        if kind is None:
            raise table.error(position, None, f"{name!r} gives {', '.join(cells) or 'no figures'}", _FILL)
        kinds.add((kind, cells.get("shape", 1.0), *others))
        if count and (len(kinds) > 1 or "failures" not in cells):
            remedy = (
                "Give each mode its own name, or name their parts in `columns.component`; only rows of tests "
                "of one kind, shape and type may share a name"
            )
            raise table.error(position, None, f"{name!r} is listed twice", remedy)
        if cells.get("failures", 0) > cells.get("trials", math.inf):
            raise table.error(position, None, f"{name!r} has more failures than trials", "Correct the counts")
    kind = str(kinds.pop()[0])
    first = rows[0]
    try:
        if kind == "probability":  # a factor is a share of the probability itself, not of its hazard
            cells = {role: value * first.factor for role, value in first.cells.items()}
            return _build(name, kind, [cells], study).multiplied(first.quantity)
        return _build(name, kind, [row.cells for row in rows], study).multiplied(
            first.factor * first.quantity
        )
    except InputError as error:
        raise table.error(first.position, None, error.cause, error.remedy) from None


def _build(name: str, kind: str, rows: list[Cells], study: SystemStudy) -> Mode:
    first = rows[0]
    failures = sum(row.get("failures", 0) for row in rows)
    if kind == "binomial":
        return Mode.from_trials(name, sum(row["trials"] for row in rows), failures)
    if kind == "margin":
        stress, strength = (
            (first[f"{side}_mean"], first[f"{side}_sd"], first.get(f"{side}_n", math.inf))
            for side in ("stress", "strength")
        )
        return Mode.from_stress_strength(name, stress, strength)
    if kind == "probability":
        point, limit = first["probability"], first.get("upper_limit", first["probability"])
    elif study.mission_time is None:
        raise InputError(f"{name!r} has a rate or a test time, but no mission", "Set `mission_time`")
    elif kind in ("rate", "mtbf"):
        rate = first["rate"] if kind == "rate" else 1 / first["mtbf"]
        both = rate, first.get("upper_limit", rate)
        point, limit = (-math.expm1(-each * study.mission_time) for each in both)
    else:
        times = [row.get("test_time") or row["total_time"] for row in rows]
        counts = [row.get("trials", 1.0) for row in rows]
        # A total time is no age, so only the failures of timed rows can be held against the shape.
        by_row = [row["failures"] for row in rows] if kind == "timed" else failures
        return Mode.from_life_tests(name, times, counts, by_row, study.mission_time, first.get("shape", 1.0))
    return Mode.from_limit(name, point, limit, study.limit_confidence or study.confidence, study.family)
