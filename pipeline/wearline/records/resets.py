"""Find the age counters that start again, as they do when a machine is renewed."""

from dataclasses import replace

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.records.rows import FAILED, TIME, VALUES, Rows

_SHUFFLED = 0.25  # if more of the steps between rows go backwards, the rows' order means nothing
_EVEN = 0.9  # of the usual step, closer than which no two rows of an evenly read history lie
_NEAR_START = 0.1  # of the age reached, within which a counter must start again


def split_at_resets(rows: Rows, date: str | None, by_file_order: bool) -> Rows:
    """With an owner for each count of each machine. The rows follow `date`, or their order in the files."""
    dated = date is not None and bool(np.isfinite(rows[date]).all())
    if not (dated or by_file_order):
        return rows
    order = np.lexsort((rows[date], rows.owner)) if date and dated else np.argsort(rows.owner, kind="stable")
    owner = rows.owner[order]
    time = rows.fields[TIME, order]
    steps = np.diff(time)[np.diff(owner) == 0]
    backwards = np.mean(steps < 0) if len(steps) else 0.0
    if date and dated and backwards > _SHUFFLED:  # the rows of one date are in no order
        order = np.lexsort((rows.fields[TIME], rows[date], rows.owner))
        time = rows.fields[TIME, order]
    elif backwards > 1 - _SHUFFLED:  # the newest row comes first
        order = order[np.lexsort((-np.arange(len(order)), owner))]
        time = rows.fields[TIME, order]
    elif backwards > _SHUFFLED:
        return rows
    new = np.r_[True, np.diff(owner) > 0]
    edges = np.r_[np.flatnonzero(new), len(order)]
    suspects = np.unique(owner[1:][~new[1:] & (time[1:] < time[:-1] / 2)])
    if not dated:  # parts that are each in order, and mark no failure, only interleave
        back_in_file = ~new[1:] & (np.diff(rows.source[order]) == 0) & (np.diff(time) < 0)
        suspects = np.intersect1d(
            suspects, np.r_[owner[1:][back_in_file], rows.owner[rows.fields[FAILED] > 0]]
        )
    for machine in suspects.tolist():
        own = rows.take(order[edges[machine] : edges[machine + 1]])
        if dated or _has_restarted(own):
            new[edges[machine] + _drops(own.fields[TIME])] = True
    split = np.empty_like(rows.owner)
    split[order] = np.cumsum(new) - 1
    return replace(rows, machines=[rows.machines[at] for at in owner[new]], owner=split)


def _drops(time: Floats) -> Ints:
    """The rows where the count falls by half or more, and does not come straight back as after a glitch."""
    drops = np.flatnonzero(time[1:] < time[:-1] / 2) + 1
    after = time[np.minimum(drops + 1, len(time) - 1)]
    return drops[(after <= time[drops - 1]) | (after <= 3 * np.median(np.abs(np.diff(time))))]


def _has_restarted(rows: Rows) -> bool:
    """Whether one machine's rows are several counts, rather than one history repeated or out of order."""
    values = np.nan_to_num(rows.fields[[TIME, *range(VALUES, len(rows.fields))]])
    rows = rows.take(np.sort(np.unique(values, axis=1, return_index=True)[1]))
    time = rows.fields[TIME]
    if len(time) < 3 or not len(drops := _drops(time)):
        return False
    in_one_file = rows.source[drops] == rows.source[drops - 1]
    after_failure = (rows.fields[FAILED, drops - 1] > 0) & (rows.fields[FAILED, drops] == 0)
    # Another file holds another life if it reads the same sensors at the same ages.
    alike = np.isfinite(rows.fields[VALUES:, drops] + rows.fields[VALUES:, drops - 1]).any(axis=0)
    if np.any(after_failure & (in_one_file | (alike & (len(np.unique(time)) < len(time))))):
        return True
    step = np.median(np.abs(np.diff(time)))
    if not np.any(in_one_file & (time[drops] <= np.maximum(_NEAR_START * time[drops - 1], 2.5 * step))):
        return False
    # Stretches of one history fit together when sorted. Counts mingle, or leave a hole between them.
    order = np.argsort(time, kind="stable")
    seams = np.diff(np.searchsorted(drops, order, "right")) != 0
    gaps = np.diff(time[order])
    is_even = gaps.min() > _EVEN * np.quantile(gaps, 0.75)  # rows that were added later fill their own places
    return bool((seams.sum() > 2 * len(drops) and not is_even) or gaps[seams].max() > 10 * step)
