"""Find the overhauls in a wear table: a number for each run, as found and as left, or a second clock."""

import re

import numpy as np
import pandas as pd

from wearline.core.names import plain_name, words
from wearline.mapping.wear.clocks import METER, are_intervals, find_installed
from wearline.mapping.wear.headers import AFTER, BEFORE
from wearline.mapping.wear.survey import Survey, distinct_share, toward
from wearline.params.wear import condition_of
from wearline.tables.times import stated_unit

_OVERHAUL = "overhauls?|o_?h|rebuild|renewal|replacement|repair"
_SINCE_OVERHAUL = re.compile(rf"since_(last_)?({_OVERHAUL})|^[tc]s(o|oh|r)$")
_SOME = 0.25  # of the runs, which must open less worn than the one before for the part to be new
_FALLS = 0.15  # of the runs, which end at an earlier time than the one before if the clock starts again
_NEAR_START = 0.2  # of the age reached, within which a clock starts again
_ROUNDING = 0.02  # of a run's length, by which two clocks may disagree
_ENOUGH_RUNS = 5  # which do not each outlast the one before by chance


def find_runs(survey: Survey) -> None:
    roles = survey.roles
    find_installed(survey)
    if "unit" not in roles.found and not survey.has_unit_columns:
        return
    if "time" in roles.found and not {"run_time", "installed"} & set(roles.found):
        _find_run_time(survey)
    if "time" in roles.found and not survey.inspections:
        _find_condition(survey)
    if "life" not in roles.found and survey.study.columns.life != "row":
        _find_life(survey)
    if "time" in roles.found and not ({"run_time", "installed"} & set(roles.found) or survey.study.time_is):
        _find_count(survey)


def _readings(survey: Survey, **columns: np.ndarray) -> pd.DataFrame:
    """One feature's rows, with `wear` as a reading that rises toward the limit."""
    found = survey.roles.found
    column = survey.readings[0]
    times = survey.numbers(found["time"]) if "time" in found else 0.0
    rows = pd.DataFrame({"part": survey.parts(), "time": times, "wear": survey.numbers(column), **columns})
    if "feature" in found:
        features = survey.codes(found["feature"])
        rows = rows[features == features[0]]
        column = survey.table.texts(found["feature"], allow_missing=True)[0]
    rows = rows.dropna(subset=["time", "wear"])
    earliest = rows["time"] == rows.groupby("part")["time"].transform("min")
    side = toward(survey.limits(column)) or np.sign(rows["wear"].mean() - rows["wear"][earliest].mean())
    return rows.assign(wear=side * rows["wear"])


def _is_renewed(rows: pd.DataFrame) -> bool:
    """Whether runs, by the column `run`, open less worn than the one before was half way through."""
    runs = rows.groupby(["part", "run"])["wear"].agg(["min", "max"])
    before = ((runs["min"] + runs["max"]) / 2).groupby("part").shift()
    return bool((runs["min"] < before)[before.notna()].mean() >= _SOME)


def _says_since_overhaul(column: str) -> bool:
    return _SINCE_OVERHAUL.search(plain_name(column)) is not None


def _find_run_time(survey: Survey) -> None:
    """Of two clocks, one is the time since overhaul if it keeps pace with the other but for fresh starts."""
    roles = survey.roles
    time = roles.found["time"]
    is_free = not survey.study.columns.time
    for other in filter(survey.numeric().__contains__, roles.named_like("time")):
        units = {stated_unit(survey.table[column]) for column in (time, other)}
        for total, since in [(time, other), (other, time)][: 1 + is_free]:
            if (
                len(units - {None}) < 2
                and not survey.table.is_dates(time)
                and _restarts(survey, total, since)
            ):
                if total != time:
                    _forget_time(survey)
                    roles.choose("time", total, "it goes on through the overhauls")
                roles.choose("run_time", since, f"it keeps pace with {total!r} between overhauls")
                return


def _forget_time(survey: Survey) -> None:
    roles = survey.roles
    roles.unused.append(roles.found.pop("time"))
    roles.mapping.choices = [choice for choice in roles.mapping.choices if choice.key != "columns.time"]


def _restarts(survey: Survey, total: str, since: str) -> bool:
    ran = survey.numbers(since)
    began = survey.numbers(total) - ran
    slack = _ROUNDING * np.fmax.reduce(ran)
    rows = _readings(survey, began=began, total=began + ran).sort_values(["part", "total", "began"])
    before = rows.groupby("part")[["began", "total"]].shift()
    is_fresh = rows["began"] - before["began"] > slack
    is_steady = before["began"].isna() | ((rows["began"] - before["began"]).abs() <= slack)
    if not (np.all(began >= -slack) and (is_steady | (rows["began"] >= before["total"] - slack)).all()):
        return False
    return _says_since_overhaul(since) or (is_fresh.any() and _is_renewed(rows.assign(run=is_fresh.cumsum())))


def _find_condition(survey: Survey) -> None:
    """By its words, or else by two values that take turns, of which one marks parts that read as new."""
    roles = survey.roles
    for column in [roles.found["condition"]] if "condition" in roles.found else survey.texts():
        names = [name for name in survey.table.labels(column, allow_missing=True)[1] if name]
        known = {name: condition_of(name) for name in names}
        if {"found", "left"} <= set(known.values()):
            meanings = {name: "other" for name, meaning in known.items() if not meaning}
        elif len(names) == 2 and (left := _new_parts(survey, column, names)):
            meanings = {name: "left" if name == left else "found" for name in names}
        else:
            continue
        if "condition" not in roles.found:
            roles.choose("condition", column, "it tells readings as found from those as left")
        if meanings := {name: own for name, own in meanings.items() if name not in survey.study.conditions}:
            survey.choose("conditions", meanings, "the readings suggest")
        return


def _new_parts(survey: Survey, column: str, names: list[str]) -> str | None:
    """The one of two values that marks new parts. Two sides of a part would be read at the same times."""
    rows = _readings(survey, name=np.array(survey.table.texts(column, allow_missing=True)))
    wear = rows.groupby("name")["wear"]
    if set(wear.groups) != set(names):
        return None
    left, found = wear.median().sort_values().index
    is_left = rows["name"] == left
    earliest = rows["time"] == rows.groupby("part")["time"].transform("min")
    has_words = all(BEFORE.search(name) or AFTER.search(name) for name in names)
    is_apart = wear.quantile(0.8)[left] < wear.quantile(0.2)[found]
    turns = [
        (is_left[order].astype(int).groupby(rows["part"]).diff().dropna())
        for order in (rows.index, rows.assign(left=is_left).sort_values(["time", "left"]).index)
    ]
    takes_turns = any((steps > 0).any() and steps.abs().mean() > 0.8 for steps in turns)
    return str(left) if is_apart and takes_turns and (has_words or is_left[earliest].mean() > 0.8) else None


def _find_life(survey: Survey) -> None:
    roles = survey.roles
    table = survey.table
    is_row_a_run = any(own.time == 0 for own in survey.inspections.values()) and survey.has_histories
    has_overhauls = "condition" in roles.found or any(own.condition for own in survey.inspections.values())

    def fits(column: str) -> bool:
        lives = survey.codes(column)
        is_label = not (stated_unit(table[column]) or table.is_dates(column)) and "" not in table.texts(
            column, True
        )
        if not is_label or distinct_share(survey.parts(), lives) == distinct_share(survey.parts()):
            return False
        rows = _readings(survey, run=lives)
        if is_row_a_run:
            return _openings_differ(survey)
        if any(re.fullmatch(_OVERHAUL, word) for word in words(column)):
            return has_overhauls or _is_renewed(rows)
        # A run or a visit may as well be a reading's own number.
        is_long = distinct_share(survey.parts(), lives) < 0.75
        return _falls(rows).mean() >= _FALLS or (is_long and not has_overhauls and _is_renewed(rows))

    is_timed = bool({"run_time", "installed"} & set(roles.found))
    if not roles.find("life", fits) and is_row_a_run and not is_timed and _openings_differ(survey):
        survey.choose("columns.life", "row", "each row of a unit has a start and a running time of its own")


def _openings_differ(survey: Survey) -> bool:
    """Rows that repeat one first reading are one life, and rows of one time are repeated measurements."""
    opening = next(column for column, own in survey.inspections.items() if own.time == 0)
    time = survey.roles.found.get("time")
    is_repeat = not (time and survey.varies(time)) and not survey.roles.named_like("life")
    return opening in survey.table.columns and survey.varies(opening) and not is_repeat


def _falls(rows: pd.DataFrame) -> pd.Series:
    """For each run after a unit's first, whether it ends no later than the one before."""
    ends = rows[rows["time"] > 0].groupby(["part", "run"])["time"].max()
    return ends.groupby("part").diff().dropna() <= 0


def _find_count(survey: Survey) -> None:
    """Whether the time goes on through the overhauls, or starts again at each."""
    roles = survey.roles
    time = roles.found["time"]
    has_rows = roles.mapping.applied(survey.study).columns.life == "row"
    if survey.table.is_dates(time) or are_intervals(survey):
        return
    if "life" not in roles.found and not has_rows:
        _find_restarts(survey, time)
        return
    rows = _readings(
        survey, run=np.arange(len(survey.table)) if has_rows else survey.codes(roles.found["life"])
    )
    if "condition" in roles.found:
        texts = survey.table.texts(roles.found["condition"], allow_missing=True)
        rows = rows[np.array([condition_of(text) != "left" for text in texts])[rows.index]]
    falls = _falls(rows)
    is_newest_first = has_rows and len(falls) >= _ENOUGH_RUNS and falls.all()
    if _says_since_overhaul(time) or (falls.mean() >= _FALLS and not is_newest_first):
        survey.choose("time_is", "run", "the time starts again at each overhaul")
        return
    survey.choose("time_is", "total", "the time rises from each run to the next")
    ends = rows.groupby(["part", "run"])["time"].max()
    is_doubled = (ends / ends.groupby("part").shift()).median() > 1.4  # as a total is, after two runs
    if 0 < len(falls) < _ENOUGH_RUNS and not (is_doubled or METER.search(plain_name(time))):
        text = f"{survey.table.path.name}: {time!r} was taken to go on through the overhauls."
        roles.mapping.ask("time_is", f"{text} Set `time_is: total` if it does, or else `time_is: run`.")


def _find_restarts(survey: Survey, time: str) -> None:
    """Without a number for each run, by the order of the rows."""
    rows = _readings(survey)
    before = rows.groupby("part")["time"].shift()
    falls = rows["time"] < before
    if not 0 < falls.sum() <= 0.7 * before.count():  # more are a table with its newest row first
        return
    is_own = not rows[rows["time"] > 0].duplicated(["part", "time"]).any()
    is_usual = is_own and 2 * rows["part"][falls].nunique() >= rows["part"].nunique()
    if (rows["time"] <= _NEAR_START * before)[falls].all():
        if is_usual or _says_since_overhaul(time) or "condition" in survey.roles.found:
            survey.choose("time_is", "run", "the time starts again from nothing")
    elif _says_since_overhaul(time) and rows["time"].quantile(0.1) > rows["time"].quantile(0.9) / 2:
        survey.choose("columns.life", "row", "each row is the end of a run")
        survey.choose("time_is", "run", "its heading says so")
