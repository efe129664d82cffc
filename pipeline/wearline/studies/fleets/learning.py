"""The lives that a model learns from: all that was known on one day."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wearline.core.calendar import date_text
from wearline.core.errors import InputError
from wearline.partitions.runner import Runner
from wearline.partitions.store import Catalogue
from wearline.records.batches import batches
from wearline.records.cutoff import Records
from wearline.records.gather import machines_in
from wearline.records.stated import with_levels
from wearline.records.yardstick import Yardstick
from wearline.studies.fleets.doubts import refuse_reversed_flag
from wearline.studies.fleets.stored_settings import Description, Roster
from wearline.studies.fleets.storing import Stored, store_lives


@dataclass(frozen=True)
class Learnt:
    description: Description
    train: Catalogue
    roster: Roster
    stored: Stored


def store_training(
    history: Records, survivors: Records | None, until: float | None, out: Path, runner: Runner
) -> Learnt:
    """Write the partitions into `out`. Nothing after the day `until` has any effect on them."""
    history = history.until(until)
    survivors = survivors and survivors.until(until)
    pieces = history.pieces + (survivors.pieces if survivors else [])
    if not machines_in(pieces):
        cause = f"no reading is dated {date_text(until or 0)} or earlier"
        raise InputError(cause, "Correct `trained_until` or `as_of`")
    rules = history.rules
    layout = with_levels(rules.layout, pieces, rules.attributes)
    both = batches(history.with_levels_of(layout), survivors and survivors.with_levels_of(layout))
    stored = store_lives(both, out.resolve(), runner)
    train = stored.train
    refuse_reversed_flag(stored.tallies, train, layout)
    yardstick = Yardstick.of(stored.levels[train.failed], train.ages[train.failed])
    typical = train.lives.typical if train.failed.any() else np.inf
    short = train.failed & (train.ages < typical / 2)
    yardstick.count_worn_starts(stored.levels, train.units, stored.guessed, stored.tallies[0], short)
    if rules.without_flag == "failed" and not (layout.failed or rules.tells_failures):
        ends = np.where(train.failed[:, None, None], stored.levels, np.nan)
        yardstick.count_sound_ends(ends, train.units, stored.tallies[0])
    attributes = rules.attributes
    if attributes and until is not None:  # so that a machine that is added later changes no stored file
        attributes = attributes.of(machines_in(pieces))
    usage = stored.usage[np.isfinite(stored.usage)]
    description = Description(layout, rules.dated, rules.log, attributes, yardstick, stored.renewed)
    failures = Counter(np.array(stored.machines)[train.failed].tolist())
    return Learnt(
        replace(description, usage=float(np.median(usage)) if len(usage) else None, typical_life=typical),
        replace(train, failure_sensor=layout.threshold.sensor if layout.threshold else None),
        Roster({machine: failures[machine] for machine in stored.machines}, int(train.counts.sum())),
        stored,
    )
