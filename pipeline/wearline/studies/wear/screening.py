"""Screen a feature's readings, and say what was found."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wearline.core.arrays import Floats
from wearline.core.notices import Notice, listed, warning
from wearline.params.wear import WearStudy
from wearline.tables import Table
from wearline.wear import Feature
from wearline.wear.readings import only
from wearline.wear.screening import renewals, routine_renewals, spikes

_KEEP = "To keep them, set `screen: [renewals]`."
_OWN_NAME = "If the part was renewed then, number its runs in a column, and name that in `columns.life`."


def screened(table: Table, study: WearStudy, feature: Feature) -> Feature:
    """Without spikes, and with the times at which parts were renewed."""
    stated = feature.renewed_at
    if "renewals" in study.screen and stated is None and (since := routine_renewals(feature)).any():
        order = np.lexsort((feature.times, since, feature.units))
        feature = only(replace(feature, renewed_at=since), order)
    if "spikes" in study.screen and (found := spikes(feature)).any():
        text = (
            f"{found.sum()} of {len(found)} readings are spikes, far from their neighbours, "
            f"and are left out ({_listed(feature.units[found], feature.times[found])}). {_KEEP}"
        )
        table.notices.append(
            warning("spikes_left_out", text, f"spikes are left out. {_KEEP}").about(feature.name)
        )
        feature = only(feature, ~found)
    if "renewals" not in study.screen:
        return feature
    since, partial = renewals(feature)
    if partial.any():
        finding = "the reading recovers sharply, but not to new, and counts as one life"
        where = _listed(feature.units[partial], feature.times[partial])
        table.notices.append(_found("partial_recovery", finding, where, _OWN_NAME).about(feature.name))
    opening = (np.diff(since, prepend=0) != 0) & ~np.isin(since, 0 if stated is None else [0, *stated])
    if not opening.any():
        return feature
    finding = "the reading falls back to about new, so the part is taken as renewed and starts a new life"
    remedy = "If it was not, correct the reading, or set `screen: [spikes]`."
    where = _listed(feature.units[opening], since[opening])
    table.notices.append(_found("part_renewed", finding, where, remedy).about(feature.name))
    return replace(feature, renewed_at=since)


def note_restarts(table: Table, cells: pd.DataFrame, name: str) -> None:
    """Ask about units whose age starts again, in a table that is otherwise in order of time."""
    steps = cells.groupby(["unit", "renewed_at"])["time"].diff()
    back = (steps < 0) & (cells["time"] < -steps)
    if back.any() and (steps > 0).sum() >= 4 * (steps < 0).sum():
        where = _listed(cells["unit"][back].to_numpy(), cells["time"][back].to_numpy())
        text = f"the age starts again ({where}), yet the rows count as one life. {_OWN_NAME}"
        gist = f"the age starts again, yet the rows count as one life. {_OWN_NAME}"
        table.notices.append(warning("age_restarts", text, gist).about(name))


def _found(code: str, finding: str, where: str, remedy: str) -> Notice:
    return warning(code, f"{finding} ({where}). {remedy}", f"{finding}. {remedy}")


def _listed(units: np.ndarray, times: Floats) -> str:
    return listed((f"{unit} at {time:.4g}" for unit, time in zip(units, times, strict=True)), 10, str)
