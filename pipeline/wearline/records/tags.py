"""A historian's long rows, with a tag and a value each, turned into a row for each scan."""

import re
from dataclasses import replace

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.names import matching
from wearline.health.histories import Histories
from wearline.health.normaliser import carry_forward
from wearline.records.layout import FleetLayout, relabelled
from wearline.records.patterns import split_name
from wearline.records.rows import FAILED, TIME, VALUES, Rows
from wearline.tables import Table
from wearline.tables.numbers import NO_READING

_SLOW = 1.5  # a tag that is read so many times less often than the scans holds its value between readings


def without_text_tags(table: Table, tag: str, value: str, left_out: list[str]) -> tuple[Table, list[str]]:
    """Without the tags that are left out or hold only words, and the names of the latter."""
    field = table[value]
    codes, tags = table.labels(tag)
    numbers = field.matches(r"[-+−(<>]? ?[.,]?\d.*")
    words = field.matches(r".*[^\W\d_].*") & ~numbers & ~field.matches(NO_READING)
    is_text = (np.bincount(codes, words) > 0) & (np.bincount(codes, numbers) == 0)
    ignored = np.isin(tags, [each for name in left_out for each in matching(name, tags)])
    if not (is_text | ignored).any():
        return table, []
    kept = Table(table.path, field.table.select(~(is_text | ignored)[codes]), field.options)
    return kept, [tags[at] for at in np.flatnonzero(is_text & ~ignored)]


def split_tags(table: Table, column: str, pattern: str) -> tuple[Ints, list[tuple[str, str | None]]]:
    """Each row's code, and each tag's unit and sensor."""
    codes, tags = table.labels(column)
    split = [split_name(pattern, tag) for tag in tags]
    odd = np.array([each is None for each in split])[codes]
    table.refuse(odd, column, f"the tag does not fit {pattern!r}", "Correct `pattern`, or ignore the tag")
    return codes, [each for each in split if each]


def tag_labels(
    table: Table, column: str, owner: Ints, machines: list[str], pattern: str | None
) -> tuple[Ints, list[str]]:
    """Each row's code, and the tags without their machine's name: `P101.Vibration` is `Vibration`."""
    if pattern and "{sensor}" in pattern:
        codes, split = split_tags(table, column, pattern)
        return relabelled(codes, [str(sensor) for _, sensor in split])
    codes, tags = table.labels(column)
    pairs, codes = np.unique(owner * len(tags) + codes, return_inverse=True)
    names = []
    for machine, tag in (divmod(pair, len(tags)) for pair in pairs.tolist()):
        own = re.escape(machines[machine].rpartition("/")[2])
        names.append(re.sub(rf"^{own}[\W_]+(?=[^\W\d_])", "", tags[tag]))
    return relabelled(codes, names)


def widen(rows: Rows, layout: FleetLayout, levels: list[str]) -> Rows:
    """A row for each scan, at the time of its first reading. `rows` are in order of machine, tag and time."""
    *columns, tag_field, value_field = rows.names
    columns = [name for name in columns if name not in layout.tags]
    place = np.full(len(levels), -1)
    for at, name in enumerate(layout.tags):
        place[[levels.index(level) for level in matching(name, levels)[:1]]] = at
    rows = rows.take(np.flatnonzero(place[rows[tag_field].astype(int)] >= 0))
    tag = place[rows[tag_field].astype(int)]
    time = rows.fields[TIME]
    scan = np.empty(len(time), np.int64)
    count = 0
    present, starts = np.unique(rows.owner, return_index=True)
    for start, stop in zip(starts, [*starts[1:], len(time)], strict=False):
        scan[start:stop] = count + _scans(time[start:stop], tag[start:stop])
        count = scan[start:stop].max() + 1
    order = np.lexsort((time, scan))
    first = np.searchsorted(scan[order], np.arange(count))
    wide = rows.take(order[first])
    values = np.full((len(layout.tags), count), np.nan)
    values[tag, scan] = rows[value_field]
    for at in (FAILED, *range(VALUES, len(rows.fields) - 2)):  # what any of the scan's rows says
        wide.fields[at] = np.fmax.reduceat(rows.fields[at, order], first) if count else []
    wide = replace(
        wide,
        machines=[rows.machines[at] for at in present],
        owner=np.searchsorted(present, wide.owner),
        fields=np.vstack([wide.fields[:VALUES], wide.pick(columns).T, values]),
        names=[*columns, *layout.tags],
    )
    for name in layout.settings:  # a setting holds until it is next read
        wide[name][:] = carry_forward(wide[name][:, None], np.r_[0, np.diff(wide.owner) == 0])[:, 0]
    return wide


def _scans(time: Floats, tag: Ints) -> Ints:
    """Number one machine's scans in time. Each reading joins the nearest scan of the tags before its own.

    The tags that are read most often come first. A reading that finds no free place starts a scan.
    """
    runs = np.split(np.arange(len(tag)), np.flatnonzero(np.diff(tag)) + 1)
    runs.sort(key=lambda run: (-round(np.log2(len(run))), time[run[0]]))
    anchors = time[runs[0]]
    joined = time.copy()
    # Tags that follow each other round a cycle belong with the one before them, however near the next is.
    spacing = np.median(np.diff(anchors)) if len(anchors) > 1 else np.inf
    for run in runs[1:]:
        lag = time[run] - anchors[(np.searchsorted(anchors, time[run], "right") - 1).clip(0)]
        usual = np.median(lag)
        aim = time[run] - (usual if 0 < usual < 0.8 * spacing and np.std(lag > usual / 2) < 0.3 else 0)
        nearest = np.searchsorted((anchors[1:] + anchors[:-1]) / 2, aim)
        distance = np.abs(aim - anchors[nearest])
        order = np.lexsort((distance, nearest))
        fits = np.zeros(len(run), bool)
        fits[order[np.r_[True, np.diff(nearest[order]) > 0]]] = True
        fits &= (distance <= spacing / 2) | (distance == 0)
        joined[run[fits]] = anchors[nearest[fits]]
        anchors = np.union1d(anchors, joined[run])
    scan = np.searchsorted(anchors, joined)
    start = np.full(len(anchors), np.inf)
    np.minimum.at(start, scan, time)
    return np.unique(start, return_inverse=True)[1][scan]


def hold_slow_tags(histories: Histories) -> Histories:
    """Within each life, a sensor that is seldom read holds its value for up to two of its intervals."""
    row = np.arange(len(histories.time))
    sensors = histories.sensors.copy()
    for values in sensors.T:
        known = np.isfinite(values)
        last = np.maximum.accumulate(row * (known | (histories.position == 0)))
        interval = (histories.counts / np.bincount(histories.owner, known).clip(1))[histories.owner]
        values[:] = np.where((interval > _SLOW) & (row - last <= 2 * interval), values[last], values)
    return replace(histories, sensors=sensors)
