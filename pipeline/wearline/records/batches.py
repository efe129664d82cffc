"""A fleet's history and its units in service side by side, so that two files give what one table would."""

from dataclasses import dataclass, replace

import numpy as np

from wearline.core.arrays import Flags
from wearline.core.names import natural_order
from wearline.health.histories import Histories, concatenate
from wearline.records.cutoff import Records
from wearline.records.gather import Gathered, Group, groups_of, machine_runs, with_life_names


@dataclass(frozen=True)
class Batch:
    """The rows that the two have of one run of machines."""

    history: Group | None
    service: Group | None

    def gather(self) -> tuple[Gathered | None, Gathered | None]:
        """Readings in service count from the last renewals that the history shows."""
        past = self.history.gather() if self.history else None
        service = self.service
        if past and self.history and service and service.rules.dated == self.history.rules.dated:
            service = replace(service, rules=replace(service.rules, renewed=past.renewed))
        return past, service.gather() if service else None


def batches(history: Records | None, service: Records | None) -> list[Batch]:
    runs = machine_runs([piece for each in (history, service) if each for piece in each.pieces])
    sides = (
        groups_of(each.pieces, each.rules, runs) if each else [None] * len(runs)
        for each in (history, service)
    )
    return [Batch(*groups) for groups in zip(*sides, strict=True)]


def merged(*parts: Gathered | None) -> Gathered:
    """All their lives, in order of machine. A life that several have counts once, as far as it is known."""
    first, *others = (part for part in parts if part)
    if not others:
        return first
    histories = concatenate([part.histories for part in (first, *others)])
    machines = histories.machine_names or histories.units
    kept = np.flatnonzero(~_repeated(histories, machines))
    order = np.array(sorted(kept, key=lambda life: natural_order(machines[life])), np.int64)
    return replace(
        first,
        histories=with_life_names(histories.take(order), [machines[life] for life in order]),
        running=np.concatenate([part.running for part in (first, *others)])[order],
        guessed=np.concatenate([part.guessed for part in (first, *others)])[order],
    )


def _repeated(histories: Histories, machines: list[str]) -> Flags:
    """The lives that share a reading with another of their machine's, which goes at least as far."""
    repeated = np.zeros(len(histories), bool)
    lives_of: dict[str, list[int]] = {}
    for life in np.lexsort((-histories.counts, ~histories.failed, -histories.ages)).tolist():
        further = lives_of.setdefault(machines[life], [])
        repeated[life] = any(_share_a_reading(histories, life, other) for other in further)
        further.append(life)
    return repeated


def _share_a_reading(histories: Histories, life: int, other: int) -> bool:
    """At the first and the last age that both have."""
    rows = [np.arange(histories.starts[each], histories.last_rows[each] + 1) for each in (life, other)]
    rows = [own[np.isfinite(histories.sensors[own]).any(axis=1)] for own in rows]
    _, *places = np.intersect1d(histories.time[rows[0]], histories.time[rows[1]], return_indices=True)
    if not len(places[0]):
        return False
    first, second = (histories.sensors[own[at[[0, -1]]]] for own, at in zip(rows, places, strict=True))
    return bool(np.array_equal(first, second, equal_nan=True))
