"""Read and validate all of a fleet's files."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from wearline.core.errors import InputError, in_file
from wearline.health.histories import Histories, concatenate
from wearline.health.normaliser import fit_normaliser
from wearline.health.screening import screen_sensors
from wearline.params.fleets import FleetStudy
from wearline.partitions.gather import Group, grouped, tally_notes
from wearline.partitions.layout import Layout
from wearline.partitions.runner import Runner, connect
from wearline.partitions.store import Catalogue, part_path, write_partition
from wearline.rul.requirements import require_failures, trainable
from wearline.studies.fleets.columns import find_layout
from wearline.studies.fleets.data import FleetData
from wearline.studies.fleets.sample import load_sample
from wearline.studies.fleets.truth import read_truth
from wearline.studies.source import Reading, Source
from wearline.tables import list_parts, read_pieces
from wearline.tables.columns import unit_in
from wearline.tables.reader import no_rows

_GLIMPSE_UNITS, _GLIMPSE_ROWS = 40, 100  # nearly always enough to find a live sensor


def read(study: FleetStudy, source: Source, out: Path) -> Reading[FleetData]:
    """Write the partitions into `out`, and refuse what training would refuse."""
    paths = _locate(source, study)
    files = {role: list_parts(path) for role, path in paths.items()}
    first = next((table for file in files["train"] for table in read_pieces(file, study.read, 5000)), None)
    if first is None:
        raise no_rows(paths["train"])
    layout, notes = find_layout(first, study.columns)
    catalogues, glimpses = {}, {}
    with connect(study.scheduler) as runner:
        for role, wanted in (("train", layout), ("current", replace(layout, failed=None))):
            if role in files:
                catalogues[role], glimpses[role], found = _read(
                    files[role], wanted, study, runner, out / role
                )
                notes += found
    train, current, truth = catalogues["train"], catalogues.get("current"), None
    if "truth" in paths and current:
        truth, found = read_truth(paths["truth"], study.read, layout.unit, current.units)
        notes += found
    with in_file(paths["train"]):
        require_failures(int(trainable(train.failed, train.counts).sum()))
        try:
            fit_normaliser(
                glimpses["train"]
                if study.columns.sensors
                else screen_sensors(glimpses["train"], study.index.own_column)[0]
            )
        except InputError:  # only the whole sample can tell, but it takes longer
            inspect_sample(study, train, out)
    data = FleetData(layout.unit, layout.time, train, current, truth, len(files["train"]))
    failed = f"failed is {layout.failed!r}" if layout.failed else "no failure flag, so all ran to failure"
    understood = [
        f"columns: unit is {layout.unit!r}, time is {layout.time!r}, {failed}",
        f"training: {_describe(train)}, {train.failed.sum():,} failed",
        f"in service: {_describe(current) if current else 'none'}"
        + (", with truth" if truth is not None else ""),
    ]
    every_file = [file for parts in files.values() for file in parts]
    return Reading(data, every_file, list(dict.fromkeys(notes)), understood, unit_in([layout.time]))


def inspect_sample(study: FleetStudy, train: Catalogue, out: Path) -> list[str]:
    """Sentences on the settings, regimes and sensors that training will find."""
    screen = study.columns.sensors is None
    sample = load_sample(
        out / "train", train, study.max_training_units, study.seed, screen, Runner(), study.index.own_column
    )
    histories, normaliser = sample.histories, fit_normaliser(sample.histories)
    live, regimes = [histories.sensor_names[at] for at in normaliser.live], normaliser.regimes
    continuous = [name for name, on in zip(histories.setting_names, regimes.continuous, strict=True) if on]
    return [
        f"settings: {', '.join(histories.setting_names) or 'none'}",
        f"regimes: {len(regimes)}" + (f", and regression on {', '.join(continuous)}" if continuous else ""),
        f"live sensors: {', '.join(live)}",
        f"dead sensors: {', '.join(name for name in histories.sensor_names if name not in live) or 'none'}",
        *sample.notes,
    ]


def _describe(catalogue: Catalogue) -> str:
    ages = f"last ages {np.min(catalogue.ages):g} to {np.max(catalogue.ages):g}"
    return f"{len(catalogue.units):,} units, {catalogue.counts.sum():,} rows, {ages}"


def _locate(source: Source, study: FleetStudy) -> dict[str, Path]:
    """The files by role. When `train` is not named, a folder's train*, test* and rul* files are taken."""
    guesses = {"train": ["train*"], "current": ["current*", "test*"], "truth": ["truth*", "rul*"]}
    found = {
        role: source.locate(study, role, getattr(study, role), () if study.train else patterns)
        for role, patterns in guesses.items()
    }
    data = source.data(study)
    if found["train"] is None and data.is_dir() and (found["current"] or found["truth"]):
        raise InputError("the folder's training file is not clear", "Name it in `train`", file=data)
    if found["truth"] and not found["current"]:
        raise InputError("there is truth, but no units in service", "Name their file in `current`", file=data)
    return {role: path for role, path in (found | {"train": found["train"] or data}).items() if path}


def _read(
    files: list[Path], layout: Layout, study: FleetStudy, runner: Runner, folder: Path
) -> tuple[Catalogue, Histories, list[str]]:
    folder.mkdir(parents=True, exist_ok=True)
    with grouped(files, layout, study.read, study.time_unit, runner, folder) as (groups, notes):
        store = partial(_store, folder.resolve(), -(-_GLIMPSE_UNITS // len(groups)))
        parts, glimpses, tallies = zip(*runner.map(store, list(enumerate(groups)), "Sorting"), strict=True)
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    units = [unit for group in groups for unit in group.units]
    catalogue = Catalogue(units, *columns, layout.settings, layout.sensors)  # type: ignore[call-arg,arg-type]
    name = files[0].name if len(files) == 1 else files[0].parent.name
    return catalogue, concatenate(glimpses), notes + tally_notes(list(tallies), name, study.read.duplicates)


def _store(
    folder: Path, glimpse_units: int, numbered: tuple[int, Group]
) -> tuple[tuple[np.ndarray, ...], Histories, dict[str, int]]:
    """Write a partition. Only its units' totals and a glimpse of their rows go back to the client."""
    number, group = numbered
    histories, tally = group.gather()
    write_partition(part_path(folder, number), histories)
    useful = np.flatnonzero(trainable(histories.failed, histories.counts))
    some = histories.take(useful[:: max(1, len(useful) // glimpse_units)])
    back = some.counts[some.owner] - 1 - some.position
    glimpse = some.where(back % np.maximum(some.counts // _GLIMPSE_ROWS, 1)[some.owner] == 0)
    totals = np.full(len(histories), number), *vars(histories.lives).values()
    return totals, glimpse, tally
