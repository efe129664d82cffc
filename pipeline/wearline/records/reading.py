"""Read all parts of a fleet's table, and hold the pieces against each other."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from wearline.core.errors import InputError
from wearline.core.names import plain_name
from wearline.core.notices import Notice, listed, note, warning
from wearline.partitions.runner import Runner
from wearline.records.layout import FleetLayout
from wearline.records.parts import SLICING, Part
from wearline.records.pieces import Piece, PieceReader
from wearline.tables.reader import no_rows

_IN_MEMORY_CELLS = 200_000_000


@dataclass(frozen=True)
class Reader:
    runner: Runner
    scratch: Path

    def read(self, parts: list[Part], layout: FleetLayout) -> tuple[list[Piece], FleetLayout]:
        """The pieces, and the layout with any Hive folders within which unit numbers prove to repeat."""
        reader = PieceReader(layout, self.scratch, 0 if self.runner.remote else _IN_MEMORY_CELLS)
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
            return self.read(parts, replace(layout, scope=[*layout.scope, key]))
        return pieces, layout


@contextmanager
def reading(runner: Runner, near: Path) -> Iterator[Reader]:
    """Large data wait in a scratch folder inside `near`, which a cluster's workers must be able to reach."""
    with TemporaryDirectory(prefix=".wearline-", dir=near, ignore_cleanup_errors=True) as scratch:
        yield Reader(runner, Path(scratch).resolve())


def absent_everywhere(pieces: list[Piece]) -> list[str]:
    """The layout's columns that no part has."""
    surveys = [piece.survey for piece in pieces if piece.units]
    return [name for name in surveys[0].absent if all(name in survey.absent for survey in surveys)]


def piece_notices(parts: list[Part], pieces: list[Piece], layout: FleetLayout) -> list[Notice]:
    """The reader's notices, and a sentence on each column that is unknown, or that only some parts have."""
    notices = [note for piece in pieces for note in piece.notices]
    name = pieces[0].part.folder.name
    if empty := sorted({part.name for part in parts} - {piece.part.name for piece in pieces}):
        notices.append(warning("empty_parts", f"{name}: there are no rows in {listed(empty)}."))
    everywhere = absent_everywhere(pieces)
    for column in (column for column in (*layout.numbers, *layout.texts) if column not in everywhere):
        if lacking := [piece.part.name for piece in pieces if column in piece.survey.absent]:
            notices.append(
                warning(
                    "column_in_some_parts",
                    f"{name}: column {column!r} is not in {listed(lacking)}, so it counts as blank there.",
                )
            )
    if unknown := dict.fromkeys(column for piece in pieces for column in piece.survey.strangers):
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
        spans: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
        for piece in (piece for piece in pieces if key in piece.survey.folders):
            assert piece.survey.spans is not None
            value = piece.survey.folders[key]
            for unit, (first, last) in zip(piece.units, piece.survey.spans.T.tolist(), strict=True):
                low, high = spans[unit].get(value, (first, last))
                spans[unit][value] = min(low, first), max(high, last)
        pairs = (pair for own in spans.values() for pair in pairwise(sorted(own.values())))
        if any(later[0] < earlier[1] or later[0] == earlier[0] for earlier, later in pairs):
            return key
    return None
