"""Store a fleet's training lives, partition by partition. Only totals go back to the client."""

from dataclasses import dataclass
from functools import partial
from hashlib import blake2b
from pathlib import Path

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.notices import critical, warning
from wearline.health.histories import Histories, concatenate
from wearline.partitions.runner import Runner
from wearline.partitions.store import Catalogue, join_catalogues, store
from wearline.records.gather import Group
from wearline.records.tally import Tally
from wearline.records.yardstick import edge_levels
from wearline.rul.requirements import trainable
from wearline.studies.fleets.in_service import count_ended

# Nearly always enough to find a live sensor.
_GLIMPSE_UNITS = 40
_GLIMPSE_ROWS = 100
_LEAST_LIVES = 3  # of each kind, to compare them
_SHORTER = 3.0  # standard errors by which lives must be shorter
_LEAST_GAP = 0.25  # of a life; readings that start at a random age miss about half of it
_LEAST_ROWS = 10  # two shorter histories may be alike by chance
_GIVE_STARTS = "Give each unit's install date in `attributes`, or its last renewal in `events`"


@dataclass(frozen=True)
class Stored:
    train: Catalogue
    current: Catalogue | None  # the running lives, if they were wanted
    glimpse: Histories  # a few rows of a few failed lives
    levels: Floats  # each life's `edge_levels`
    guessed: Flags  # the lives of unknown start
    tallies: list[Tally]
    renewed: dict[str, float]  # when each machine's present life began, where its times are no ages


def store_lives(groups: list[Group], out: Path, serving: bool, runner: Runner) -> Stored:
    """Write `out`/train, and if `serving` the running lives into `out`/current.

    Lives of unknown start are left out of training if they prove shorter than those seen from new.
    """
    whole = _store_groups(groups, out, serving, False, runner)
    if not _begin_late(whole.train, whole.guessed):
        if (whole.train.failed & ~whole.guessed).any():
            first = [unit for unit, on in zip(whole.train.units, whole.guessed, strict=True) if on]
            sentence = (
                "{count} lives, such as {units}, have no known start and count from their first reading"
            )
            whole.tallies[0].add(
                warning("unknown_starts", f"{sentence}. {_GIVE_STARTS}"), len(first), *first[:1]
            )
        return whole
    for file in (out / "train").glob("*.parquet"):
        file.unlink()
    return _store_groups(groups, out, serving, True, runner)


def _begin_late(train: Catalogue, guessed: Flags) -> bool:
    first = train.ages[train.failed & guessed]
    later = train.ages[train.failed & ~guessed]
    if min(len(first), len(later)) < _LEAST_LIVES:
        return False
    error = np.sqrt(first.var(ddof=1) / len(first) + later.var(ddof=1) / len(later))
    return bool(later.mean() - first.mean() > max(_SHORTER * error, _LEAST_GAP * later.mean()))


def _store_groups(groups: list[Group], out: Path, serving: bool, known_only: bool, runner: Runner) -> Stored:
    work = partial(_store_group, out, serving, known_only, -(-_GLIMPSE_UNITS // len(groups)))
    stored = runner.map(work, list(enumerate(groups)), "Sorting")
    running = [each.current for each in stored if each.current]
    return Stored(
        join_catalogues([each.train for each in stored if each.train.units], out / "train"),
        join_catalogues(running, out / "current") if running else None,
        concatenate([each.glimpse for each in stored]),
        np.concatenate([each.levels for each in stored]),
        np.concatenate([each.guessed for each in stored]),
        [tally for each in stored for tally in each.tallies],
        {machine: time for each in stored for machine, time in each.renewed.items()},
    )


def _store_group(
    out: Path, serving: bool, known_only: bool, glimpse_units: int, numbered: tuple[int, Group]
) -> Stored:
    number, group = numbered
    gathered = group.gather()
    current = None
    histories = gathered.histories
    guessed = gathered.guessed
    tally = gathered.tally
    _count_copies(histories, tally)
    if serving and gathered.running.any():
        current = store(out / "current", number, gathered.in_service())
    if serving and group.rules.log:
        count_ended(gathered)
    if known_only:
        young = [histories.units[at] for at in np.flatnonzero(guessed & gathered.running & serving)]
        tally.add(
            warning(
                "mid_life_starts",
                "the readings start mid-life, as first lives are far shorter than later ones. So {count} "
                f"lives of unknown start were left out of training. {_GIVE_STARTS}",
            ),
            int(guessed.sum()),
        )
        tally.add(
            warning(
                "older_than_read",
                "{units} have been read only since mid-life, so they are older than their forecasts assume",
            ),
            len(young),
            *young,
        )
        histories = histories.take(np.flatnonzero(~guessed))
        guessed = guessed[~guessed]
    useful = np.flatnonzero(trainable(histories.failed, histories.counts))
    few = histories.take(useful[:: max(1, len(useful) // glimpse_units)])
    back = few.counts[few.owner] - 1 - few.position
    glimpse = few.where(back % np.maximum(few.counts // _GLIMPSE_ROWS, 1)[few.owner] == 0)
    train = store(out / "train", number, histories)
    return Stored(train, current, glimpse, edge_levels(histories), guessed, [tally], gathered.renewed)


def _count_copies(histories: Histories, tally: Tally) -> None:
    """A life that is there twice counts twice, and is validated against itself."""
    sensors = histories.sensors
    rows = (histories.starts, histories.starts + histories.counts // 2, histories.last_rows)
    samples = np.nan_to_num([sensors[each] for each in rows])
    is_varied = (np.diff(samples, axis=0) != 0).any(axis=2).all(axis=0) & (histories.counts >= _LEAST_ROWS)
    seen: dict[bytes, str] = {}
    marks = np.column_stack([histories.counts, histories.ages, *samples])
    _, alike, counts = np.unique(marks, axis=0, return_inverse=True, return_counts=True)
    for at in np.flatnonzero(is_varied & (counts[alike] > 1)):
        unit = histories.units[at]
        own = sensors[histories.starts[at] : histories.last_rows[at] + 1]
        if (first := seen.setdefault(blake2b(own.tobytes()).digest(), unit)) != unit:
            text = "some units have the very same readings: {units}. Remove any that is a copy"
            tally.add(critical("copied_units", text), 1, f"{first} = {unit}")
