"""What training leaves behind for the evaluation, and its doubts about the data."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags
from wearline.health.histories import Histories
from wearline.rul.signals import Signals
from wearline.rul.validation import HeldOut

FEW_FAILURES = 20


@dataclass(frozen=True)
class TrainingRecord:
    held_out: HeldOut
    index: Signals  # the training units' health index
    failed: Flags
    notes: list[str]  # on the sample and its columns
    cautions: list[str]  # on how far the model can be trusted


def cautions(histories: Histories, fleet_failed: Flags, usable: Flags) -> list[str]:
    """`histories` is the training sample; the flags cover every unit of the fleet."""
    found, failures = [], int(np.sum(fleet_failed & usable))
    if not usable.all():
        found.append(
            f"Training units left out for showing no wear: {np.sum(~usable):,}. They have no age, or failed "
            "within a few readings or far earlier than the rest. Kaplan–Meier shows such early failures, but "
            "the forecasts and the path model's curve do not allow for them."
        )
    if failures < FEW_FAILURES:
        found.append(
            f"Only {failures} training units failed, so the intervals are widened and the validation itself "
            f"is rough. A way of failing that those {failures} did not show cannot be forecast. About "
            f"{FEW_FAILURES} failures would narrow the intervals markedly."
        )
    if fleet_failed.mean() < 0.5:
        found.append(
            f"{np.sum(~fleet_failed):,} of the {len(fleet_failed):,} training units have not failed. "
            "Their histories are used, but validation can score only the failed ones, which tend to be "
            "the short-lived; long lives are partly extrapolated."
        )
    if np.median(histories.time[histories.starts] / histories.ages.clip(1e-300)) > 0.5:
        found.append(
            "Most training histories begin in the second half of their last time. Times must be ages since "
            "new: if they are clock or calendar readings, subtract each unit's start."
        )
    return found
