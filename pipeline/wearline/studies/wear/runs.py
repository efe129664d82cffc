"""Cut each machine's readings into its runs between overhauls, on a clock that goes on through them."""

import numpy as np
import pandas as pd

from wearline.core.notices import listed, warning
from wearline.params.wear import WearStudy, match
from wearline.tables import Table

_PART = ["unit", "feature"]
_RUN = ["unit", "life"]
_ORDER = {"found": 0, "other": 1, "left": 2}  # of the readings at one time
_ROUNDING = 0.05  # of a run's length, by which two clocks may disagree on its start
_OVERLONG = 2.0  # times the longest of the other runs; a first run so long was not recorded from its start
_UNLIKE_NEW = 4.0  # standard deviations of the new parts' readings
_LEAST_NEW = 3  # first builds, to show how a new part reads


def in_runs(table: Table, study: WearStudy, cells: pd.DataFrame) -> pd.DataFrame:
    """The cells with `time` as the machine's total, and `renewed_at` as the time when the part was new."""
    is_stated = "began" in cells or study.columns.life or study.time_is == "run"
    if not (is_stated or (cells["condition"] == "left").any()):
        return cells.assign(renewed_at=0.0)
    cells = cells.copy()
    if "life" not in cells and study.columns.life:  # each row is a run
        cells["life"] = cells.groupby(_PART)["row"].rank(method="dense")
    if "began" in cells:
        return _renewed(cells)
    if _starts_again(table, study, cells):
        return _renewed(_added_up(cells))
    if "life" in cells:
        ends = cells.groupby(_RUN)["time"].max().sort_values(kind="stable")
        cells["began"] = _by_run(cells, ends.groupby("unit").shift(fill_value=0.0))
    return _without_unknown_starts(table, study, _renewed(cells))


def _starts_again(table: Table, study: WearStudy, cells: pd.DataFrame) -> bool:
    """Whether the times count from each overhaul. They must if they fall from one run to the next."""
    if study.time_is == "run" or cells["is_age"].all():
        return True
    timed = cells[~cells["is_age"]]
    if "life" in cells:
        runs = timed.groupby(_RUN).agg(first=("time", "min"), last=("time", "max"), row=("row", "min"))
        rows = runs["row"][runs["first"] < runs["last"].groupby("unit").shift()]
        if study.columns.life == "row":  # rows come in any order
            rows = rows[:0]
    else:
        new = timed[(timed["condition"] == "left") & (timed["time"] == 0)]
        rows = new["row"][new.groupby(_PART)["row"].diff() > 1]
    if len(rows) and study.time_is == "total":
        remedy = "Correct the row, or set `time_is: run` if the times count from each overhaul"
        raise table.error(int(rows.iloc[0]), None, "the time falls from one run to the next", remedy)
    return bool(len(rows))


def _added_up(cells: pd.DataFrame) -> pd.DataFrame:
    """Each run starts when the one before was last read."""
    is_left = cells["condition"] == "left"
    if "life" not in cells:
        before = cells.groupby(_PART)[["time", "condition"]].shift()
        opens = (cells["time"] < before["time"]) | (is_left & (before["condition"] != "left"))
        cells["life"] = opens.groupby([cells[key] for key in _PART]).cumsum()
    lengths = cells["time"].where(~is_left, 0).groupby([cells[key] for key in _RUN]).max()
    began = _by_run(cells, lengths.groupby("unit").cumsum() - lengths)
    # The number may be that of the overhaul that ends a run. Its reading as left then follows that as found.
    follows = (cells["condition"] == "found").groupby([cells[key] for key in [*_RUN, "feature"]]).cummax()
    ages = cells["time"].where(~is_left, follows * _by_run(cells, lengths))
    return cells.assign(time=began + ages, began=began, is_age=False)


def _by_run(cells: pd.DataFrame, values: pd.Series) -> pd.Series:
    return pd.Series(values.reindex(pd.MultiIndex.from_frame(cells[_RUN])).to_numpy(), cells.index)


def _renewed(cells: pd.DataFrame) -> pd.DataFrame:
    """A run starts at a reading as left, or where the rows say that it began."""
    began = cells.get("began", 0.0)
    cells["time"] += began * cells["is_age"]
    cells["start"] = cells["time"].where(cells["condition"] == "left", began)
    cells["order"] = cells["condition"].map(_ORDER)
    cells = cells.sort_values([*_PART, "time", "start", "order"], ignore_index=True)
    parts = [cells[key] for key in _PART]
    start = cells["start"].groupby(parts).cummax()
    earlier_start = start.groupby(parts).shift()
    earlier_age = cells["time"].groupby(parts).shift() - earlier_start
    least = np.maximum(earlier_age / 2, _ROUNDING * (cells["time"] - start))
    opens = earlier_start.isna() | (start - earlier_start > least)
    return cells.assign(renewed_at=start.where(opens & ~_refitted(cells, opens)).ffill())


def _refitted(cells: pd.DataFrame, opens: pd.Series) -> pd.Series:
    """Whether a run opens with the old part, which then reads as it was found and not as new ones do."""
    refitted = pd.Series(False, cells.index)
    for _, own in cells.dropna(subset="value").groupby("feature"):
        found = own.groupby("unit")["value"].shift()
        is_opening = opens[own.index] & (own["time"] == own["start"])
        new = own["value"][is_opening & found.isna()]
        if len(new) < _LEAST_NEW:
            new = own["value"][is_opening]
        if len(new):
            worn = (own["value"] - new.median()).abs()
            scatter = 1.48 * (new - new.median()).abs().median()  # a robust standard deviation
            is_old = ((own["value"] - found).abs() < worn) & (worn > _UNLIKE_NEW * scatter)
            refitted[own.index] = is_opening & is_old
    return refitted


def _without_unknown_starts(table: Table, study: WearStudy, cells: pd.DataFrame) -> pd.DataFrame:
    """Where a machine's record begins in the middle of its life, its first run seems to date from 0."""
    runs = [cells[key] for key in [*_PART, "renewed_at"]]
    ages = cells["time"] - cells["renewed_at"]
    first_age = ages.where(~cells["is_age"]).groupby(runs).transform("min")
    is_first = cells["renewed_at"] == 0
    unknown = is_first & (first_age > _OVERLONG * ages[~is_first].max())
    if (column := match(study.columns.life or "", table.columns)) and table.is_numeric(column):
        numbers = table.numbers(column)[cells["row"]]
        unknown |= is_first & (first_age > 0) & (numbers > 1) & (numbers.min() <= 1)
    if not unknown.any():
        return cells
    text = (
        f"The first recorded run of {listed(cells['unit'][unknown], 10, str)} is left out, as nothing says "
        "when it began. A column of times since overhaul, named in `columns.run_time`, would."
    )
    table.notices.append(warning("run_without_start", text))
    return cells[~unknown]
