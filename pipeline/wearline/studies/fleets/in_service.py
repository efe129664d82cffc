"""Read the units in service as the training data were read, for the pipeline and `wearline predict` alike."""

from collections.abc import Collection
from dataclasses import replace

from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.notices import Notice, listed, note, warning
from wearline.mapping.fleets.attributes import propose_attributes
from wearline.mapping.fleets.events import propose_events
from wearline.mapping.fleets.flags import service_flag
from wearline.mapping.proposal import Mapping
from wearline.params.fleets import SideTableKeys
from wearline.records.cutoff import Records
from wearline.records.files import FleetFiles
from wearline.records.gather import levels_of, machines_in
from wearline.records.layout import FleetLayout
from wearline.records.lives import Rules
from wearline.records.pieces import Piece, first_filled
from wearline.records.reading import Reader, absent_everywhere, piece_notices, refuse_unlisted
from wearline.studies.fleets.stored_settings import Description


def read_service(
    files: FleetFiles,
    description: Description,
    keys: SideTableKeys,
    needed: Collection[str],
    reader: Reader,
    mapping: Mapping | None = None,
) -> tuple[Records, list[Notice]]:
    """Any log or attributes among the files replace those of the description.

    With a `mapping`, what `keys` leave open about those tables is proposed.
    """
    layout = description.layout
    parts, notices = files.parts("current", layout.pattern, layout.time is None)
    pieces, flagged = reader.read(parts, replace(layout, failed=layout.failed or layout.service_flag))
    if not (flagged.failed or layout.pinned) and (flag := _own_flag(pieces, flagged)):
        pieces, flagged = reader.read(parts, replace(flagged, failed=flag))
    layout = replace(flagged, failed=layout.failed)
    refuse_unlisted(pieces, layout)
    first = next(piece for piece in pieces if piece.units)
    dated = first.survey.dated
    machines = machines_in(pieces)
    notices += piece_notices(parts, pieces, layout) + _absences(pieces, description, needed)
    if mapping:
        if (table := files.event_table(keys)) is not None:
            propose_events(table, keys, layout, machines, dated, mapping)
        if (table := files.attribute_table()) is not None:
            propose_attributes(table, keys, layout, machines, True, mapping)
        keys = mapping.applied(keys)
    log, on_log = files.log(keys, layout, pieces)
    attributes, on_attributes = files.attributes(keys, layout, pieces)
    notices += on_log + on_attributes
    if log and log.events and log.events.keys().isdisjoint(machines):
        text = (
            f"{files.paths['events'].name} has no events of {listed(machines)}, so each counts as one life."
        )
        notices.append(warning("no_events", text))
    if not log and description.log and dated != description.dated:
        cause = "the times are dates here and ages in training, or the reverse, so the event log does not fit"
        raise InputError(cause, "Give the times as in training", file=first.part.place, column=layout.time)
    renewed = description.renewed if dated == description.dated else {}
    log = log or description.log
    rules = Rules(files.paths["current"], flagged, dated, log, attributes or description.attributes, renewed)
    return Records(pieces, rules), notices


def _own_flag(pieces: list[Piece], layout: FleetLayout) -> str | None:
    """A column of failure flags that the training data, which all ran to failure, had no need of."""
    for piece, names in first_filled(pieces):
        if flag := service_flag(piece.table(layout), names):
            return flag
    return None


def _absences(pieces: list[Piece], description: Description, needed: Collection[str]) -> list[Notice]:
    """Refuse the lack of a needed column, and name the tags that are lacking or new."""
    layout = description.layout
    first = pieces[0].part
    if lacking := [name for name in absent_everywhere(pieces, layout) if name in needed]:
        cause = f"there is no column {lacking[0]!r}, which the training data have"
        raise InputError(cause, "Add it, or list it in `columns.ignore` and train again", file=first.place)
    if layout.tag is None:
        return []
    found = levels_of(pieces, layout.tag)
    known = {tag: name for name in layout.tags for tag in matching(name, found)[:1]}
    if not known:
        cause = f"none of the tags {listed(found)} is among those of the training data, {listed(layout.tags)}"
        raise InputError(cause, "Name them as in training", file=first.place, column=layout.tag)
    name = first.folder.name
    notices = []
    if new := [tag for tag in found if tag not in known]:
        notices.append(
            note(
                "unused_tags",
                f"{name}: the tags {listed(new)} are not in the training data, and were not used.",
            )
        )
    if silent := [tag for tag in layout.tags if tag not in known.values()]:
        notices.append(
            warning(
                "silent_tags", f"{name}: the tags {listed(silent)} of the training data have no readings."
            )
        )
    return notices
