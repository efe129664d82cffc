"""Propose how a wear table is laid out, and what its columns mean."""

from collections import Counter

from wearline.core.notices import listed, warning
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.mapping.wear import clocks, headers, names, runs, values
from wearline.mapping.wear.survey import Survey
from wearline.params.wear import WearStudy
from wearline.tables import Table


def propose_sheets(sheets: dict[str, Table], mapping: Mapping) -> None:
    """The sheets that share their headings make one table."""
    headings = {name: frozenset(table.columns) for name, table in sheets.items()}
    usual, count = Counter(headings.values()).most_common(1)[0]
    if count < 2:
        remedy = f"Set `read.sheet` to one of {listed(sheets, 20)}"
        raise next(iter(sheets.values())).error(None, None, "the workbook has several sheets of data", remedy)
    others = [name for name, own in headings.items() if own != usual]
    mapping.choose("sheets", {"not": others} if others else "all", "they have the same headings")
    if others:
        text = f"Sheets not read, as their headings differ from the others': {listed(others, 20)}."
        mapping.notices.append(warning("unused_sheets", text))


def propose(roles: Roles, study: WearStudy, readings: list[str], files: int) -> None:
    """`roles` has taken the columns that params name, among them any `readings`."""
    survey = Survey(roles, study, readings)
    names.find_measure(survey)
    if not readings:
        headers.find_unit_columns(survey)
    names.find_feature_by_limits(survey)
    names.find_unit(survey)
    if not survey.readings:
        headers.find_inspections(survey)
    names.find_feature(survey)
    clocks.find_time(survey)
    if not survey.readings:
        values.find_values(survey)
    runs.find_runs(survey)
    clocks.settle(survey)
    names.settle(survey, files)
    if survey.inspections and not study.inspections:
        headers.state_inspections(survey)
    roles.ignore_rest(
        "The results describe this mix of units; if a column is a load or temperature that speeds up wear, "
        "name it in `stress`. `columns.ignore` sets a column aside."
    )
