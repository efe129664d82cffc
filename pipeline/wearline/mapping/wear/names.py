"""Find the columns that name a wear table's units and features."""

import numpy as np

from wearline.core.identifiers import Likeness, likeness, names_other
from wearline.core.names import plain_name, words
from wearline.core.notices import warning
from wearline.mapping.unit_column import holds_names, lookalikes, take_unit
from wearline.mapping.wear.survey import Survey, distinct_share, together
from wearline.params.wear import EVERY_FEATURE
from wearline.tables.measures import is_measure
from wearline.tables.times import UNIT_HEADING

_MOST_FEATURES = 1000
_HISTORY = (
    0.5  # distinct times for each row of a unit, above which they make a history; a teardown has two rows
)
_FEW_REPEATS = 0.75  # distinct visits for each row, above which repeats are the exception


def find_measure(survey: Survey) -> None:
    for column in survey.texts():
        if "measure" not in survey.roles.found and UNIT_HEADING.fullmatch(plain_name(column)):
            texts = survey.table.labels(column, allow_missing=True)[1]
            if all(map(is_measure, texts)) and not all(
                len(text) == 1 for text in texts
            ):  # A may be a machine
                survey.roles.choose("measure", column, "it holds units of measure")


def find_feature_by_limits(survey: Survey) -> None:
    wanted = {tuple(words(key)) for key in survey.study.limits if key != EVERY_FEATURE}
    if "feature" in survey.roles.found or not wanted or _in_headers(survey):
        return
    holding = []
    for column in survey.roles.unused:
        names = survey.table.labels(column, allow_missing=True)[1]
        if len(names) <= _MOST_FEATURES and wanted <= {tuple(words(name)) for name in names}:
            holding.append(column)
    if holding:
        first, *rivals = [*survey.roles.candidates("feature", holding.__contains__), *holding]
        survey.roles.choose("feature", first, "it holds the names in `limits`", rivals)


def find_feature(survey: Survey) -> None:
    """A column of text with a telling name, unless it only describes each unit, as its site does."""

    def fits(column: str) -> bool:
        codes = survey.codes(column)
        parts = survey.parts()
        is_attribute = codes.any() and together(parts, codes).max() == together(parts).max()
        is_telling = "unit" in survey.roles.found and (survey.has_histories or survey.inspections)
        return not (survey.table.is_numeric(column) or (is_attribute and is_telling))

    if not _in_headers(survey):
        survey.roles.find("feature", fits)


def _in_headers(survey: Survey) -> bool:
    if survey.inspections:
        return len({each.feature for each in survey.inspections.values()}) > 1
    return bool(survey.readings) and not survey.has_unit_columns and "value" not in survey.roles.found


def find_unit(survey: Survey) -> None:
    """One word of a header is enough if it is the last: `Test piece`, but not `Pump speed`."""
    roles = survey.roles
    if "unit" in roles.found or survey.has_unit_columns:
        return
    usual = roles.roles["unit"].aliases
    of_readings = set(roles.roles["value"].aliases)
    by_word = roles.candidates("unit", lambda column: of_readings.isdisjoint(words(column)))
    exact = [column for column in by_word if plain_name(column) in usual]
    by_last = [column for column in by_word if words(column)[-1] in usual and not names_other(column)]
    found = [*exact, *lookalikes(roles, Likeness.THING), *by_last, *lookalikes(roles)]
    histories = [column for column in found if _makes_histories(survey, column)]
    if found and distinct_share(survey.codes(found[0])) == 1 and histories:
        roles.choose("unit", histories[0], f"{found[0]!r} only numbers the rows, and it gives them histories")
    elif found:
        take_unit(roles, found[0], 2 if distinct_share(survey.codes(found[0])) <= _HISTORY else 1)
    elif texts := [c for c in survey.texts() if not names_other(c) and _makes_histories(survey, c)]:
        most = max(texts, key=lambda column: survey.codes(column).max())
        roles.choose("unit", most, "its names give the rows histories")


def _makes_histories(survey: Survey, column: str) -> bool:
    """Whether several of its names each have rows at several times, and few at any one."""
    roles = survey.roles
    codes = survey.codes(column)
    within = [codes, survey.codes(roles.found["feature"])] if "feature" in roles.found else [codes]
    clocks = [roles.found["time"]] if "time" in roles.found else roles.candidates("time")
    if not (codes.any() and holds_names(survey.table, column)) or distinct_share(*within) > _HISTORY:
        return False
    return any(
        distinct_share(*within, survey.numbers(clock)) > _HISTORY for clock in clocks if clock != column
    )


def settle(survey: Survey, files: int) -> None:
    """Once the other roles are given: the last chance of a unit, and the doubts that remain."""
    roles = survey.roles
    if "unit" not in roles.found and not survey.has_unit_columns:
        _without_unit(survey, files)
    unit = roles.found.get("unit")
    is_usual = unit and (plain_name(unit) in roles.roles["unit"].aliases or likeness(unit) >= Likeness.THING)
    if unit and not (is_usual or survey.study.columns.unit or unit == "sheet"):
        text = f"Column {unit!r} was taken to name the units. `columns.unit` settles it."
        roles.mapping.notices.append(warning("unit_column_assumed", text))
    if "sheet" in roles.unused and "sheet" in survey.table.partition_columns and not survey.study.sheets:
        _require_sheet_per_unit(survey)
    if unit:
        _ask_about_repeats(survey)


def _require_sheet_per_unit(survey: Survey) -> None:
    """Other sheets may be years of one record, or as well designs that must not be pooled."""
    sheets = survey.codes("sheet")
    units = survey.codes(survey.roles.found["unit"]) if "unit" in survey.roles.found else survey.parts()
    if together(sheets, units).max() > sheets.max():
        remedy = "Set `read.sheet` to one of them, or `sheets: all` to read them as one table"
        raise survey.table.error(None, None, "the workbook has several sheets of data", remedy)


def _without_unit(survey: Survey, files: int) -> None:
    roles = survey.roles
    free = roles.unused
    if len(free) == 1 and survey.texts() and not names_other(free[0]) and free != ["sheet"]:
        roles.choose("unit", free[0], "it is the only column left")
    elif survey.inspections:
        return
    elif free and free != ["sheet"]:
        cause = f"none of {', '.join(free)} looks like the unit"
        remedy = "Name it in `columns.unit`; if each row is a unit, list them in `columns.ignore`"
        raise survey.table.error(None, None, cause, remedy)
    elif files > 1:
        cause = "no column names the units, so the rows of the folder's files cannot be told apart"
        raise survey.table.error(None, None, cause, "If each file is a unit, set `columns.unit: file`")


def _ask_about_repeats(survey: Survey) -> None:
    """Readings of a unit at one time are repeats, unless another column tells them apart."""
    roles = survey.roles
    if "duplicates" in survey.study.read.model_fields_set:
        return
    keys: list[np.ndarray] = [
        survey.parts(),
        *(survey.codes(roles.found[key]) for key in ("life", "condition") if key in roles.found),
    ]
    keys += [survey.numbers(roles.found["time"])] if "time" in roles.found else []
    if distinct_share(*keys) > _FEW_REPEATS:
        return
    for column in dict.fromkeys([*survey.texts(), *roles.named_like("feature")]):
        codes = survey.codes(column)
        is_incidental = names_other(column) and column not in roles.named_like(
            "feature"
        )  # as an inspector is
        if not is_incidental and distinct_share(*keys, codes) == 1 and np.bincount(codes).mean() >= 2:
            text = (
                f"{survey.table.path.name}: rows of one unit and time differ in {column!r}, but were taken "
                "as repeated readings of one thing. Name that column in `columns.feature` or `columns.unit`, "
                "or list it in `columns.ignore`."
            )
            roles.mapping.ask("columns.feature", text)
            return
