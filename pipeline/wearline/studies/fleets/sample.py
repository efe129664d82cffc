"""The histories that training learns from. `wearline check` describes the very same."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.notices import Notice, note
from wearline.health.histories import Histories, concatenate
from wearline.health.screening import screen_sensors
from wearline.partitions.runner import Runner
from wearline.partitions.store import Catalogue, Partition, partitions, select
from wearline.rul.sampling import choose_units, row_stride, thin


@dataclass(frozen=True)
class Sample:
    histories: Histories
    weights: Floats  # how many units each stands for
    notices: list[Notice]  # on what was left out


def load_sample(
    folder: Path,
    catalogue: Catalogue,
    most: int,
    seed: int,
    screen: bool,
    runner: Runner,
    keep: str | None = None,
) -> Sample:
    """The training units, or a seeded sample. With `screen`, columns that are no sensors go, but `keep`."""
    aged = catalogue.ages > 0
    weights = np.zeros(len(catalogue.units))
    weights[aged] = choose_units(catalogue.failed[aged], catalogue.counts[aged], most, seed)
    chosen = np.flatnonzero(weights)
    files = partitions(folder, catalogue.part.max() + 1, catalogue.setting_names, catalogue.sensor_names)
    extract = partial(_extract, row_stride(catalogue.counts[chosen], most))
    histories = concatenate(runner.map(extract, select(files, catalogue.part, chosen), "Sampling"))
    notices = []
    if not aged.all():
        first = catalogue.units[int(aged.argmin())]
        notices.append(
            note(
                "units_at_age_zero",
                f"Training units left out, as they were read only at age 0: {np.sum(~aged):,}, such as "
                f"{first!r}.",
            )
        )
    if len(histories.time) < catalogue.counts[aged].sum():
        notices.append(
            note(
                "training_sample",
                f"Training used a seeded sample: {len(histories):,} of {len(aged):,} units and "
                f"{len(histories.time):,} of {catalogue.counts.sum():,} rows. Raise `max_training_units` to "
                "use more.",
            )
        )
    asked = keep, catalogue.failure_sensor
    histories, screened = screen_sensors(histories, *asked) if screen else (histories, [])
    return Sample(histories, weights[chosen], notices + screened)


def _extract(stride: int, wanted: tuple[Partition, Ints]) -> Histories:
    return thin(wanted[0].load().take(wanted[1]), stride)
