"""All of a fleet's mapping. Some of it needs all the rows, which the reader keeps for the next step."""

from dataclasses import replace

from wearline.core.errors import InputError
from wearline.core.names import matching, plain_name
from wearline.core.notices import listed, note, warning
from wearline.health.histories import Histories
from wearline.mapping.fleets.attributes import choose_settings, propose_attributes, propose_end
from wearline.mapping.fleets.behaviour import ask_if_fate, ask_if_label, ask_if_marker, pattern_of_pieces
from wearline.mapping.fleets.columns import propose_pattern, propose_roles
from wearline.mapping.fleets.events import propose_events
from wearline.mapping.fleets.flags import holds_modes, service_flag
from wearline.mapping.fleets.sensors import Sorting
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.params.fleets import FleetStudy
from wearline.records.attributes import Attributes
from wearline.records.events import EventLog
from wearline.records.files import FleetFiles
from wearline.records.gather import groups_of, levels_of, machine_runs, machines_in, own_parts
from wearline.records.layout import DATE_NAMES, NASA_COLUMNS, FleetLayout
from wearline.records.lives import Rules
from wearline.records.parts import Part, names_a_day
from wearline.records.pieces import Piece, first_filled
from wearline.records.reading import Reader, units_overlap
from wearline.records.stated import has_nasa_names, is_text, kinds_in, named_in, stated_layout, with_tags
from wearline.tables import Table


def propose(files: FleetFiles, study: FleetStudy, reader: Reader, mapping: Mapping) -> None:
    propose_pattern(*files.head("train", study), study, mapping)
    table, part = files.head("train", mapping.applied(study))
    unused = _propose_from_head(table, part, mapping.applied(study), mapping)
    sorting = Sorting(stated_layout(table, mapping.applied(study)), study, mapping, files.paths["train"].name)
    stated = sorting.layout
    sorting.add_columns(table, unused)
    pieces = _read_all(files, sorting, reader, table)
    layout = sorting.layout
    machines = machines_in(pieces)
    first = next(piece.survey for piece in pieces if piece.units)

    if (events := files.event_table(study)) is not None:
        propose_events(events, study, layout, machines, first.dated, mapping)
    log = files.log(mapping.applied(study), layout, pieces)[0]
    is_flagged = any(piece.survey.failures is not None for piece in pieces)
    told = bool(log or is_flagged or layout.threshold or study.without_flag)
    if (listing := files.attribute_table()) is not None:
        propose_attributes(listing, study, layout, machines, told, mapping)
    attributes = files.attributes(mapping.applied(study), layout, pieces)[0]
    has_ends = told or bool(attributes and attributes.failed)
    sorting.choose_categories(pieces, len(machines), has_ends)

    def some_lives() -> Histories:
        return _some_lives(pieces, sorting.layout, log, attributes)

    in_service = files.head("current", mapping.applied(study))[0] if "current" in files.paths else None
    if sorting.suspects:
        sorting.judge_suspects(some_lives(), None if in_service is None else in_service.columns, has_ends)
    if layout.failed and not study.columns.failed:
        ask_if_label(pieces, layout.failed, sorting.file, mapping)
        if plain_name(layout.failed) in ("event", "status"):
            ask_if_marker(some_lives(), layout.failed, sorting.file, mapping)
    kinds = {name: dict(kinds_in(pieces, name)) for name in sorting.layout.texts}
    if kinds and not has_ends:
        ask_if_fate(some_lives(), kinds, "columns", sorting.file, mapping)
    if attributes and attributes.texts and not has_ends:
        ask_if_fate(
            some_lives(), attributes.texts, "attribute_columns", files.paths["attributes"].name, mapping
        )
    if len(pieces) == 1 and table.has_header and not (layout.tag or attributes or in_service):
        for name in study.columns.ignore:  # a misspelt one would leave its column among the sensors
            table.require("ignore", name, ())
    further = []
    if attributes:
        if attributes.failed and attributes.numbers:
            lives = some_lives()
            propose_end(attributes, dict(zip(lives.units, lives.ages.tolist(), strict=True)), mapping)
        further = choose_settings(attributes.of(machines), sorting.layout, study, mapping)
    if in_service is not None and not has_nasa_names(in_service, study):
        _propose_for_service(in_service, sorting)
    _choose_readings(stated, sorting, further, table)
    if not (log or layout.threshold or study.without_flag or (attributes and attributes.failed)):
        _propose_fate(pieces, sorting.layout, mapping)
    if study.read.failed_values and study.read.running_values is None:
        seen = {value for piece in pieces for value in piece.survey.flag_values}
        others = sorted(value for value in seen if value and not matching(value, study.read.failed_values))
        if seen and in_service is None:
            mapping.choose("read.running_values", others, "they are the flag's other values")


def _some_lives(
    pieces: list[Piece],
    layout: FleetLayout,
    log: EventLog | None = None,
    attributes: Attributes | None = None,
) -> Histories:
    """As many as one partition holds."""
    dated = next(piece.survey.dated for piece in pieces if piece.units)
    layout = with_tags(layout, pieces)
    rules = Rules(pieces[0].part.folder, layout, dated, log, attributes, training=True, without_flag="failed")
    return next(filter(None, groups_of(pieces, rules, machine_runs(pieces)))).gather().histories


def _pattern_of_files(pieces: list[Piece], layout: FleetLayout, mapping: Mapping) -> str | None:
    """Where each file is a unit, whether several are in fact one, or one is several."""
    if layout.unit or layout.pattern or layout.tag or not layout.time or len(pieces) < 2:
        return None
    dated = [piece for piece in pieces if names_a_day(piece.part.path) and not piece.survey.dated]
    if units_overlap(dated, [piece.part.place for piece in dated]):
        mapping.choose("pattern", "{unit}", "files whose names differ in a date alone hold the same ages")
        return "{unit}"
    if not all(piece.units == [piece.part.path.name.split(".")[0]] for piece in pieces):
        return None
    try:
        pattern = pattern_of_pieces(pieces, lambda: _some_lives(pieces, layout))
    except InputError:  # perhaps only for want of the event log
        return None
    if pattern:
        mapping.choose("pattern", pattern, "files whose names start alike carry on from each other")
    return pattern


def _propose_from_head(table: Table, part: Part, study: FleetStudy, mapping: Mapping) -> list[str]:
    """Returns the columns that are left."""
    named = study.columns
    asked = [*(named.settings or ()), *(named.sensors or ()), *filter(None, [study.index.own_column])]
    if has_nasa_names(table, study):
        free = [name for name in NASA_COLUMNS[2:] if name not in (*asked, *named.ignore)]
        settings = [name for name in free if name in NASA_COLUMNS[2:5] and named.settings is None]
        sensors = [name for name in free if name in NASA_COLUMNS[5:] and not named.sensors]
        roles = {"unit": "unit", "time": "cycle", "settings": settings, "sensors": sensors}
        for role, value in roles.items():
            if value and not getattr(named, role):
                mapping.choose(f"columns.{role}", value, "the file has NASA's layout")
        if spare := [name for name in free if name not in (*settings, *sensors)]:
            mapping.choose("columns.ignore", spare, "params list other columns")
            mapping.notices.append(note("unused_columns", f"Columns not used: {', '.join(spare)}."))
        return []
    found = Roles(table, named_in(table, named), mapping)
    for name in [*asked, *named.scope]:
        found.unused = [column for column in found.unused if column not in matching(name, table.columns)]
    propose_roles(found, part, study)
    return found.unused


def _read_all(files: FleetFiles, sorting: Sorting, reader: Reader, first: Table) -> list[Piece]:
    """With the columns that the first rows lack or leave blank, each judged where it is first filled."""
    mapping = sorting.mapping

    def read() -> list[Piece]:
        parts = files.parts("train", sorting.layout.pattern, sorting.layout.time is None)[0]
        pieces, sorting.layout = reader.read(parts, sorting.layout)
        return pieces

    pieces = read()
    if pattern := _pattern_of_files(pieces, sorting.layout, mapping):
        sorting.layout = replace(sorting.layout, pattern=pattern)
        pieces = read()
    read_by = sorting.layout
    for piece, names in first_filled(pieces):
        sorting.add_columns(piece.table(read_by), names)
    pieces = read()
    state = sorting.layout.failed
    # A `status` that marks no failure says that all still run, and a `state` only what they were doing.
    is_guess = state in first.columns and not (sorting.study.columns.failed or matching("status", [state]))
    if (
        state
        and is_guess
        and all(piece.survey.failures == 0 for piece in pieces)
        and holds_modes(first, state)
    ):
        sorting.layout = replace(sorting.layout, failed=None)
        sorting.leave_out(state, "marks no failure")
        pieces = read()
    if tag := sorting.layout.tag:
        sorting.add_tags(levels_of(pieces, tag))
        for name in dict.fromkeys(name for piece in pieces for name in piece.survey.text_tags):
            sorting.leave_out(name, "holds no numbers", "Tag")
    return pieces


def _propose_for_service(table: Table, sorting: Sorting) -> None:
    """The units in service may have a flag that the training data had no need of, and other columns."""
    layout = sorting.layout
    roles = (
        layout.unit,
        layout.time,
        layout.failed,
        layout.date,
        layout.time_of_day,
        layout.tag,
        layout.value,
    )
    known = [*filter(None, roles), *layout.scope, *layout.numbers, *layout.texts, *layout.left_out]
    if not all(
        matching(plain_name(name), table.columns) for name in filter(None, (layout.unit, layout.time))
    ):
        return  # it has other names for these, which reading it will find
    new = [
        column for column in table.columns if not any(matching(plain_name(name), [column]) for name in known)
    ]
    if not layout.failed and (flag := service_flag(table, new)):
        sorting.layout = replace(layout, failed=flag)
        new.remove(flag)
    dates = [column for name in DATE_NAMES for column in matching(name, new) if table.is_dates(column)]
    if (
        dates
        and layout.time
        and not (layout.date or table.is_dates(matching(plain_name(layout.time), table.columns)[0]))
    ):
        sorting.mapping.choose("columns.date", dates[0], "it holds the dates of the units in service")
        new.remove(dates[0])
    for column in new:
        sorting.leave_out(column, "is not in the training data")


def _choose_readings(stated: FleetLayout, sorting: Sorting, attributes: list[str], first: Table) -> None:
    """Write down what the layout has gained beyond the `stated` one."""
    layout = sorting.layout
    mapping = sorting.mapping
    if layout.failed and not stated.failed:
        mapping.choose("columns.failed", layout.failed, "it is named like a flag, and holds flags")
    texts = [name for name in layout.texts if name not in stated.texts]
    settings = [name for name in layout.settings if name not in stated.settings]
    sensors = [name for name in layout.sensors if name not in stated.sensors]
    if sensors:  # with any index of the user's own in its place
        mapping.choose("columns.sensors", layout.sensors, "they hold numbers, and have no other role")
    for key, names, reason in (
        ("scope", [name for name in layout.scope if name not in stated.scope], "unit numbers repeat in it"),
        ("settings", settings + texts + attributes, "they are named like conditions, or sort the units"),
        ("categories", [name for name in texts if not is_text(first, name)], "they hold names"),
        ("ignore", [name for name in layout.left_out if name not in stated.left_out], "they fit no role"),
    ):
        if names:
            mapping.choose(f"columns.{key}", names, reason)


def _propose_fate(pieces: list[Piece], layout: FleetLayout, mapping: Mapping) -> None:
    """Units without a flag ran to failure, unless the flags of others show that they need not have."""
    unflagged = own_parts(pieces, [piece.survey.failures is None for piece in pieces])
    if unflagged and not any(piece.survey.failures for piece in pieces):
        mapping.choose("without_flag", "failed", "nothing says that a training unit is still running")
        if any(piece.survey.failures is not None for piece in pieces):
            text = f"The flag {layout.failed!r} is not in {listed(unflagged)}, whose units count as failed."
            mapping.notices.append(warning("unflagged_parts", text))


def follow_screening(mapping: Mapping, read: list[str], screened: Histories) -> None:
    """Write down what training makes of the sensors that were `read`, as it screens no listed ones."""
    gone = [name for name in read if name not in screened.sensor_names]
    mapping.withdraw("columns.sensors", gone)
    if constants := [name for name in gone if name in screened.setting_names]:
        mapping.choose("columns.settings", constants, "they never change within a unit")
    if clocks := [name for name in gone if name not in screened.setting_names]:
        mapping.choose("columns.ignore", clocks, "they count time, or give the answer away")
