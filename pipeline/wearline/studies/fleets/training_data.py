"""Read a fleet's training data: split them into lives, and store those."""

from dataclasses import dataclass, replace
from pathlib import Path

from wearline.core.errors import InputError, in_file
from wearline.core.names import matching
from wearline.core.notices import Notice, listed
from wearline.health.histories import Histories
from wearline.params.fleets import FleetStudy, SideTableKeys
from wearline.partitions.store import Catalogue
from wearline.records.files import FleetFiles
from wearline.records.gather import machines_in, plan
from wearline.records.layout import FleetLayout
from wearline.records.lives import Rules
from wearline.records.pieces import Piece
from wearline.records.reading import Reader, piece_notices, refuse_unlisted
from wearline.records.stated import settle, stated_layout, with_tags
from wearline.records.tally import tally_notices
from wearline.records.yardstick import Yardstick
from wearline.studies.fleets.doubts import (
    refuse_answers,
    refuse_reversed_flag,
    require_known_ends,
    require_listed,
)
from wearline.studies.fleets.stored_settings import Description
from wearline.studies.fleets.storing import store_lives
from wearline.tables import Table, list_parts
from wearline.tables.reader import require_named
from wearline.tables.table import no_column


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


def read_training(files: FleetFiles, study: FleetStudy, reader: Reader, out: Path) -> TrainingData:
    """Write the partitions into `out`/train, and without `current` the running lives into `out`/current."""
    paths = files.paths
    path = paths["train"]
    with in_file(path):
        pieces, rules, notices = _read(files, study, reader)
        require_known_ends(pieces, rules)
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
    if rules.without_flag == "failed" and not (rules.layout.failed or rules.tells_failures):
        yardstick.count_sound_ends(stored.levels, train.units, tally)
    beside = [paths[role] for role in ("events", "attributes") if role in paths]
    read = [*(piece.part.path for piece in pieces), *(file for each in beside for file in list_parts(each))]
    return TrainingData(
        Description(rules.layout, rules.dated, rules.log, rules.attributes, yardstick, stored.renewed),
        replace(train, failure_sensor=threshold.sensor if threshold else None),
        stored.current,
        stored.glimpse,
        list(dict.fromkeys(read)),
        machines_in(pieces),
        pieces[0].survey.time_unit,
        notices + tally_notices(stored.tallies, path.name),
    )


def _read(files: FleetFiles, study: FleetStudy, reader: Reader) -> tuple[list[Piece], Rules, list[Notice]]:
    """Just as params say."""
    head = files.head("train", study)[0]
    parts, notices = files.parts("train", study.pattern, study.time_step is not None)
    layout = stated_layout(head, study, pinned=not study.guess)
    if layout.time is None and not study.time_step:
        raise no_column(head, "no column is named as the time", "Set `columns.time`, or `time_step`")
    pieces, layout = reader.read(parts, layout)
    if len(parts) == 1 and files.paths.keys() == {"train"}:  # else another table may have the column
        require_named([head], study.read)
    keys: SideTableKeys = study
    if layout.failed and all(piece.survey.failures is None for piece in pieces):
        layout, keys = _with_flag_elsewhere(files, layout, study, head)
    log, on_log = files.log(keys, layout, pieces)
    attributes, on_attributes = files.attributes(keys, layout, pieces)
    machines = machines_in(pieces)
    if log:
        require_listed(files.paths["events"], list(log.events), machines)
        if not (log.has_failures or layout.failed or layout.threshold):
            ignored = [word for word, kind in study.event_words.items() if kind == "ignore"]
            cause = "no event is a failure" + (f", and {listed(ignored)} are not used" if ignored else "")
            remedy = "Write `failure`, or explain the words in `event_words`"
            raise InputError(cause, remedy, file=files.paths["events"])
    if attributes:
        require_listed(files.paths["attributes"], attributes.machines, machines)
    refuse_unlisted(pieces, with_tags(layout, pieces))
    layout = settle(layout, pieces, attributes, head, study)
    dated = next(piece.survey.dated for piece in pieces if piece.units)
    rules = Rules(layout, dated, log, attributes, training=True, without_flag=study.without_flag)
    return pieces, rules, notices + on_log + on_attributes + piece_notices(parts, pieces, layout)


def _with_flag_elsewhere(
    files: FleetFiles, layout: FleetLayout, study: FleetStudy, head: Table
) -> tuple[FleetLayout, SideTableKeys]:
    """`columns.failed` may name a column of the attributes, or of the units in service alone."""
    flag = str(layout.failed)
    layout = replace(layout, failed=None, service_flag=flag)
    if (table := files.attribute_table()) is not None and matching(flag, table.columns):
        named = study.attribute_columns.model_copy(update={"failed": flag})
        return layout, study.model_copy(update={"attribute_columns": named})
    if "current" not in files.paths or not matching(flag, files.head("current", study)[0].columns):
        head.require("failed", flag, ())
    return layout, study
