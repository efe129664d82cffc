"""Read the units in service as the training data were read, for the pipeline and `wearline predict` alike."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.remarks import note
from wearline.health.histories import Histories
from wearline.params.base import ReadOptions
from wearline.partitions.attributes import read_attributes
from wearline.partitions.events import read_events
from wearline.partitions.gather import Gathered, Group, levels_of, machines_in, plan
from wearline.partitions.layout import Layout
from wearline.partitions.lives import Rules
from wearline.partitions.parts import find_parts
from wearline.partitions.pieces import Piece, first_filled
from wearline.partitions.reading import Reader, absent_everywhere, piece_notes
from wearline.partitions.tally import Tally, some, tally_notes
from wearline.studies.fleets.columns import flag_column
from wearline.studies.fleets.stored_settings import Description
from wearline.studies.fleets.yardstick import Yardstick, edge_levels

Result = TypeVar("Result")


@dataclass(frozen=True)
class Service:
    """The groups of the units in service, and what reading them showed."""

    name: str
    groups: list[Group]
    description: Description
    machines: list[str]
    time_unit: str | None  # as their heading states it
    notes: list[str]


def read_service(
    paths: Mapping[str, Path],
    description: Description,
    options: ReadOptions,
    needed: Collection[str],
    reader: Reader,
) -> Service:
    """`paths` has `current`, and any `events` and `attributes` that replace those of the description."""
    layout, log, attributes = description.layout, description.log, description.attributes
    others = [path for role, path in paths.items() if role != "current"]
    parts, notes = find_parts(paths["current"], options, others, layout.time is None)
    pieces, layout = reader.read(parts, layout)
    flagged = replace(layout, failed=layout.failed or _own_flag(pieces, layout))
    if flagged != layout:
        pieces, flagged = reader.read(parts, flagged)
    first = next(piece for piece in pieces if piece.units)
    dated, stated = first.survey.dated, first.survey.time_unit
    machines = machines_in(pieces)
    notes += piece_notes(parts, pieces, layout) + _absences(pieces, description, needed)
    if "events" in paths:
        log, found = read_events(paths["events"], options, layout, machines, dated, stated)
        notes += found
        if log.events and log.events.keys().isdisjoint(machines):
            notes.append(
                f"{paths['events'].name} has no events of {some(machines)}, so each counts as one life."
            )
    elif log and dated != description.dated:
        cause = "the times are dates here and ages in training, or the reverse, so the event log does not fit"
        raise InputError(cause, "Give the times as in training", file=first.part.place, column=layout.time)
    if "attributes" in paths:
        attributes, found = read_attributes(paths["attributes"], options, layout, machines, dated, True)
        notes += found
    renewed = description.renewed if dated == description.dated else {}
    groups = plan(pieces, Rules(flagged, dated, log, attributes, renewed))
    return Service(
        paths["current"].name, groups, replace(description, layout=layout), machines, stated, notes
    )


def _own_flag(pieces: list[Piece], layout: Layout) -> str | None:
    """A column of failure flags that the training data, which all ran to failure, had no need of."""
    for piece, names in first_filled(pieces):
        with suppress(InputError):
            if flag := flag_column(piece.table(layout), names, told_elsewhere=True):
                return flag
    return None


def _absences(pieces: list[Piece], description: Description, needed: Collection[str]) -> list[str]:
    """Refuse the lack of a needed column, and name the tags that are lacking or new."""
    layout, first = description.layout, pieces[0].part
    if lacking := [name for name in absent_everywhere(pieces) if name in needed]:
        cause = f"there is no column {lacking[0]!r}, which the training data have"
        raise InputError(cause, "Add it, or list it in `columns.ignore` and train again", file=first.place)
    if layout.tag is None:
        return []
    found = levels_of(pieces, layout.tag)
    known = {tag: name for name in layout.tags for tag in matching(name, found)[:1]}
    if not known:
        cause = f"none of the tags {some(found)} is among those of the training data, {some(layout.tags)}"
        raise InputError(cause, "Name them as in training", file=first.place, column=layout.tag)
    name, notes = first.folder.name, []
    if new := [tag for tag in found if tag not in known]:
        notes.append(note(f"{name}: the tags {some(new)} are not in the training data, and were not used."))
    if silent := [tag for tag in layout.tags if tag not in known.values()]:
        notes.append(f"{name}: the tags {some(silent)} of the training data have no readings.")
    return notes


def serve(
    service: Service, work: Callable[[int, Histories], Result], reader: Reader, all_run: bool, progress: str
) -> tuple[list[Result], list[str]]:
    """Do `work` on each numbered group's running lives, and return notes too.

    With `all_run`, or if every unit has failed, each machine's last life counts as running.
    """
    groups = [replace(each, rules=replace(each.rules, last_life_runs=all_run)) for each in service.groups]
    served = reader.runner.map(
        partial(_serve, service.description.yardstick, work), list(enumerate(groups)), progress
    )
    results = [result for result, _ in served if result is not None]
    if not results:
        results, notes = serve(service, work, reader, True, progress)
        return results, [
            *notes,
            f"{service.name}: every life has ended, but each was forecast as if it ran on.",
        ]
    return results, tally_notes([tally for _, tally in served], service.name)


def _serve(
    yardstick: Yardstick | None, work: Callable[[int, Histories], Result], numbered: tuple[int, Group]
) -> tuple[Result | None, Tally]:
    gathered = numbered[1].gather()
    running = gathered.in_service()
    count_ended(gathered)
    if yardstick:
        guessed = gathered.guessed[gathered.running]
        yardstick.count_worn_starts(edge_levels(running), running.units, guessed, gathered.tally)
    return work(numbered[0], running) if len(running) else None, gathered.tally


def count_ended(gathered: Gathered) -> None:
    """Name the machines that have no life in progress."""
    names = np.array(gathered.histories.machine_names or gathered.histories.units, object)
    running = set(names[gathered.running])
    ended = [name for name in dict.fromkeys(names) if name not in running]
    sentence = "{count} units have no reading since their last life ended, so they have no forecast: {units}"
    gathered.tally.add(sentence, len(ended), *ended)
