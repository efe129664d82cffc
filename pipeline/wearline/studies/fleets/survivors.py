"""Notice when the units in service, which training leaves out, would move the estimate of life."""

from collections.abc import Iterator

import numpy as np

from wearline.core.notices import Notice, critical, roughly
from wearline.health.lives import Lives
from wearline.rul.age import fit_age

_MATTERS = 0.03  # of the median life
_LEVELS = -np.log([0.75, 0.5, 0.25])  # the cumulative hazards at its quartiles


def left_out_survivors(train: Lives, current: Lives) -> Iterator[Notice]:
    """Failures alone are the units that failed early, so without the survivors lives seem too short."""
    both = Lives(*map(np.concatenate, zip(vars(train).values(), vars(current).values(), strict=True)))
    without, with_them = (
        fit_age(lives, np.ones(len(lives.ages))).remaining(np.zeros(1), _LEVELS)[0] for lives in (train, both)
    )
    # The standard error of a median is about 0.93 of the quartiles' distance, over the root of the count.
    noise = 0.93 * (without[2] - without[0]) / np.sqrt(train.failed.sum())
    if with_them[1] - without[1] > max(_MATTERS * without[1], noise):
        yield critical(
            "survivors_left_out",
            f"The {len(current.ages):,} units in service are left out of training, so the forecasts may be "
            f"too short: with them the median life is {roughly(with_them[1], 3)}, and without them "
            f"{roughly(without[1], 3)}. Set `learn_from_current: true`. If the history already has all units "
            "that started with its failures, set it to false.",
        )
