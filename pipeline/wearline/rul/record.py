"""What training leaves behind for the evaluation, and its doubts about the data."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from wearline.core.arrays import Flags
from wearline.core.notices import Notice, note, warning
from wearline.degradation.mean_variance_model import MeanVarianceModel
from wearline.health.histories import Histories
from wearline.health.lives import Lives
from wearline.rul.held_out import HeldOut
from wearline.rul.requirements import FEW_FAILURES
from wearline.rul.sampling import groups_of
from wearline.rul.signals import Signals


@dataclass(frozen=True)
class TrainingRecord:
    held_out: HeldOut
    index: Signals  # the training units' health index
    failed: Flags
    notices: list[Notice]  # on the sample and its columns
    cautions: list[Notice]  # on how far the model can be trusted
    curve_source: str = "path"  # the member behind the fleet's reliability curve
    curves_left_out: dict[str, str] = field(default_factory=dict)  # why the data cannot give each
    mean_variance: MeanVarianceModel | None = None
    sensors: Signals | None = None  # of some failed units

    @classmethod
    def from_format_2(cls, notes: list[Notice], **fields: Any) -> Self:
        return cls(notices=notes, **fields)


def cautions(lives: Lives, sample: Histories) -> Iterator[Notice]:
    failures = int(lives.failed.sum())
    if failures < FEW_FAILURES:
        yield warning(
            "few_failures",
            f"Only {failures} training units failed, so the intervals are widened and the validation itself "
            f"is rough. A way of failing that those {failures} did not show cannot be forecast. About "
            f"{FEW_FAILURES} failures would narrow the intervals markedly.",
        )
    if lives.failed.mean() < 0.5:
        yield note(
            "mostly_survivors",
            f"{np.sum(~lives.failed):,} of the {len(lives.failed):,} training units have not failed. "
            f"They count as survivors, but no unit was watched beyond age {lives.ages.max():,.6g}, so "
            "longer lives are extrapolated.",
        )
    if np.median(lives.first / lives.ages.clip(1e-300)) > 0.5:
        yield warning(
            "late_histories",
            "Most training histories begin in the second half of their last time. Times must be ages since "
            "new: if they are clock or calendar readings, subtract each unit's start.",
        )
    if groups_of(sample).max() != sample.machines.max():
        yield warning(
            "one_machine",
            "Nearly all failures are of one machine, so cross-validation held out lives, not machines. Its "
            "scores hold for that machine's next life, and may be too good for any other machine.",
        )
