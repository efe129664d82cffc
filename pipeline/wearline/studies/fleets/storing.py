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
from wearline.records.batches import Batch, merged
from wearline.records.tally import Tally
from wearline.records.yardstick import edge_levels
from wearline.rul.requirements import trainable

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
    glimpse: Histories  # a few rows of a few failed lives
    levels: Floats  # each life's `edge_levels`
    guessed: Flags  # the lives of unknown start
    machines: list[str]  # each life's
    usage: Floats  # the age that each gained in a day; NaN without dates
    tallies: list[Tally]
    renewed: dict[str, float]  # when each machine's present life began, where its times are no ages
    any_running: bool
    known_only: bool  # whether the lives of unknown start were left out


def store_lives(batches: list[Batch], out: Path, runner: Runner) -> Stored:
    """Lives of unknown start are left out if they prove shorter than those seen from new."""
    whole = _store_batches(batches, out, False, runner)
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
    for file in out.glob("*.parquet"):
        file.unlink()
    return _store_batches(batches, out, True, runner)


def _begin_late(train: Catalogue, guessed: Flags) -> bool:
    first = train.ages[train.failed & guessed]
    later = train.ages[train.failed & ~guessed]
    if min(len(first), len(later)) < _LEAST_LIVES:
        return False
    error = np.sqrt(first.var(ddof=1) / len(first) + later.var(ddof=1) / len(later))
    return bool(later.mean() - first.mean() > max(_SHORTER * error, _LEAST_GAP * later.mean()))


def _store_batches(batches: list[Batch], out: Path, known_only: bool, runner: Runner) -> Stored:
    work = partial(_store_batch, out, known_only, -(-_GLIMPSE_UNITS // len(batches)))
    stored = runner.map(work, list(enumerate(batches)), "Sorting")
    return Stored(
        join_catalogues([each.train for each in stored if each.train.units], out),
        concatenate([each.glimpse for each in stored]),
        np.concatenate([each.levels for each in stored]),
        np.concatenate([each.guessed for each in stored]),
        [machine for each in stored for machine in each.machines],
        np.concatenate([each.usage for each in stored]),
        [tally for each in stored for tally in each.tallies],
        {machine: time for each in stored for machine, time in each.renewed.items()},
        any(each.any_running for each in stored),
        known_only,
    )


def _store_batch(out: Path, known_only: bool, glimpse_units: int, numbered: tuple[int, Batch]) -> Stored:
    number, batch = numbered
    past, present = batch.gather()
    gathered = merged(past, present)
    histories = gathered.histories
    guessed = gathered.guessed
    _count_copies(histories, gathered.tally)
    if known_only:
        text = (
            "the readings start mid-life, as first lives are far shorter than later ones. So {count} lives "
            f"of unknown start were left out of training. {_GIVE_STARTS}"
        )
        gathered.tally.add(warning("mid_life_starts", text), int(guessed.sum()))
        histories = histories.take(np.flatnonzero(~guessed))
        guessed = guessed[~guessed]
    useful = np.flatnonzero(trainable(histories.failed, histories.counts))
    few = histories.take(useful[:: max(1, len(useful) // glimpse_units)])
    back = few.counts[few.owner] - 1 - few.position
    return Stored(
        store(out, number, histories),
        few.where(back % np.maximum(few.counts // _GLIMPSE_ROWS, 1)[few.owner] == 0),
        edge_levels(histories),
        guessed,
        histories.machine_names or histories.units,
        histories.pace.usage,
        [each.tally for each in (past, present) if each],
        past.renewed if past else {},
        bool(gathered.running.any()),
        known_only,
    )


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
