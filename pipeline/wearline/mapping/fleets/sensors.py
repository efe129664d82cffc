"""Which of the remaining columns and tags are sensors, which are settings, and which are neither."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from wearline.core.errors import InputError
from wearline.core.names import matching, natural_order, plain_name
from wearline.core.notices import note
from wearline.health.histories import Histories
from wearline.health.screening import tells_the_answer
from wearline.mapping.fleets.flags import FLAG_NAME, fate_question, flag_column, speaks_of_failure
from wearline.mapping.proposal import Mapping
from wearline.params.fleets import FleetStudy
from wearline.records.layout import FleetLayout
from wearline.records.parts import SLICING
from wearline.records.pieces import Piece, is_blank
from wearline.records.stated import level_counts, with_measures
from wearline.tables import Table

MOST_LEVELS = 12  # of a text that is taken for a category unasked
NAME_IT = " To use it, list it in `columns.settings`."
_SETTING = re.compile(r"(op(erational|erating)?_?)?(setting|condition)s?(_.*|\d+)?|op_?\d+|regime")
_MODE = re.compile(r"(^|_)(mode|regime|setting|recipe|duty|load)s?($|_)")  # may change within a unit
_ANSWER = (
    r"rul|ttf|eol|label|target|truth|max_cycles?|remaining(_useful)?(_life)?|life(time)?"
    r"|(cycles|time|hours|days)_(left|(to|until)_fail\w*)"
)
# Texts that are written with hindsight, or about a unit's health, would give the answer away.
_HINDSIGHT = re.compile(
    r"cause|fault|defect|damage|reason|outcome|result|health|condition|stat(e|us)|alarm|severity|quality"
    r"|remark|comment|note|split|^(data_?)?set$"
)


def named_like_answer(name: str) -> bool:
    return re.search(rf"(^|_)({_ANSWER})(\d*$|_)", plain_name(name)) is not None


def gives_away(name: str) -> bool:
    """Whether a column is named like something that is known only with hindsight."""
    return named_like_answer(name) or any(words.search(plain_name(name)) for words in (FLAG_NAME, _HINDSIGHT))


def sorts(counts: Counter[str]) -> bool:
    """Whether a text has a few levels, each of two units on average."""
    return 1 < len(counts) <= min(MOST_LEVELS, counts.total() / 2)


@dataclass
class Sorting:
    """`layout` starts as params state it, and gains each column and tag as it is met."""

    layout: FleetLayout
    study: FleetStudy
    mapping: Mapping
    file: str
    suspects: list[str] = field(default_factory=list)  # sensors for now, until their behaviour is known

    @property
    def has_ends(self) -> bool:
        """Whether anything says which units failed."""
        study = self.study
        return bool(self.layout.failed or study.events or study.failure or study.without_flag)

    def add_columns(self, table: Table, names: list[str]) -> None:
        names = [name for name in names if not any(matching(each, [name]) for each in self.layout.left_out)]
        told = bool(self.study.events or self.study.failure)
        if not self.layout.failed:
            self.layout = replace(self.layout, failed=flag_column(table, names, told))
        # Sorted, so that the order of the columns changes nothing.
        for name in sorted((name for name in names if name != self.layout.failed), key=natural_order):
            if name not in table.partition_columns and table.is_numeric(name):
                self._add_numbers(name, "Column", _may_be_flags(table, name))
            elif not is_blank(table, name):  # else a later part may tell
                self._add_text(table, name)
        self.layout = with_measures(self.layout, table)

    def add_tags(self, found: list[str]) -> None:
        for tag in found:
            if not any(matching(name, [tag]) for name in (*self.layout.settings, *self.layout.sensors)):
                self._add_numbers(tag, "Tag", False)

    def choose_categories(self, pieces: list[Piece], machines: int, has_ends: bool) -> None:
        for name in [
            name for name in self.layout.texts if not matching(name, self.study.columns.settings or [])
        ]:
            counts = level_counts(pieces, name, machines)
            is_steady = counts.total() == machines and "" not in counts
            is_mode = _MODE.search(plain_name(name)) and "" not in counts and len(counts) <= MOST_LEVELS
            if not gives_away(name) and (sorts(counts) if is_steady else is_mode):
                continue
            if not has_ends and len(counts) == 2 and min(counts.values()) < machines:
                self.mapping.ask("without_flag", fate_question(self.file, name))
            if gives_away(name) or len(counts.keys() - {""}) < 2:
                self.leave_out(name, "holds no sensor readings")
            else:
                self.leave_out(name, "is text that does not sort the units into kinds", remedy=NAME_IT)

    def judge_suspects(self, histories: Histories, in_service: list[str] | None, has_ends: bool) -> None:
        """A column is an answer or a flag only if it behaves like one."""
        for name in self.suspects:
            values = histories.sensors[:, histories.sensor_names.index(name)]
            levels = np.unique(values[np.isfinite(values)])
            is_absent = in_service is not None and not matching(name, in_service) and not self.layout.tag
            if named_like_answer(name) and (is_absent or tells_the_answer(histories, name)):
                self.leave_out(name, "looks like the answer")
            elif re.fullmatch(_ANSWER, plain_name(name)):
                self.leave_out(name, "looks like the answer")
                self.mapping.ask(
                    "columns.sensors",
                    f"{self.file}: {name!r} is named like the answer, but does not behave like one. It was "
                    "left out. List it in `columns.sensors` if it is measured, or else in `columns.ignore`.",
                )
            elif len(levels) <= 2 and FLAG_NAME.search(plain_name(name)):
                if not has_ends:
                    raise self._unnamed_flag(name)
                self.leave_out(name, "looks like a flag")
            elif not has_ends and levels.tolist() == [0, 1] and _marks_some_ends(histories, values):
                self.mapping.ask("without_flag", fate_question(self.file, name))

    def leave_out(self, name: str, reason: str, what: str = "Column", remedy: str = "") -> None:
        layout = self.layout
        self.layout = replace(
            layout,
            sensors=[each for each in layout.sensors if each != name],
            texts=[each for each in layout.texts if each != name],
            left_out=[*layout.left_out, name],
        )
        self.mapping.notices.append(
            note("unused_columns", f"{what} {name!r} {reason}, so it was left out.{remedy}")
        )

    def _add_numbers(self, name: str, what: str, may_be_flags: bool) -> None:
        layout = self.layout
        named = self.study.columns
        if named.settings is None and _SETTING.fullmatch(plain_name(name)):
            self.layout = replace(layout, settings=[*layout.settings, name])
        elif not named.sensors:
            self.layout = replace(layout, sensors=[*layout.sensors, name])
            is_watched = layout.threshold and matching(layout.threshold.sensor, [name])
            is_odd = named_like_answer(name) or FLAG_NAME.search(plain_name(name))
            if not is_watched and (is_odd or (may_be_flags and not self.has_ends)):
                self.suspects.append(name)
        elif may_be_flags and FLAG_NAME.search(plain_name(name)) and not self.has_ends:
            raise self._unnamed_flag(name)
        elif not (layout.threshold and matching(layout.threshold.sensor, [name])):
            self.leave_out(name, "is not among `columns.sensors`", what)

    def _add_text(self, table: Table, name: str) -> None:
        is_few = len(table.labels(name, True)[1]) <= MOST_LEVELS and not table.is_dates(name)
        is_flag = FLAG_NAME.search(plain_name(name)) and not plain_name(name).startswith("stat")
        if (
            not self.has_ends
            and (is_flag or (is_few and speaks_of_failure(table, name)))
            and not named_like_answer(name)
        ):
            raise self._unnamed_flag(name)
        if is_few and self.study.columns.settings is None and not SLICING.fullmatch(plain_name(name)):
            self.layout = replace(self.layout, texts=[*self.layout.texts, name])
        else:
            self.leave_out(name, "holds no sensor readings")

    def _unnamed_flag(self, name: str) -> InputError:
        cause = "this looks like a failure flag; without it every unit counts as failed"
        remedy = "Name it in `columns.failed`, or else in `columns.ignore` or `columns.sensors`"
        if self.layout.tag and name not in self.layout.texts:
            remedy = f"Set `failure: {{sensor: {name}, above: 1}}`, or list it in `columns.ignore`"
        return InputError(cause, remedy, column=name)


def _may_be_flags(table: Table, name: str) -> bool:
    try:
        values = table[name].values()
    except InputError:
        return False
    return bool(np.isin(values[np.isfinite(values)], (0, 1)).all())


def _marks_some_ends(histories: Histories, values: np.ndarray) -> bool:
    """Whether the 0s and 1s change at most once in a unit, and split the units by their last rows."""
    changes = np.bincount(histories.owner[1:], (np.abs(np.diff(values)) > 0) & (histories.position[1:] > 0))
    return bool(changes.max() <= 1 and np.nanstd(values[histories.last_rows]) > 0)
