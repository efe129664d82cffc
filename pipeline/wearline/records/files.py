"""A fleet's files by their roles, and the tables that each holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from wearline.core.errors import InputError
from wearline.core.notices import Notice, note
from wearline.params.base import ReadOptions
from wearline.params.fleets import FleetStudy, SideTableKeys
from wearline.records.attributes import Attributes, read_attributes
from wearline.records.events import EventLog, read_events
from wearline.records.gather import machines_in
from wearline.records.layout import FleetLayout
from wearline.records.parts import Part, find_parts
from wearline.records.pieces import Piece
from wearline.records.side_tables import read_side_table
from wearline.tables import Table
from wearline.tables.reader import no_rows
from wearline.tables.row_filter import keep_rows

_HEAD_ROWS = 5000  # which show the layout


@dataclass(frozen=True)
class FleetFiles:
    paths: Mapping[str, Path]  # by the key that names each
    options: ReadOptions

    def parts(self, role: str, pattern: str | None, numbered: bool) -> tuple[list[Part], list[Notice]]:
        """Of `train` or `current`. If rows without times are `numbered`, part 2 comes before 10."""
        others = [path for key, path in self.paths.items() if key not in ("train", "current")]
        return find_parts(self.paths[role], self.options, others, numbered, pattern)

    def head(self, role: str, study: FleetStudy) -> tuple[Table, Part]:
        """The first rows of the readings."""
        for part in self.parts(role, study.pattern, study.time_step is not None)[0]:
            for table in part.tables(_HEAD_ROWS):
                return table, part
        raise no_rows(self.paths[role])

    def event_table(self, keys: SideTableKeys) -> Table | None:
        """None if there is no log, or nothing has happened yet."""
        if "events" not in self.paths:
            return None
        try:
            table = read_side_table(self.paths["events"], self.options)
        except InputError as error:
            if error.cause != no_rows(self.paths["events"]).cause:
                raise
            return None
        return keep_rows(table, keys.event_where, "event_where")

    def attribute_table(self) -> Table | None:
        return read_side_table(self.paths["attributes"], self.options) if "attributes" in self.paths else None

    def log(
        self, keys: SideTableKeys, layout: FleetLayout, pieces: list[Piece]
    ) -> tuple[EventLog | None, list[Notice]]:
        """To go with these readings."""
        first = next(piece.survey for piece in pieces if piece.units)
        if (table := self.event_table(keys)) is not None:
            return read_events(
                table, keys, layout, machines_in(pieces), first.dated, first.time_unit
            ), table.notices
        if "events" in self.paths:
            return EventLog({}, first.dated, 0.0), [
                note("no_events", f"{self.paths['events'].name} lists no events.")
            ]
        return None, []

    def attributes(
        self, keys: SideTableKeys, layout: FleetLayout, pieces: list[Piece]
    ) -> tuple[Attributes | None, list[Notice]]:
        """To go with these readings."""
        first = next(piece.survey for piece in pieces if piece.units)
        if (table := self.attribute_table()) is None:
            return None, []
        return read_attributes(
            table, keys, layout, machines_in(pieces), first.dated, first.time_unit
        ), table.notices
