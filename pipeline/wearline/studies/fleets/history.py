"""Read a fleet's history, just as params say."""

from dataclasses import replace

from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.notices import Notice, listed
from wearline.params.fleets import FleetStudy, SideTableKeys
from wearline.records.cutoff import Records
from wearline.records.files import FleetFiles
from wearline.records.gather import machines_in
from wearline.records.layout import FleetLayout
from wearline.records.lives import Rules
from wearline.records.reading import Reader, piece_notices, refuse_unlisted
from wearline.records.stated import settle, stated_layout, with_tags
from wearline.studies.fleets.doubts import require_known_ends, require_listed
from wearline.tables import Table
from wearline.tables.reader import require_named
from wearline.tables.table import no_column


def read_history(files: FleetFiles, study: FleetStudy, reader: Reader) -> tuple[Records, list[Notice]]:
    head = files.head("train", study)[0]
    parts, notices = files.parts("train", study.pattern, study.time_step is not None)
    layout = stated_layout(head, study, pinned=not study.guess)
    if layout.time is None and not study.time_step:
        raise no_column(head, "no column is named as the time", "Set `columns.time`, or `time_step`")
    pieces, layout = reader.read(parts, layout)
    if len(parts) == 1 and files.paths.keys() == {"train"}:  # else another table may have the column
        require_named([head], study.read)
    if layout.date and all(layout.date in piece.survey.absent for piece in pieces):
        _require_in_service(layout.date, "date", files, study, head)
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
    rules = Rules(
        files.paths["train"], layout, dated, log, attributes, training=True, without_flag=study.without_flag
    )
    require_known_ends(pieces, rules)
    return Records(pieces, rules), notices + on_log + on_attributes + piece_notices(parts, pieces, layout)


def _with_flag_elsewhere(
    files: FleetFiles, layout: FleetLayout, study: FleetStudy, head: Table
) -> tuple[FleetLayout, SideTableKeys]:
    """`columns.failed` may name a column of the attributes, or of the units in service alone."""
    flag = str(layout.failed)
    layout = replace(layout, failed=None, service_flag=flag)
    if (table := files.attribute_table()) is not None and matching(flag, table.columns):
        named = study.attribute_columns.model_copy(update={"failed": flag})
        return layout, study.model_copy(update={"attribute_columns": named})
    _require_in_service(flag, "failed", files, study, head)
    return layout, study


def _require_in_service(column: str, role: str, files: FleetFiles, study: FleetStudy, head: Table) -> None:
    """Of a column that the history lacks."""
    if "current" not in files.paths or not matching(column, files.head("current", study)[0].columns):
        head.require(role, column, ())
