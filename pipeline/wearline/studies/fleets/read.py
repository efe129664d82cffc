"""Read and validate all of a fleet's files."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from wearline.core.errors import InputError, in_file
from wearline.core.notices import Notice, warning
from wearline.health.normaliser import fit_normaliser
from wearline.health.screening import screen_sensors
from wearline.mapping.fleets.proposal import follow_screening, propose
from wearline.mapping.proposal import Mapping
from wearline.params.fleets import FleetStudy, SideTableKeys
from wearline.partitions.runner import Runner, connect
from wearline.partitions.store import Catalogue, join_catalogues, store
from wearline.records.files import FleetFiles
from wearline.records.reading import Reader, reading
from wearline.rul.requirements import require_failures, trainable
from wearline.studies.fleets.data import FleetData
from wearline.studies.fleets.doubts import note_strays
from wearline.studies.fleets.in_service import read_service, serve
from wearline.studies.fleets.sample import Sample, load_sample
from wearline.studies.fleets.training_data import TrainingData, read_training
from wearline.studies.fleets.truth import read_truth
from wearline.studies.source import Reading, Source
from wearline.tables import list_parts

_GUESSES = {"train": ["train*"], "current": ["current*", "test*"], "truth": ["truth*", "rul*"]}
_SIDE_TABLES = {"events": ("event", "failure", "mainten"), "attributes": ("attribute", "machines")}


def read(study: FleetStudy, source: Source) -> Reading[FleetData]:
    """Write the partitions into the source's scratch folder, and refuse what training would refuse."""
    out = source.scratch
    mapping = Mapping()
    given = study.model_dump(include=set(SideTableKeys.model_fields), exclude_unset=True)
    paths, notices = _locate(source, study, mapping)
    files = FleetFiles(paths, study.read)
    screen = study.columns.sensors is None
    (out / "train").mkdir(parents=True, exist_ok=True)
    with connect(None if source.thorough else study.scheduler) as runner, reading(runner, out) as reader:
        if study.guess:
            with in_file(paths["train"]):
                propose(files, study, reader, mapping)
            study = mapping.applied(study)
        known = read_training(files, study, reader, out)
        _require_trainable(known, study, screen, paths["train"], out)
        if "current" in paths:
            known = _with_current(known, files, study, reader, out / "current")
    train = known.train
    current = known.current
    layout = known.description.layout
    truth = None
    notices += known.notices + note_strays(known.description, set(known.machines))
    if "truth" in paths:
        if current is None:
            cause = "there is truth, but no units in service"
            raise InputError(cause, "Name their file in `current`", file=paths["truth"])
        truth, found = read_truth(paths["truth"], study.read, layout, current.units, known.time_unit)
        notices += found
    data = source.data(study)
    names = {role: path.name for role, path in paths.items() if role in _SIDE_TABLES or data in path.parents}
    later = [file for role in ("current", "truth") if role in paths for file in list_parts(paths[role])]
    fleet = FleetData(
        replace(known.description, files=names, keys=given), train, current, truth, len(known.files)
    )
    understood = [
        f"columns: {_describe_columns(fleet)}",
        f"training: {_describe(train)}, {train.failed.sum():,} failed",
        f"in service: {_describe(current) if current else 'none'}"
        + ("" if truth is None else ", with truth"),
    ]
    if source.thorough:
        sample = _sample(study, screen, train, out)
        understood += _describe_sample(sample)
        follow_screening(mapping, train.sensor_names, sample.histories)
    return Reading(
        fleet, known.files + later, list(dict.fromkeys(notices)), understood, layout.time_unit, mapping
    )


def _require_trainable(known: TrainingData, study: FleetStudy, screen: bool, path: Path, out: Path) -> None:
    train = known.train
    glimpse = known.glimpse
    with in_file(path):
        require_failures(int(trainable(train.failed, train.counts).sum()))
        try:
            asked = study.index.own_column, train.failure_sensor
            fit_normaliser(screen_sensors(glimpse, *asked)[0] if screen else glimpse)
        except InputError:  # only the whole sample can tell, but it takes longer
            fit_normaliser(_sample(study, screen, train, out).histories)


def _with_current(
    known: TrainingData, files: FleetFiles, study: FleetStudy, reader: Reader, folder: Path
) -> TrainingData:
    layout = known.description.layout
    service = read_service(files, known.description, study, layout.settings + layout.sensors, reader)
    # Truth says that every unit was running.
    stored, notices = serve(
        service, partial(store, folder.resolve()), reader, "truth" in files.paths, "Sorting"
    )
    return replace(
        known,
        description=service.description,
        current=join_catalogues(stored, folder),
        machines=known.machines + service.machines,
        time_unit=service.time_unit,
        notices=known.notices + service.notices + notices,
    )


def _sample(study: FleetStudy, screen: bool, train: Catalogue, out: Path) -> Sample:
    most = study.max_training_units
    return load_sample(out / "train", train, most, study.seed, screen, Runner(), study.index.own_column)


def _describe_sample(sample: Sample) -> list[str]:
    """Sentences on the settings, regimes and sensors that training will find."""
    histories = sample.histories
    normaliser = fit_normaliser(sample.histories)
    live = [histories.sensor_names[at] for at in normaliser.live]
    regimes = normaliser.regimes
    continuous = [name for name, on in zip(histories.setting_names, regimes.continuous, strict=True) if on]
    return [
        f"settings: {', '.join(histories.setting_names) or 'none'}",
        f"regimes: {len(regimes)}" + (f", and regression on {', '.join(continuous)}" if continuous else ""),
        f"live sensors: {', '.join(live)}",
        f"dead sensors: {', '.join(name for name in histories.sensor_names if name not in live) or 'none'}",
        *map(str, sample.notices),
    ]


def _describe(catalogue: Catalogue) -> str:
    ages = f"last ages {np.min(catalogue.ages):g} to {np.max(catalogue.ages):g}"
    return f"{len(catalogue.units):,} units, {catalogue.counts.sum():,} rows, {ages}"


def _describe_columns(fleet: FleetData) -> str:
    layout = fleet.description.layout
    parts = [
        f"unit is {layout.unit!r}" if layout.unit else "each file or sheet is a unit",
        f"time is {layout.time!r}" if layout.time else f"readings are {layout.time_step:g} apart",
    ]
    if layout.tag:
        parts.append(f"tag is {layout.tag!r}, value is {layout.value!r}")
    ends = [f"failed is {layout.failed!r}"] if layout.failed else []
    if fleet.description.log:
        ends.append("the event log ends lives")
    if limit := layout.threshold:
        side = "above" if limit.rising else "below"
        ends.append(f"failure is {limit.sensor!r} at or {side} {limit.limit:g}")
    if fleet.description.attributes and fleet.description.attributes.failed:
        ends.append("the attributes say which units failed")
    return ", ".join(parts + (ends or ["no failure flag, so all ran to failure"]))


def _locate(source: Source, study: FleetStudy, mapping: Mapping) -> tuple[dict[str, Path], list[Notice]]:
    """The files by role. When `train` is not named, a folder's train*, test* and rul* files are taken."""
    found = {
        role: source.locate(study, role, getattr(study, role), () if study.train else _GUESSES.get(role, ()))
        for role in (*_GUESSES, *_SIDE_TABLES)
    }
    for role in _GUESSES:
        if (path := found[role]) and getattr(study, role) is None:
            mapping.choose(role, path.name, "its name starts so")
    data = source.data(study)
    if found["train"] is None and data.is_dir() and (found["current"] or found["truth"]):
        raise InputError("the folder's training file is not clear", "Name it in `train`", file=data)
    paths = {role: path for role, path in (found | {"train": found["train"] or data}).items() if path}
    spare = [path for path in sorted(data.iterdir()) if path not in paths.values()] if data.is_dir() else []
    notices = [
        warning(
            "unused_file", f"{path.name} was not used. If it holds the fleet's {role}, name it in `{role}`."
        )
        for role, starts in _SIDE_TABLES.items()
        for path in spare
        if found["train"] and role not in paths and path.name.lower().startswith(starts)
    ]
    return paths, notices
