"""Read and validate a life study's table."""

import re
from dataclasses import replace

import numpy as np

from wearline.core.arrays import Flags, Ints
from wearline.core.errors import InputError, in_file
from wearline.core.notices import listed, note, warning
from wearline.life.data import LifeData, informative, of_mode, select, watched, why_no_estimate
from wearline.life.families import WEIBULL, family_of
from wearline.life.fitting import fit_life
from wearline.life.forecast import Survivors
from wearline.mapping.life.looks import MOST_LABELS
from wearline.mapping.life.proposal import propose
from wearline.mapping.proposal import Mapping
from wearline.params.life import LifeStudy
from wearline.records.life.ages import LifeRows, read_rows, take_stresses
from wearline.records.life.repeats import first_failures
from wearline.records.life.status import read_modes, read_names
from wearline.studies.life.data import Records, stated_prior
from wearline.studies.life.doubts import on_unused
from wearline.studies.life.screening import screen
from wearline.studies.life.stresses import read_stresses
from wearline.studies.source import Reading, Source
from wearline.tables import Table, list_parts, read_table
from wearline.tables.named import NamedColumns

MOST_INTERVALS = 10_000
MOST_INTERVALS_WITH_PRIOR = 1_000


def read(study: LifeStudy, source: Source) -> Reading[Records]:
    path = source.data(study)
    table = read_table(path, study.read)
    mapping = Mapping()
    with in_file(path):
        if study.guess:
            propose(table, study, mapping)
        study = mapping.applied(study)
        columns = NamedColumns(table.read_by(study.read), study.columns)
        take_stresses(columns, study)
        unit = columns.complete().clock(study.time_unit)
        records = _records(columns, study, unit)
        _check_answerable(study, records)
    notices = [*on_unused(records.unused, study.guess), *table.notices]
    understood = _describe(study, columns, records, unit)
    return Reading(records, list_parts(path), notices, understood, unit, mapping)


def _records(columns: NamedColumns, study: LifeStudy, unit: str | None) -> Records:
    table, roles = columns.table, columns.found
    rows, phases = read_rows(columns, study, unit), _phases(table, roles, study)
    groups, names = _groups(table, roles.get("group"))
    stresses = read_stresses(columns, study)
    rows = first_failures(rows, columns)
    rows = replace(rows, lives=stresses.apply(rows.lives, rows.places))
    survivors = {
        name: Survivors(each.lives, stresses.speeds[each.places])
        for code, name in enumerate(names if study.horizons else [])
        if (each := rows.only(rows.in_service & (phases[-1] & (groups == code))[rows.places])).places.size
    }
    _note_entry(rows.lives, columns)
    rows = rows.only(watched(rows.lives))
    first = [_tidy(rows.lives, phase[rows.places]) for phase in phases[:-1]]
    rows = rows.only(phases[-1][rows.places])
    data, member = informative(rows.lives).grouped(), groups[rows.places]
    stresses.question_stated(rows, study)
    return Records(
        data,
        first[0] if first else None,
        {names[code]: _tidy(rows.lives, member == code) for code in np.unique(member) if "group" in roles},
        _modes(table, roles["mode"], rows) if "mode" in roles else {},
        stresses.axes,
        survivors,
        screen(table, columns.ignored, rows, member, study),
    )


def _tidy(lives: LifeData, rows: Flags) -> LifeData:
    return informative(select(lives, rows)).grouped()


def _groups(table: Table, column: str | None) -> tuple[Ints, list[str]]:
    codes, names = read_names(table, column) if column else (np.zeros(len(table), np.int64), [""])
    if len(names) > MOST_LABELS:
        cause = f"there are {len(names):,} groups, over the limit of {MOST_LABELS}"
        raise table.error(None, column, cause, "Merge the small ones, or name another column")
    return codes, names


def _modes(table: Table, column: str, rows: LifeRows) -> dict[str, LifeData]:
    """For each mode, the lives with all other failures as survivals."""
    failed = np.isin(np.arange(len(table)), rows.places[~rows.lives.running])
    survived = np.isin(np.arange(len(table)), rows.places) & ~failed
    codes, names, none = read_modes(table, column, survived)
    table.refuse(failed & none, column, "the unit failed, but has no mode", "Name one, such as unknown")
    if rows.lives.bracketed.any():
        cause = "`columns.mode` cannot be combined with failures that were found at inspections"
        raise table.error(None, column, cause, "Give the ages at failure, or leave `columns.mode` out")
    found = np.unique(codes[failed])
    if len(found) > MOST_LABELS:
        cause = f"there are {len(found):,} modes, over the limit of {MOST_LABELS}"
        raise table.error(None, column, cause, "Merge the rare ones, or name another column")
    return {
        names[code]: informative(of_mode(rows.lives, codes[rows.places] == code)).grouped() for code in found
    }


def _note_entry(lives: LifeData, columns: NamedColumns) -> None:
    notes, idle = columns.table.notices, ~watched(lives)
    if lives.entry is not None and (late := lives.counts @ (lives.entry > 0)):
        notes.append(
            note(
                "late_entry",
                f"{late:,.0f} unit(s) entered late, as {columns.found['entry']!r} says. The fit allows for "
                "those that failed before the records began and are missing from them.",
            )
        )
    if count := lives.counts @ idle:
        state = "are running at age 0" if lives.entry is None else "were watched for no time"
        notes.append(
            note(
                "units_unwatched",
                f"{count:,.0f} unit(s) {state}. They say nothing about life and are not counted.",
            )
        )


def _describe(study: LifeStudy, columns: NamedColumns, records: Records, unit: str | None) -> list[str]:
    data, first = records.data, records.first_phase
    lines = [
        "columns: " + ", ".join(f"{role} = {name}" for role, name in columns.found.items()),
        f"{data.units:,.0f} units: {data.counts @ data.exact:,.0f} failed at a known age, "
        f"{data.counts @ data.bracketed:,.0f} found failed, {data.counts @ data.running:,.0f} running",
        f"ages from {data.last_seen.min():g} to {data.last_seen.max():g} {unit or ''}".rstrip(),
    ]
    lines += [f"{first.units:,.0f} more units in the first phase"] if first else []
    for kind, parts in (("groups", records.groups), ("modes", records.modes)):
        lines += (
            [f"{kind}: " + ", ".join(f"{name} ({each.failures:,.0f} failed)" for name, each in parts.items())]
            if parts
            else []
        )
    return lines + [f"prior from {link}" for link in study.links()]


def _check_answerable(study: LifeStudy, records: Records) -> None:
    data, most = records.data, MOST_INTERVALS_WITH_PRIOR if study.prior else MOST_INTERVALS
    if data.bracketed.sum() > most:
        cause = f"failures lie in {data.bracketed.sum():,} different intervals, over the limit of {most:,}"
        raise InputError(cause, "Round the inspection ages outward, so that rows share their intervals")
    is_weibull = family_of(study.distribution) is WEIBULL
    if study.prior:
        stated_prior(study, records)
        if data.stress is not None:
            fit_life(data, shape=study.shape or 1.0)
    elif data.failures or study.shape is None or data.stress is not None or not is_weibull:
        fit_life(data, study.distribution, study.shape)
    for name, group in records.groups.items():
        if refusal := why_no_estimate(replace(group, stress=None), shape_known=True):
            raise InputError(
                f"in the group {name!r}, {refusal.cause}", "Merge it with another, or leave it out"
            )


def _phases(table: Table, roles: dict[str, str], study: LifeStudy) -> list[Flags]:
    """The rows of each phase for the two-phase method; otherwise all rows as one."""
    method, column = study.prior.two_phase if study.prior else None, roles.get("phase")
    if method is None:
        if column and len(table.labels(column, allow_missing=True)[1]) > 1:
            table.notices.append(
                warning(
                    "phases_pooled",
                    f"The phases in {column!r} are pooled as one design. If the design changed between them, "
                    "use `prior.two_phase` or the last phase alone.",
                )
            )
        return [np.ones(len(table), bool)]
    if column is None:
        raise table.error(
            None, None, "the two-phase method needs a phase column", "Name it in `columns.phase`"
        )
    codes, names = table.labels(column)
    if len(names) != 2:
        cause = f"the two-phase method needs exactly two phases, not {listed(names)}"
        raise table.error(None, column, cause, "Keep the rows of the last two phases")
    order = method.phases or names
    numbered = all(
        re.search(r"\d|\b(i+|[ab]|first|second|one|two|early|late)\b", n.casefold()) for n in names
    )
    if sorted(order) != sorted(names) or not (method.phases or numbered):
        remedy = "List them in `prior.two_phase.phases`, the earlier first"
        raise table.error(None, column, f"the order of the phases {listed(names)} is not clear", remedy)
    return [codes == names.index(name) for name in order]
