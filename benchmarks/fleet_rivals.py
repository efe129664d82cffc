"""What a user could write in twenty lines instead of Wearline. Tables are sorted by unit and time."""

import numpy as np
import pandas as pd
from sklearn.ensemble import ExtraTreesRegressor, HistGradientBoostingClassifier

from wearline.life import kaplan_meier

LEVELS = np.array([0.05, 0.5, 0.95])


def columns(table: pd.DataFrame) -> dict[str, list[str]]:
    others = [name for name in table if name not in ("unit", "time", "failed")]
    settings = [name for name in others if name.startswith("set_")]
    return {"settings": settings, "sensors": [name for name in others if name not in settings]}


def time_left(table: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """For each row, the time until its unit's last row, and whether that is a failure."""
    ends = table.groupby("unit")[["time", "failed"]].transform("last")
    return ends["time"] - table["time"], ends["failed"] == 1


def by_age(train: pd.DataFrame, ages: pd.Series) -> np.ndarray:
    """Kaplan–Meier's quantiles of the remaining life; 5 % of its age for a unit older than all."""
    ends, found = train.groupby("unit").last(), []
    for age in ages:
        older = ends[ends["time"] > age]
        if older.empty:
            found.append(np.full(len(LEVELS), 0.05 * age))
        else:
            curve = kaplan_meier(older["time"] - age, older["failed"])
            found.append(curve.times[np.searchsorted(1 - curve.reliability[:-1], LEVELS)])
    return np.array(found)


def by_forest(table: pd.DataFrame, train: pd.Index, rows: pd.Index) -> np.ndarray:
    """A quantile forest on age, mean settings, and each sensor's level and its changes."""
    names, units = columns(table), table.groupby("unit")
    span = max(1, int(units.size().median()) // 40)
    level = units[names["sensors"]].rolling(span, min_periods=1).median().groupby("unit").ffill()
    young = table[names["sensors"]].where(units.cumcount() < span, axis=0)
    parts = [
        table[["time"]],
        units[names["settings"]].expanding().mean(),
        level,
        level - young.groupby(table["unit"]).expanding().median(),
        *(level.groupby("unit").diff(span * steps) for steps in (2, 6)),
    ]
    inputs = np.nan_to_num(np.hstack([part.to_numpy(float) for part in parts]))
    left, failed = time_left(table)
    known = left[train][failed[train]]
    known = known.sample(min(4000, len(known)), random_state=0).sort_values()
    forest = ExtraTreesRegressor(50, min_samples_leaf=5, max_features=0.33, random_state=0)
    leaves = forest.fit(inputs[known.index], np.log(known + 0.05 * known.max())).apply(inputs[known.index])
    found = []
    for reached in forest.apply(inputs[rows]):
        same = leaves == reached
        found.append(np.quantile(known, LEVELS, weights=same @ (1 / same.sum(axis=0)), method="inverted_cdf"))
    return np.array(found)


def by_boosting(table: pd.DataFrame, train: pd.Index, rows: pd.Index, fails: pd.Series) -> np.ndarray:
    """The chance of failing soon, from age, the last readings and their last steps."""
    sensors = columns(table)["sensors"]
    inputs = np.hstack([table[["time", *sensors]], table.groupby("unit")[sensors].diff()])
    boosting = HistGradientBoostingClassifier(
        max_iter=60,
        max_depth=3,
        min_samples_leaf=100,
        l2_regularization=10,
        early_stopping=False,
        random_state=0,
    )
    return boosting.fit(inputs[train], fails[train]).predict_proba(inputs[rows])[:, 1]
