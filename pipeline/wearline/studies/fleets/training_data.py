"""Read a fleet's training data: find their layout, split them into lives and store those."""

from dataclasses import dataclass, replace
from pathlib import Path

from wearline.core.errors import InputError, in_file
from wearline.core.names import matching
from wearline.core.notices import Notice, warning
from wearline.health.histories import Histories
from wearline.params.fleets import FleetStudy
from wearline.partitions.store import Catalogue
from wearline.records.attributes import holds_modes, read_attributes
from wearline.records.events import read_events
from wearline.records.gather import machines_in, plan
from wearline.records.layout import FleetLayout
from wearline.records.lives import Rules
from wearline.records.parts import Part, find_parts
from wearline.records.pieces import Piece, first_filled
from wearline.records.reading import Reader, piece_notices
from wearline.records.tally import tally_notices
from wearline.records.yardstick import Yardstick
from wearline.studies.fleets.columns import find_layout, with_columns
from wearline.studies.fleets.doubts import (
    refuse_answers,
    refuse_reversed_flag,
    require_known_ends,
    require_listed,
)
from wearline.studies.fleets.settle import settle
from wearline.studies.fleets.stored_settings import Description
from wearline.studies.fleets.storing import store_lives
from wearline.tables import list_parts
from wearline.tables.reader import no_rows

_HEAD_ROWS = 5000  # which show the layout


@dataclass(frozen=True)
class TrainingData:
    description: Description
    train: Catalogue
    current: Catalogue | None  # the running lives, unless the study has `current`
    glimpse: Histories  # a few rows of a few failed lives
    files: list[Path]
    machines: list[str]
    time_unit: str | None  # as the heading of the units in service states it
    notices: list[Notice]


def read_training(paths: dict[str, Path], study: FleetStudy, reader: Reader, out: Path) -> TrainingData:
    """Write the partitions into `out`/train, and without `current` the running lives into `out`/current."""
    path = paths["train"]
    beside = [paths[role] for role in ("events", "attributes") if role in paths]
    no_parts = [*beside, paths["truth"]] if "truth" in paths else beside
    parts, notices = find_parts(path, study.read, no_parts, study.time_step is not None)
    with in_file(path):
        pieces, rules = _read(parts, paths, study, reader, notices)
        notices += require_known_ends(pieces, rules)
        stored = store_lives(plan(pieces, rules), out.resolve(), "current" not in paths, reader.runner)
        refuse_reversed_flag(stored.tallies, stored.train, rules.layout)
    if rules.attributes:
        with in_file(paths["attributes"]):
            refuse_answers(rules.attributes, rules.layout, stored.train)
    train = stored.train
    tally = stored.tallies[0]
    threshold = rules.layout.threshold
    yardstick = Yardstick.of(stored.levels[train.failed], train.ages[train.failed])
    short = train.failed & (train.ages < train.lives.typical / 2) if train.failed.any() else False
    yardstick.count_worn_starts(stored.levels, train.units, stored.guessed, tally, short)
    if not (rules.layout.failed or rules.tells_failures):
        yardstick.count_sound_ends(stored.levels, train.units, tally)
    files = [*(part.path for part in parts), *(file for each in beside for file in list_parts(each))]
    return TrainingData(
        Description(rules.layout, rules.dated, rules.log, rules.attributes, yardstick, stored.renewed),
        replace(train, failure_sensor=threshold.sensor if threshold else None),
        stored.current,
        stored.glimpse,
        list(dict.fromkeys(files)),
        machines_in(pieces),
        pieces[0].survey.time_unit,
        notices + tally_notices(stored.tallies, path.name),
    )


def _read(
    parts: list[Part], paths: dict[str, Path], study: FleetStudy, reader: Reader, notices: list[Notice]
) -> tuple[list[Piece], Rules]:
    head = next(((table, part) for part in parts for table in part.tables(_HEAD_ROWS)), None)
    if head is None:
        raise no_rows(paths["train"])
    layout, found = find_layout(*head, study)
    notices += found
    pieces, layout = reader.read(parts, layout)
    if (wider := _with_later_columns(layout, pieces, study, notices)) != layout:
        pieces, layout = reader.read(parts, wider)
    state = layout.failed if layout.failed in head[0].columns and not study.columns.failed else None
    is_idle = all(piece.survey.failures == 0 for piece in pieces) and not matching("status", [state or ""])
    if state and is_idle and holds_modes(head[0], state):  # a `status` says that all still run
        notices.append(warning("unused_columns", f"Column {state!r} marks no failure, so it was left out."))
        pieces, layout = reader.read(parts, replace(layout, failed=None, left_out=[*layout.left_out, state]))
    first = next(piece.survey for piece in pieces if piece.units)
    machines = machines_in(pieces)
    log = attributes = None
    if "events" in paths:
        log, found = read_events(paths["events"], study.read, layout, machines, first.dated, first.time_unit)
        require_listed(paths["events"], list(log.events), machines)
        if not (log.has_failures or layout.failed or layout.threshold):
            cause = f"no event is a failure. {' '.join(map(str, found))}"
            raise InputError(
                cause, "Write `failure`, or explain the words in `event_words`", file=paths["events"]
            )
        notices += found
    if "attributes" in paths:
        told = bool(log or layout.failed or layout.threshold)
        attributes, found = read_attributes(
            paths["attributes"], study.read, layout, machines, first.dated, told
        )
        require_listed(paths["attributes"], attributes.machines, machines)
        notices += found
    layout, found = settle(layout, pieces, attributes, head[0], study)
    notices += found + piece_notices(parts, pieces, layout)
    return pieces, Rules(layout, first.dated, log, attributes, training=True)


def _with_later_columns(
    layout: FleetLayout, pieces: list[Piece], study: FleetStudy, notices: list[Notice]
) -> FleetLayout:
    """With the columns that the first rows lack, or leave blank, each judged where it is first filled."""
    read_by = layout
    for piece, names in first_filled(pieces):
        layout, found = with_columns(layout, piece.table(read_by), names, study)
        notices += found
    return layout
