"""Read all parts of a fleet's table, and hold the pieces against each other."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from wearline.core.errors import InputError
from wearline.core.names import matching, plain_name
from wearline.core.notices import Notice, listed, note, warning
from wearline.partitions.runner import Runner
from wearline.records.layout import FleetLayout
from wearline.records.parts import SLICING, Part
from wearline.records.pieces import Piece, PieceReader, field_names
from wearline.tables.named import unlisted_columns
from wearline.tables.reader import no_rows

_IN_MEMORY_CELLS = 200_000_000


@dataclass
class Reader:
    runner: Runner
    scratch: Path
    _reads: int = 0
    _last: tuple[list[Part], FleetLayout, list[Piece]] | None = None

    def read(self, parts: list[Part], layout: FleetLayout) -> tuple[list[Piece], FleetLayout]:
        """The pieces, and the layout with any Hive folders within which unit numbers prove to repeat."""
        if self._last and _serves(*self._last, parts, layout):
            return self._last[2], layout
        asked = parts
        self._reads += 1
        scratch = self.scratch / str(self._reads)  # the pieces of an earlier read may still be in use
        reader = PieceReader(layout, scratch, 0 if self.runner.remote else _IN_MEMORY_CELLS)
        if self.runner.remote:
            parts = [
                replace(part, path=part.path.absolute(), folder=part.folder.absolute()) for part in parts
            ]
        read = self.runner.map(reader, list(enumerate(parts)), "Reading")
        pieces = [piece for own in read for piece in own]
        if not any(piece.units for piece in pieces):
            raise no_rows(parts[0].path)
        _require_one_clock([piece for piece in pieces if piece.units], layout)
        if key := _clashing_folder(pieces):
            if layout.pinned:
                cause = f"units with one name have readings at the same times under several values of {key!r}"
                raise InputError(
                    cause, "If they are different units, list it in `columns.scope`", file=parts[0].folder
                )
            return self.read(asked, replace(layout, scope=[*layout.scope, key]))
        self._last = asked, layout, pieces
        return pieces, layout


def _serves(
    read: list[Part], by: FleetLayout, pieces: list[Piece], parts: list[Part], layout: FleetLayout
) -> bool:
    """Whether the pieces hold all that this layout needs, so that a proposal costs no second reading."""
    places = [[(part.place, part.unit, part.pattern) for part in each] for each in (read, parts)]
    roles = ("unit", "time", "failed", "time_unit", "time_of_day", "date", "scope", "tag", "value", "pattern")
    unread = {*by.left_out, *(column for piece in pieces for column in piece.survey.strangers)}
    return (
        places[0] == places[1]
        and all(getattr(by, role) == getattr(layout, role) for role in roles)
        and unread.isdisjoint(field_names(layout))
        and set(layout.texts).isdisjoint(by.numbers)
    )


@contextmanager
def reading(runner: Runner, near: Path | None) -> Iterator[Reader]:
    """Large data wait in a folder inside `near`, or the system's. Any workers must be able to reach it."""
    with TemporaryDirectory(prefix=".wearline-", dir=near, ignore_cleanup_errors=True) as scratch:
        yield Reader(runner, Path(scratch).resolve())


def absent_everywhere(pieces: list[Piece], layout: FleetLayout) -> list[str]:
    """The layout's columns that no part has."""
    present = {
        name for piece in pieces if piece.units for name in piece.names if name not in piece.survey.absent
    }
    return [name for name in field_names(layout) if name not in present]


def refuse_unlisted(pieces: list[Piece], layout: FleetLayout) -> None:
    """Of a pinned study, a filled column or a tag that params do not list."""
    for piece in pieces if layout.pinned else ():
        new = [name for name, filled in piece.survey.strangers.items() if filled] + piece.survey.text_tags
        if layout.tag:
            tags = piece.survey.levels.get(layout.tag, [])
            new += [tag for tag in tags if not any(matching(name, [tag]) for name in layout.tags)]
        listed_as = [*layout.left_out, *filter(None, [layout.service_flag]), *piece.part.options.where]
        if new := [name for name in new if not any(matching(each, [name]) for each in listed_as)]:
            raise unlisted_columns(piece.part.place, new)


def piece_notices(parts: list[Part], pieces: list[Piece], layout: FleetLayout) -> list[Notice]:
    """The reader's notices, and a sentence on each column that is unknown, or that only some parts have."""
    notices = [note for piece in pieces for note in piece.notices]
    name = pieces[0].part.folder.name
    if empty := sorted({part.name for part in parts} - {piece.part.name for piece in pieces}):
        notices.append(warning("empty_parts", f"{name}: there are no rows in {listed(empty)}."))
    everywhere = absent_everywhere(pieces, layout)
    for column in (column for column in (*layout.numbers, *layout.texts) if column not in everywhere):
        if lacking := [piece.part.name for piece in pieces if column in piece.survey.absent]:
            notices.append(
                warning(
                    "column_in_some_parts",
                    f"{name}: column {column!r} is not in {listed(lacking)}, so it counts as blank there.",
                )
            )
    strangers = (column for piece in pieces for column in piece.survey.strangers)
    if unknown := dict.fromkeys(
        column for column in strangers if not any(matching(name, [column]) for name in layout.left_out)
    ):
        notices.append(note("unused_columns", f"{name}: columns not used: {', '.join(unknown)}."))
    if texts := dict.fromkeys(tag for piece in pieces for tag in piece.survey.text_tags):
        notices.append(
            note("unused_tags", f"{name}: tags not used, as they hold no numbers: {', '.join(texts)}.")
        )
    if layout.scope:
        within = " and ".join(map(repr, layout.scope))
        notices.append(
            note(
                "scoped_units",
                f"{name}: units are numbered within {within}, so names are like {pieces[0].units[0]!r}.",
            )
        )
    elif layout.unit is None and (nested := [u for piece in pieces for u in piece.units if "/" in u]):
        notices.append(
            warning(
                "nested_units",
                f"{name}: {listed(nested)} each count as a unit. If one unit has several of these, add a "
                "column `unit`.",
            )
        )
    return notices


def _require_one_clock(pieces: list[Piece], layout: FleetLayout) -> None:
    first = pieces[0]
    if other := next((piece for piece in pieces if piece.survey.dated != first.survey.dated), None):
        cause = f"times are dates in one file and numbers in another, {first.part.name}"
        raise InputError(cause, "Use one of the two throughout", file=other.part.place, column=layout.time)
    stated = next((piece for piece in pieces if piece.survey.time_unit), None)
    if stated and layout.time_unit is None:
        cause = f"the times are in {stated.survey.time_unit}, but those of the training data state no unit"
        remedy = "Set `time_unit` to the unit of the training data"
        raise InputError(cause, remedy, file=stated.part.place, column=layout.time)


def _clashing_folder(pieces: list[Piece]) -> str | None:
    """The first Hive column under two values of which a unit has readings over the same stretch of time."""
    keys = dict.fromkeys(key for piece in pieces for key in piece.survey.folders)
    for key in (key for key in keys if not SLICING.fullmatch(plain_name(key))):
        within = [piece for piece in pieces if key in piece.survey.folders]
        if units_overlap(within, [piece.survey.folders[key] for piece in within]):
            return key
    return None


def units_overlap(pieces: list[Piece], places: list[str]) -> bool:
    """Whether some unit has readings over the same stretch of time in two of the pieces' places."""
    spans: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    for piece, place in zip(pieces, places, strict=True):
        if piece.survey.spans is not None:
            for unit, (first, last) in zip(piece.units, piece.survey.spans.T.tolist(), strict=True):
                low, high = spans[unit].get(place, (first, last))
                spans[unit][place] = min(low, first), max(high, last)
    pairs = (pair for own in spans.values() for pair in pairwise(sorted(own.values())))
    return any(later[0] < earlier[1] or later[0] == earlier[0] for earlier, later in pairs)
