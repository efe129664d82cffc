"""The fleet as it stands: the lives in progress, and those that have lately ended."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from wearline.core.notices import warning
from wearline.health.histories import Histories
from wearline.partitions.runner import Runner
from wearline.partitions.store import Catalogue, join_catalogues, store
from wearline.records.batches import Batch, batches, merged
from wearline.records.cutoff import Records
from wearline.records.gather import Gathered
from wearline.records.tally import Tally
from wearline.records.yardstick import Yardstick, edge_levels

Result = TypeVar("Result")
Work = Callable[[int, Histories], Result]  # on one numbered batch's lives


@dataclass(frozen=True)
class Served(Generic[Result]):
    running: list[Result]
    ended: list[Result]
    tallies: list[Tally]


@dataclass(frozen=True)
class Present:
    """The units in service are those of `service` if there is one, and else those of `history`."""

    history: Records | None
    service: Records | None
    yardstick: Yardstick | None
    since: float = np.inf  # lives that ended after this date are wanted too
    read_from_mid_life: bool = False  # whether lives of unknown start have proved older than they seem

    def serve(
        self, on_running: Work[Result], on_ended: Work[Result] | None, runner: Runner, progress: str
    ) -> Served[Result]:
        """If every life of `service` has ended, each machine's last counts as running."""
        work = partial(
            _serve, replace(self, history=None, service=None), bool(self.service), on_running, on_ended
        )
        parts = runner.map(work, list(enumerate(batches(self.history, self.service))), progress)
        served = Served(
            [result for part in parts for result in part.running],
            [result for part in parts for result in part.ended],
            [tally for part in parts for tally in part.tallies],
        )
        service = self.service
        if served.running or not service or service.rules.last_life_runs or not served.tallies:
            return served
        service = replace(service, rules=replace(service.rules, last_life_runs=True))
        served = replace(self, service=service).serve(on_running, on_ended, runner, progress)
        served.tallies[-1].add(
            warning("all_ended", "every life has ended, but each was forecast as if it ran on")
        )
        return served

    def store(self, out: Path, runner: Runner) -> tuple[Catalogue | None, Catalogue | None, list[Tally]]:
        """Write `out`/current and `out`/ended, and return the catalogue of each that has any life."""
        current = out.resolve() / "current"
        ended = out.resolve() / "ended"
        served = self.serve(partial(store, current), partial(store, ended), runner, "Sorting")
        return (
            join_catalogues(served.running, current) if served.running else None,
            join_catalogues(served.ended, ended) if served.ended else None,
            served.tallies,
        )


def _serve(
    present: Present,
    has_service: bool,
    on_running: Work[Result],
    on_ended: Work[Result] | None,
    numbered: tuple[int, Batch],
) -> Served[Result]:
    number, batch = numbered
    past, service = batch.gather()
    served: Served[Result] = Served([], [], [each.tally for each in (past, service) if each])
    if own := service if has_service else past:
        running = own.in_service()
        guessed = own.guessed[own.running]
        if has_service or (batch.history and batch.history.rules.log):
            _count_ended(own)
        if has_service and present.yardstick:
            present.yardstick.count_worn_starts(edge_levels(running), running.units, guessed, own.tally)
        elif present.read_from_mid_life:
            young = [running.units[at] for at in np.flatnonzero(guessed)]
            text = "{units} have been read only since mid-life, so they are older than their forecasts assume"
            own.tally.add(warning("older_than_read", text), len(young), *young)
        if len(running):
            served.running.append(on_running(number, running))
    if on_ended and np.isfinite(present.since):
        lives = merged(past, service)
        lately = np.flatnonzero(~lives.running & (lives.histories.pace.last_read > present.since))
        if len(lately):
            served.ended.append(on_ended(number, lives.histories.take(lately)))
    return served


def _count_ended(gathered: Gathered) -> None:
    """Name the machines that have no life in progress."""
    names = np.array(gathered.histories.machine_names or gathered.histories.units, object)
    running = set(names[gathered.running])
    ended = [name for name in dict.fromkeys(names) if name not in running]
    text = "{count} units have no reading since their last life ended, so they have no forecast: {units}"
    gathered.tally.add(warning("ended_units", text), len(ended), *ended)
