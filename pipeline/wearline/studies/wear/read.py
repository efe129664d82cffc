"""Read and validate the readings of a wear study."""

from pathlib import Path

import pandas as pd

from wearline.core.arrays import Floats
from wearline.core.errors import InputError, in_file
from wearline.core.notices import listed, note, question, warning
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.mapping.wear import propose, propose_sheets
from wearline.params.load import suggest
from wearline.params.wear import EVERY_FEATURE, WearStudy, match
from wearline.studies.source import Reading, Source
from wearline.studies.stress import read_stress
from wearline.studies.wear.data import WearData
from wearline.studies.wear.layout import WearLayout, stated_roles, take_stated
from wearline.studies.wear.parts import read_sheets, stacked, with_file_names
from wearline.studies.wear.runs import in_runs
from wearline.studies.wear.screening import note_restarts, screened
from wearline.tables import Table, list_parts, read_table
from wearline.wear import Feature
from wearline.wear.fitting import check_wear

_MOST_FEATURES = 100
_LIFE = ["unit", "renewed_at"]


def read(study: WearStudy, source: Source) -> Reading[WearData]:
    path = source.data(study)
    files = list_parts(path)
    mapping = Mapping()
    table = _table(path, study, mapping)
    with in_file(table.path):
        if study.guess:
            roles = Roles(table, stated_roles(table, study), mapping)
            propose(roles, study, [each.column for each in take_stated(roles, study)], len(files))
        study = mapping.applied(study)
        layout = WearLayout(table, study)
        cells = in_runs(table, study, layout.cells())
        stress, levels = (
            read_stress(table, layout.roles["stress"], study.stress) if study.stress else (None, None)
        )
        limited = _limited(table, study, sorted(cells["feature"].unique()))
        names = [name for name, _ in limited]
        gauges = _by_feature(study.gauge_sd, "gauge_sd", names)
        starts = _by_feature(study.start, "start", names)
        features = []
        for name, label in limited:
            own = _readings(table, study, cells[cells["feature"] == label], name, starts.get(name))
            features.append(screened(table, study, _feature(study, own, name, levels, gauges.get(name))))
        check_wear(features, study.model, stress, study.transform)
    roles_found = (
        role if role.endswith(column) else f"{role} = {column}" for role, column in layout.roles.items()
    )
    understood = [f"Columns: {', '.join(roles_found)}", *map(_describe, features)]
    return Reading(WearData(features, stress), files, table.notices, understood, layout.time_unit, mapping)


def _table(path: Path, study: WearStudy, mapping: Mapping) -> Table:
    if not (sheets := read_sheets(path, study)):
        return with_file_names(read_table(path, study.read), study)
    if not study.sheets:
        propose_sheets(sheets, mapping)
    return stacked(path, sheets, mapping.applied(study))


def _describe(feature: Feature) -> str:
    sides = {"lower": feature.lower, "upper": feature.upper}
    limits = ", ".join(f"{side} limit {limit:g}" for side, limit in sides.items() if limit is not None)
    units = f"{len(set(feature.units))} units"
    if feature.renewed_at is not None:
        units += f" in {len(set(zip(feature.units, feature.renewed_at, strict=True)))} runs"
    return (
        f"{feature.name}: {len(feature.values)} readings of {units}, "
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
        label = "value" if labels == ["value"] and len(keys) == 1 else match(key, labels)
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


def _by_feature(stated: float | dict[str, float] | None, key: str, names: list[str]) -> dict[str, float]:
    """The value of a key that may be one number for all features."""
    if not isinstance(stated, dict):
        return {} if stated is None else dict.fromkeys(names, stated)
    found = {}
    for given, value in stated.items():
        if (name := match(given, names)) is None:
            raise InputError(f"`{key}` names {given!r}, which is not a feature", suggest(given, names))
        found[name] = value
    return found


def _readings(
    table: Table, study: WearStudy, everything: pd.DataFrame, name: str, start: float | None
) -> pd.DataFrame:
    """One feature's readings that are not missing, with any known start."""
    cells = everything[["row", "unit", "renewed_at", "time", "value"]].dropna()
    if cells.empty:
        raise InputError(f"feature {name!r} has no readings", "Fill them in, or remove it from `limits`")
    # A build has no reading as found, and an overhaul that is under way has none as left.
    is_build = (everything["condition"] == "found") & (everything["time"] == 0)
    is_latest = everything["time"] == everything.groupby("unit")["time"].transform("max")
    is_open = (everything["condition"] == "left") & is_latest
    if missing := int((everything["value"].isna() & ~is_build & ~is_open).sum()):
        lost = sorted(set(everything["unit"]) - set(cells["unit"]))
        without = f" That leaves none for {listed(lost, 10, str)}." if lost else ""
        text = f"{missing} of {len(everything)} readings are missing.{without}"
        table.notices.append(note("readings_missing", text, "some readings are missing.").about(name))
    note_restarts(table, cells, name)
    cells = _settle_repeats(table, study, cells, name)
    if start is not None:
        firsts = cells.sort_values("time").drop_duplicates(_LIFE)
        late = firsts[firsts["time"] > firsts["renewed_at"]]
        cells = pd.concat([cells, late.assign(time=late["renewed_at"], value=start)])
    elif study.model == "auto" and cells["renewed_at"].any():
        _ask_for_start(table, cells, name)
    return cells.sort_values([*_LIFE, "time", "value"])


def _ask_for_start(table: Table, cells: pd.DataFrame, name: str) -> None:
    """Parts that were only read when worn, and at much the same age, do not show how fast they wore."""
    ages = cells["time"] - cells["renewed_at"]
    lives = ages.groupby([cells[key] for key in _LIFE]).agg(["min", "max"])
    worn = lives[lives["max"] > 0]
    if (worn["min"] == worn["max"]).mean() > 0.5 and ages.quantile(0.1) > ages.quantile(0.9) / 2:
        text = (
            "the parts were only read as found, at much the same age, so their wear rate is all but unknown. "
            f"Give a new part's reading, as in `start: {{{name}: ...}}`. If that is not known, set "
            "`model: mean_variance`."
        )
        table.notices.append(question("start", text).about(name))


def _feature(
    study: WearStudy, cells: pd.DataFrame, name: str, levels: Floats | None, gauge_sd: float | None
) -> Feature:
    limits = study.limits.get(name) or study.limits[EVERY_FEATURE]
    return Feature(
        name,
        cells["unit"].to_numpy(str),
        cells["time"].to_numpy(float),
        cells["value"].to_numpy(float),
        limits.lower,
        limits.upper,
        None if levels is None else levels[cells["row"]],
        gauge_sd,
        cells["renewed_at"].to_numpy(float) if cells["renewed_at"].any() else None,
    )


def _settle_repeats(table: Table, study: WearStudy, cells: pd.DataFrame, name: str) -> pd.DataFrame:
    """Several readings of a unit at one time are repeated measurements, unless `read.duplicates` is set."""
    visit = [*_LIFE, "time"]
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
