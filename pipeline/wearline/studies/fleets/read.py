"""Read and validate all of a fleet's files."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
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
from wearline.partitions.store import Catalogue
from wearline.records.cutoff import Records
from wearline.records.files import FleetFiles
from wearline.records.gather import machines_in
from wearline.records.reading import Reader, reading
from wearline.records.tally import tally_notices
from wearline.rul.requirements import require_failures, trainable
from wearline.studies.fleets.data import FleetData
from wearline.studies.fleets.dates import StudyDates
from wearline.studies.fleets.doubts import note_strays, refuse_answers
from wearline.studies.fleets.history import read_history
from wearline.studies.fleets.in_service import read_service
from wearline.studies.fleets.learning import Learnt, store_training
from wearline.studies.fleets.model_in_use import refuse_losses
from wearline.studies.fleets.present import Present
from wearline.studies.fleets.sample import Sample, load_sample
from wearline.studies.fleets.schedule import Schedule
from wearline.studies.fleets.stored_settings import Description
from wearline.studies.fleets.survivors import left_out_survivors
from wearline.studies.fleets.truth import read_truth
from wearline.studies.fleets.understood import describe_fleet, describe_sample
from wearline.studies.source import Reading, Source, file_hash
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
        with in_file(paths["train"]):
            if study.guess:
                propose(files, study, reader, mapping)
                study = mapping.applied(study)
            history, on_history = read_history(files, study, reader)
        service, on_service = _read_service(files, study, history, reader)
        with in_file(paths["train"]):
            dates = StudyDates.of(study, history, service)
            survivors = service if study.learn_from_current else None
            learnt = store_training(history, survivors, dates.learnt_until, out / "train", runner)
            if dates.trained_until is not None:
                refuse_losses(learnt.roster, dates.trained_until, source.models)
            _require_trainable(learnt, study, screen, out)
        if attributes := learnt.description.attributes:
            with in_file(paths["attributes"]):
                refuse_answers(attributes, learnt.description.layout, learnt.train)
        current, ended, tallies = _present(study, history, service, learnt, dates).store(out, runner)
    train = learnt.train
    layout = learnt.description.layout
    machines = machines_in(history.pieces + (service.pieces if service else []))
    notices += [*on_history, *on_service, *tally_notices(learnt.stored.tallies, tallies)]
    notices += note_strays(history.rules, set(machines))
    truth = None
    if "truth" in paths:
        if current is None:
            cause = "there is truth, but no units in service"
            raise InputError(cause, "Name their file in `current`", file=paths["truth"])
        stated = (service or history).pieces[0].survey.time_unit
        truth, found = read_truth(paths["truth"], study.read, layout, current.units, stated)
        notices += found
    elif service and current and study.learn_from_current is None:
        notices += left_out_survivors(train.lives, current.lives)
    data = source.data(study)
    names = {role: path.name for role, path in paths.items() if role in _SIDE_TABLES or data in path.parents}
    learnt_from = list(
        dict.fromkeys([*(piece.part.path for piece in history.pieces), *_files(paths, _SIDE_TABLES)])
    )
    is_cut = dates.learnt_until is not None or survivors
    fleet = FleetData(
        replace(learnt.description, files=names, keys=given),
        train,
        current,
        truth,
        len(learnt_from),
        ended,
        dates.as_of,
        learnt.roster,
        _hash_of(out / "train") if is_cut else None,
    )
    understood = describe_fleet(fleet, dates)
    if source.thorough:
        sample = _sample(study, screen, train, out)
        understood += describe_sample(sample)
        follow_screening(mapping, train.sensor_names, sample.histories)
    read_files = learnt_from + _files(paths, ("current", "truth"))
    return Reading(fleet, read_files, list(dict.fromkeys(notices)), understood, layout.time_unit, mapping)


def _files(paths: dict[str, Path], roles: Iterable[str]) -> list[Path]:
    return [file for role in roles if role in paths for file in list_parts(paths[role])]


def _hash_of(folder: Path) -> str:
    return hashlib.sha256("".join(map(file_hash, sorted(folder.glob("*.parquet")))).encode()).hexdigest()


def _read_service(
    files: FleetFiles, study: FleetStudy, history: Records, reader: Reader
) -> tuple[Records | None, list[Notice]]:
    if "current" not in files.paths:
        return None, []
    rules = history.rules
    description = Description(rules.layout, rules.dated, rules.log, rules.attributes)
    service, notices = read_service(
        files, description, study, rules.layout.settings + rules.layout.sensors, reader
    )
    # Truth says that every unit was running.
    return replace(service, rules=replace(service.rules, last_life_runs="truth" in files.paths)), notices


def _present(
    study: FleetStudy, history: Records, service: Records | None, learnt: Learnt, dates: StudyDates
) -> Present:
    """The history is gone through again only if it may hold units in service, or lives that lately ended."""
    known = learnt.description
    stored = learnt.stored
    since = np.inf
    if dates.as_of is not None:
        schedule = Schedule.of(study, dates.as_of, known)
        since = min(schedule.last_review, since if dates.trained_until is None else dates.trained_until)
    past = None
    if dates.as_of is not None or (stored.any_running and not service):
        past = history.until(dates.cut_off).with_levels_of(known.layout)
    if service:
        renewed = known.renewed if service.rules.dated == known.dated else {}
        service = replace(service, rules=replace(service.rules, renewed=renewed))
        service = service.until(dates.cut_off).with_levels_of(known.layout)
    return Present(past, service, known.yardstick, since, stored.known_only)


def _require_trainable(learnt: Learnt, study: FleetStudy, screen: bool, out: Path) -> None:
    train = learnt.train
    glimpse = learnt.stored.glimpse
    require_failures(int(trainable(train.failed, train.counts).sum()))
    try:
        asked = study.index.own_column, train.failure_sensor
        fit_normaliser(screen_sensors(glimpse, *asked)[0] if screen else glimpse)
    except InputError:  # only the whole sample can tell, but it takes longer
        fit_normaliser(_sample(study, screen, train, out).histories)


def _sample(study: FleetStudy, screen: bool, train: Catalogue, out: Path) -> Sample:
    most = study.max_training_units
    return load_sample(out / "train", train, most, study.seed, screen, Runner(), study.index.own_column)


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
