"""Read the table of failure modes."""

import math

import numpy as np

from wearline.core.errors import InputError
from wearline.params.systems import SystemStudy
from wearline.system import Mode
from wearline.system.structure import MOST_INPUTS
from wearline.tables import Table
from wearline.tables.columns import Columns

_MOMENTS = {"stress_mean", "stress_sd", "strength_mean", "strength_sd"}
# The cells that each kind of evidence needs, and those that it may add.
_KINDS = {
    "probability": ({"probability"}, {"upper_limit"}),
    "rate": ({"rate"}, {"upper_limit"}),
    "binomial": ({"trials", "failures"}, set()),
    "timed": ({"test_time", "failures"}, {"trials", "shape"}),
    "exposure": ({"total_time", "failures"}, set()),
    "margin": (_MOMENTS, {"stress_n", "strength_n"}),
}
_FILL = (
    "Fill one of: probability or rate (with upper_limit); trials and failures; test_time and failures (with "
    "trials, shape); total_time and failures; stress_mean, stress_sd, strength_mean and strength_sd"
)
Cells = dict[str, float]


def read_modes(
    resolved: Columns, study: SystemStudy, elsewhere: set[str]
) -> tuple[list[Mode], dict[str, str]]:
    """The modes sorted by name, and their components. Modes known `elsewhere` may have an empty row."""
    table, columns = resolved.table, dict(resolved.found)
    if len(table) > MOST_INPUTS:
        raise table.error(None, None, f"the table exceeds the limit of {MOST_INPUTS:,} rows", "Pool its rows")
    if not {"mode", "component"} & set(columns):
        raise resolved.missing("mode")
    names = table.texts(columns.get("mode") or columns["component"])
    columns.pop("mode", "")
    parts = table.texts(columns.pop("component"), allow_missing=True) if "component" in columns else []
    numbers = {role: table.numbers(column, allow_missing=True) for role, column in columns.items()}
    for role, values in numbers.items():
        if role in ("probability", "upper_limit") and (role == "probability" or "rate" not in columns):
            table.refuse((values < 0) | (values > 1), columns[role], "not in [0, 1]", "Write 5 % as 0.05")
        elif resolved.roles[role].dimension == "count":
            table.refuse((values < 0) | (values % 1 > 0), columns[role], "not a count", "Give a whole number")
        elif role in ("test_time", "total_time", "shape"):
            table.refuse(values <= 0, columns[role], "not above 0", "Correct the cell")
        elif not role.endswith("_mean"):
            table.refuse(values < 0, columns[role], "negative", "Correct the cell")

    rows: dict[str, dict[int, Cells]] = {}
    for position, name in enumerate(names):
        cells = {role: float(values[position]) for role, values in numbers.items()}
        filled = {role: value for role, value in cells.items() if not np.isnan(value)}
        if filled or name not in elsewhere:
            rows.setdefault(name, {})[position] = filled
    modes = [_pool(table, name, rows[name], study) for name in sorted(rows)]
    return modes, {name: part for name, part in sorted(zip(names, parts, strict=False)) if part}


def _pool(table: Table, name: str, rows: dict[int, Cells], study: SystemStudy) -> Mode:
    """One mode from its rows. Only tests of one kind and shape can be pooled."""
    kinds = set()
    for count, (position, cells) in enumerate(rows.items()):
        kind = next((k for k, (needs, may) in _KINDS.items() if needs <= set(cells) <= needs | may), None)
        if kind is None:
            raise table.error(position, None, f"{name!r} gives {', '.join(cells) or 'no figures'}", _FILL)
        kinds.add((kind, cells.get("shape", 1.0)))
        if count and (len(kinds) > 1 or "failures" not in cells):
            remedy = "Give each mode its own name; only rows of tests of one kind and shape may share one"
            raise table.error(position, None, f"{name!r} is listed twice", remedy)
        if cells.get("failures", 0) > cells.get("trials", math.inf):
            raise table.error(position, None, f"{name!r} has more failures than trials", "Correct the counts")
    try:
        return _build(name, kinds.pop()[0], list(rows.values()), study)
    except InputError as error:
        raise table.error(min(rows), None, error.cause, error.remedy) from None


def _build(name: str, kind: str, rows: list[Cells], study: SystemStudy) -> Mode:
    first, failures = rows[0], sum(row.get("failures", 0) for row in rows)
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
    elif kind == "rate":
        rates = first["rate"], first.get("upper_limit", first["rate"])
        point, limit = (-math.expm1(-rate * study.mission_time) for rate in rates)
    else:
        times = [row.get("test_time") or row["total_time"] for row in rows]
        counts = [row.get("trials", 1.0) for row in rows]
        return Mode.from_life_tests(
            name, times, counts, failures, study.mission_time, first.get("shape", 1.0)
        )
    return Mode.from_limit(name, point, limit, study.limit_confidence or study.confidence, study.family)
