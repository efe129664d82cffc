"""Read and validate the readings of a wear study."""

import numpy as np
import pandas as pd

from wearline.core.arrays import Floats
from wearline.core.errors import InputError, in_file
from wearline.core.notices import listed, note, warning
from wearline.params.load import suggest
from wearline.params.wear import EVERY_FEATURE, WearStudy
from wearline.studies.source import Reading, Source
from wearline.studies.stress import read_stress
from wearline.studies.wear import headers
from wearline.studies.wear.data import WearData
from wearline.studies.wear.layout import ReadingCells, WearLayout
from wearline.studies.wear.screening import note_restarts, screened
from wearline.tables import Table, list_parts, read_table
from wearline.wear import Feature
from wearline.wear.fitting import check_wear

_MOST_FEATURES = 100


def read(study: WearStudy, source: Source) -> Reading[WearData]:
    files = list_parts(source.data(study))
    table = read_table(source.data(study), study.read)
    with in_file(table.path):
        layout = WearLayout(table, study, len(files))
        readings = layout.readings()
        stress, levels = (
            read_stress(table, layout.roles["stress"], study.stress) if study.stress else (None, None)
        )
        limited = _limited(table, study, np.unique(readings.features).tolist())
        gauges = _gauges(study, [name for name, _ in limited])
        features = [
            screened(table, study, _feature(table, study, readings, label, name, levels, gauges.get(name)))
            for name, label in limited
        ]
        check_wear(features, study.model, stress, study.transform)
    columns = layout.columns
    columns.note_unused(
        "The results describe this mix of units; if a column is a load or temperature that speeds up wear, "
        "name it in `stress`. `columns.ignore` sets a column aside."
    )
    roles = (
        role if role.endswith(column) else f"{role} = {column}" for role, column in columns.found.items()
    )
    understood = [f"Columns: {', '.join(roles)}", *map(_describe, features)]
    return Reading(WearData(features, stress), files, table.notices, understood, layout.time_unit)


def _describe(feature: Feature) -> str:
    sides = {"lower": feature.lower, "upper": feature.upper}
    limits = ", ".join(f"{side} limit {limit:g}" for side, limit in sides.items() if limit is not None)
    return (
        f"{feature.name}: {len(feature.values)} readings of {len(set(feature.units))} units, "
        f"at times {feature.times.min():g} to {feature.times.max():g}; {limits}"
    )


def _limited(table: Table, study: WearStudy, labels: list[str]) -> list[tuple[str, str]]:
    """Each feature that has limits: its name as params spell it, and its label in the data."""
    if not study.limits:
        cause = f"no limit is stated for {listed(labels, 20, str)}, so failure is not defined"
        raise InputError(cause, f"Add one, as in `limits: {{{labels[0]}: {{upper: 1.5}}}}`")
    keys = [key for key in study.limits if key != EVERY_FEATURE]
    names = {label: label for label in labels if EVERY_FEATURE in study.limits}
    for key in keys:
        label = "value" if labels == ["value"] and len(keys) == 1 else headers.match(key, labels)
        if label is None:
            remedy = f"{suggest(key, labels)}. A column of feature names goes in `columns.feature`"
            raise InputError(f"`limits` names {key!r}, which is not a feature of the data", remedy)
        if names.get(label, label) != label:
            raise InputError(f"`limits` has two entries for {label!r}", "Remove one")
        names[label] = key
    if len(names) > _MOST_FEATURES:
        cause = f"there are over {_MOST_FEATURES} features"
        raise InputError(cause, "Check `columns.feature`, or split the study")
    if unlimited := [label for label in labels if label not in names]:
        text = f"Left out, as `limits` has no entry for them: {listed(unlimited, 20, str)}."
        table.notices.append(warning("features_without_limits", text))
    return sorted((name, label) for label, name in names.items())


def _gauges(study: WearStudy, names: list[str]) -> dict[str, float | None]:
    if not isinstance(study.gauge_sd, dict):
        return dict.fromkeys(names, study.gauge_sd)
    gauges: dict[str, float | None] = {}
    for key, gauge_sd in study.gauge_sd.items():
        if (name := headers.match(key, names)) is None:
            raise InputError(f"`gauge_sd` names {key!r}, which is not a feature", suggest(key, names))
        gauges[name] = gauge_sd
    return gauges


def _feature(
    table: Table,
    study: WearStudy,
    readings: ReadingCells,
    label: str,
    name: str,
    levels: Floats | None,
    gauge_sd: float | None,
) -> Feature:
    limits, own = study.limits.get(name) or study.limits[EVERY_FEATURE], readings.features == label
    columns = {"row": readings.rows, "unit": readings.units, "time": readings.times, "value": readings.values}
    everything = pd.DataFrame({key: column[own] for key, column in columns.items()})
    cells = everything.dropna()
    if cells.empty:
        raise InputError(f"feature {name!r} has no readings", "Fill them in, or remove it from `limits`")
    if missing := len(everything) - len(cells):
        lost = sorted(set(everything["unit"]) - set(cells["unit"]))
        without = f" That leaves none for {listed(lost, 10, str)}." if lost else ""
        text = f"{missing} of {len(everything)} readings are missing.{without}"
        table.notices.append(note("readings_missing", text, "some readings are missing.").about(name))
    note_restarts(table, cells, name)
    cells = _settle_repeats(table, study, cells, name)
    if study.start is not None:
        firsts = cells.sort_values("time").drop_duplicates("unit")
        cells = pd.concat([cells, firsts[firsts["time"] > 0].assign(time=0.0, value=study.start)])
    cells = cells.sort_values(["unit", "time", "value"])
    stress = None if levels is None else levels[cells["row"]]
    units, times, values = (
        cells["unit"].to_numpy(str),
        cells["time"].to_numpy(float),
        cells["value"].to_numpy(float),
    )
    return Feature(name, units, times, values, limits.lower, limits.upper, stress, gauge_sd)


def _settle_repeats(table: Table, study: WearStudy, cells: pd.DataFrame, name: str) -> pd.DataFrame:
    """Several readings of a unit at one time are repeated measurements, unless `read.duplicates` is set."""
    visit = ["unit", "time"]
    if not (repeated := cells.duplicated(visit)).any():
        return cells
    rule = study.read.duplicates if "duplicates" in study.read.model_fields_set else None
    count = f"{repeated.sum()} readings repeat a unit and time"
    if rule is None:
        taken = "count as repeated measurements. If they are not, set `read.duplicates`."
        notice = note("repeated_measurements", f"{count}, and {taken}", f"repeats of a unit and time {taken}")
        table.notices.append(notice.about(name))
        return cells
    if rule == "error" and (clash := repeated & ~cells.duplicated([*visit, "value"])).any():
        remedy = "Correct it, or set `read.duplicates` to first, last or mean; without that key both count"
        raise table.error(
            int(cells["row"][clash].iloc[0]), None, "this unit and time has two readings", remedy
        )
    taken = f"the {'first' if rule == 'error' else rule} of each is used."
    notice = note("duplicates_merged", f"{count}; {taken}", f"readings repeat a unit and time; {taken}")
    table.notices.append(notice.about(name))
    if rule == "mean":
        return (
            cells.sort_values("value").groupby(visit, as_index=False).agg({"row": "first", "value": "mean"})
        )
    return cells.drop_duplicates(visit, keep="last" if rule == "last" else "first")
