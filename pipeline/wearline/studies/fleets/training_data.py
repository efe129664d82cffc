"""Read a fleet's training data: find their layout, split them into lives and store those."""

import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.errors import InputError, in_file
from wearline.core.names import words
from wearline.health.histories import Histories, concatenate
from wearline.health.screening import gives_life
from wearline.params.fleets import FleetStudy
from wearline.partitions.attributes import Attributes, read_attributes
from wearline.partitions.events import read_events
from wearline.partitions.gather import Group, machines_in, plan
from wearline.partitions.layout import Layout
from wearline.partitions.lives import STOOD_FAILED, Rules
from wearline.partitions.parts import Part, find_parts
from wearline.partitions.pieces import Piece, piece_rows
from wearline.partitions.reading import Reader, piece_notes
from wearline.partitions.store import Catalogue, join_catalogues, store
from wearline.partitions.tally import Tally, some, tally_notes
from wearline.rul.requirements import trainable
from wearline.studies.fleets.columns import find_layout, with_columns
from wearline.studies.fleets.in_service import count_ended
from wearline.studies.fleets.settle import settle
from wearline.studies.fleets.stored_settings import Description
from wearline.studies.fleets.yardstick import Yardstick, edge_levels
from wearline.tables import Table, list_parts
from wearline.tables.reader import no_rows

_HEAD_ROWS = 5000  # which show the layout
_GLIMPSE_UNITS, _GLIMPSE_ROWS = 40, 100  # nearly always enough to find a live sensor
_IN_SERVICE = re.compile(
    r"\b(in ?service|current|running|active|live|operating|healthy|unfailed"
    r"|survivors?|suspen\w+|censored|test)\b"
)


@dataclass(frozen=True)
class TrainingData:
    description: Description
    train: Catalogue
    current: Catalogue | None  # the running lives, unless the study has `current`
    glimpse: Histories  # a few rows of a few failed lives
    files: list[Path]
    time_unit: str | None  # as the heading of the units in service states it
    notes: list[str]


@dataclass(frozen=True)
class _Stored:
    """All that goes back to the client of a partition."""

    train: Catalogue
    current: Catalogue | None
    glimpse: Histories
    levels: Floats
    guessed: Flags
    tally: Tally


def read_training(paths: dict[str, Path], study: FleetStudy, reader: Reader, out: Path) -> TrainingData:
    """Write the partitions into `out`/train, and without `current` the running lives into `out`/current."""
    path, beside = paths["train"], [paths[role] for role in ("events", "attributes") if role in paths]
    parts, notes = find_parts(path, study.read, beside, study.time_step is not None)
    with in_file(path):
        pieces, rules = _read(parts, paths, study, reader, notes)
        _require_known_ends(pieces, rules, notes)
        groups, serving = plan(pieces, rules), "current" not in paths
        work = partial(_store, out.resolve(), serving, -(-_GLIMPSE_UNITS // len(groups)))
        stored = reader.runner.map(work, list(enumerate(groups)), "Sorting")
    train, tallies = (
        join_catalogues([each.train for each in stored], out / "train"),
        [s.tally for s in stored],
    )
    if sum(tally.counts[STOOD_FAILED] for tally in tallies) > train.counts.sum():
        cause = "most readings are flagged as taken while the unit stood failed"
        remedy = "Flag only each failure's row. If 1 means running, set `read.true_means`"
        raise InputError(cause, remedy, file=path, column=rules.layout.failed)
    if rules.attributes:
        _refuse_answers(rules.attributes, rules.layout, train, paths["attributes"])
    levels = np.concatenate([each.levels for each in stored])
    yardstick, guessed = Yardstick.of(levels[train.failed]), np.concatenate([each.guessed for each in stored])
    yardstick.count_worn_starts(levels, train.units, guessed, tallies[0])
    if not (rules.layout.failed or rules.tells_failures):
        yardstick.count_sound_ends(levels, train.units, tallies[0])
    threshold = rules.layout.threshold
    running = [each.current for each in stored if each.current]
    files = [*(part.path for part in parts), *(file for each in beside for file in list_parts(each))]
    return TrainingData(
        Description(rules.layout, rules.log, rules.attributes, yardstick),
        replace(train, failure_sensor=threshold.sensor if threshold else None),
        join_catalogues(running, out / "current") if running else None,
        concatenate([each.glimpse for each in stored]),
        list(dict.fromkeys(files)),
        pieces[0].survey.time_unit,
        notes + tally_notes(tallies, path.name),
    )


def _read(
    parts: list[Part], paths: dict[str, Path], study: FleetStudy, reader: Reader, notes: list[str]
) -> tuple[list[Piece], Rules]:
    head = next(((table, part) for part in parts for table in part.tables(_HEAD_ROWS)), None)
    if head is None:
        raise no_rows(paths["train"])
    layout, found = find_layout(*head, study)
    notes += found + [note for note in head[0].notes if note.startswith("Columns not used")]
    pieces, layout = reader.read(parts, layout)
    if (wider := _with_later_columns(layout, pieces, study, notes)) != layout:
        pieces, layout = reader.read(parts, wider)
    first = next(piece.survey for piece in pieces if piece.units)
    machines = machines_in(pieces)
    log = attributes = None
    if "events" in paths:
        log, found = read_events(paths["events"], study.read, layout, machines, first.dated, first.time_unit)
        notes += found + _strays(paths["events"], list(log.events), machines, "current" in paths)
    if "attributes" in paths:
        attributes, found = read_attributes(paths["attributes"], study.read, layout, machines, first.dated)
        notes += found + _strays(paths["attributes"], attributes.machines, machines, "current" in paths)
    layout, found = settle(layout, pieces, attributes, head[0], study)
    notes += found + piece_notes(pieces, layout)
    return pieces, Rules(layout, first.dated, log, attributes, training=True)


def _with_later_columns(layout: Layout, pieces: list[Piece], study: FleetStudy, notes: list[str]) -> Layout:
    """With the columns that the first rows lack, or leave blank, each judged where it is first filled."""
    rows, seen = piece_rows(layout), set[str]()
    for piece in pieces:
        if names := [name for name, filled in piece.survey.strangers.items() if filled and name not in seen]:
            table: Table = next(islice(piece.part.tables(rows), piece.place, None))
            layout, found = with_columns(layout, table, names, study)
            notes += found
            seen.update(names)
    return layout


def _strays(path: Path, listed: list[str], machines: list[str], has_current: bool) -> list[str]:
    """Refuse a table that is about none of the machines, and name its rows that are about others."""
    known = set(machines)
    strays = [name for name in listed if name not in known]
    if listed and len(strays) == len(listed):
        cause = f"it is about {some(strays)}, but the readings are of {some(machines)}"
        raise InputError(cause, "Name the units alike, in a column `unit`", file=path)
    note = f"{path.name}: the rows of {some(strays)} were not used, as those units have no readings."
    return [note] if strays and not has_current else []


def _require_known_ends(pieces: list[Piece], rules: Rules, notes: list[str]) -> None:
    """Parts without flags count as run to failure, unless something speaks against it."""
    unflagged = list(dict.fromkeys(piece.part.name for piece in pieces if piece.survey.failures is None))
    if rules.tells_failures or not unflagged:
        return
    if any(piece.survey.failures for piece in pieces):
        cause = f"the flag {rules.layout.failed!r} is not in {some(unflagged)}, whose units may be running"
        raise InputError(cause, "Add it there, or keep those files apart and name them in `current`")
    running = [name for name in unflagged if _IN_SERVICE.search(" ".join(words(name)))]
    if 0 < len(running) < len(unflagged):
        cause = f"{some(running)} may hold units in service, which would be trained on as failures"
        raise InputError(cause, "Say which file is which in `train` and `current`, or add a column `failed`")
    if rules.layout.failed:
        notes.append(
            f"The flag {rules.layout.failed!r} is not in {some(unflagged)}, whose units count as failed."
        )


def _refuse_answers(attributes: Attributes, layout: Layout, train: Catalogue, path: Path) -> None:
    """Refuse an attribute that is each failed unit's life under another name."""
    for name in layout.attributes:
        values = np.array([attributes.numbers[name].get(unit, np.nan) for unit in train.units])
        known = np.isfinite(values) & train.failed
        if known.sum() > 3 and np.ptp(values[known]) and gives_life(values[known], train.ages[known]):
            cause = "the column gives away each unit's life"
            raise InputError(cause, "List it in `columns.ignore`", file=path, column=name)


def _store(out: Path, serving: bool, glimpse_units: int, numbered: tuple[int, Group]) -> _Stored:
    number, group = numbered
    gathered, current = group.gather(), None
    histories = gathered.histories
    if serving and gathered.running.any():
        current = store(out / "current", number, gathered.in_service())
    if serving and group.rules.log:
        count_ended(gathered)
    useful = np.flatnonzero(trainable(histories.failed, histories.counts))
    few = histories.take(useful[:: max(1, len(useful) // glimpse_units)])
    back = few.counts[few.owner] - 1 - few.position
    glimpse = few.where(back % np.maximum(few.counts // _GLIMPSE_ROWS, 1)[few.owner] == 0)
    train = store(out / "train", number, histories)
    return _Stored(train, current, glimpse, edge_levels(histories), gathered.guessed, gathered.tally)
