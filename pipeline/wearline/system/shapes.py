"""Hold every stated Weibull shape against the failure ages, and do without one that they contradict."""

from collections.abc import Sequence
from dataclasses import replace

from wearline.core.notices import Notice, critical
from wearline.system.modes import Mode
from wearline.system.stage_tests import StageTests
from wearline.system.timed_tests import TimedTests

FALSE_ALARMS = 0.01  # for each side, over all the shapes of an assessment together


def hold_shapes(modes: Sequence[Mode], stages: Sequence[StageTests]) -> tuple[list[Mode], list[StageTests]]:
    """Tests that contradict their shape count as pass/fail trials of one mission.

    If most are too short for that, they count at the least favourable shape that their ages allow. A shape
    is held once, so what this returns passes through it unchanged.
    """
    records = [mode.timed for mode in modes] + [stage.timed for stage in stages]
    unheld = [timed for timed in records if timed and timed.agreement is None]
    distinct = {repr(timed) for timed in unheld if timed.tells_of_shape}  # like parts share one
    level = FALSE_ALARMS / max(len(distinct), 1)
    return [_held_mode(mode, level) for mode in modes], [_held_stage(stage, level) for stage in stages]


def shape_conflict(subject: str, timed: TimedTests, as_trials: bool) -> Notice:
    """What to tell of tests that contradict their shape."""
    instead = "at the least favourable shape that their ages allow"
    if as_trials:
        instead = "as pass/fail trials of one mission"
    advice = (
        "Look for a cause of early failures" if timed.conflict == "early" else "Look for a cause of wear-out"
    )
    gist = f"the failure ages contradict the shape, so the tests count {instead}."
    chance = max(timed.agreement or 0.0, 1e-99)
    text = (
        f"{subject}: the failures came too {timed.conflict} for a shape of {timed.shape:g}, which gives such "
        f"ages a chance of {chance:.1g}. So the tests count {instead}. {advice}, or correct the shape."
    )
    return critical("shape_contradicted", gist).about(subject, text)


def _held(timed: TimedTests, level: float) -> TimedTests:
    early, late = timed.tails(timed.shape)
    side = "early" if early < late else "late"
    return replace(timed, agreement=min(early, late), conflict=side if min(early, late) < level else None)


def _held_mode(mode: Mode, level: float) -> Mode:
    if mode.timed is None or mode.timed.agreement is not None:
        return mode
    timed = _held(mode.timed, level)
    if not timed.conflict:
        return replace(mode, timed=timed)
    if trials := timed.as_trials():
        counted = Mode.from_trials(mode.name, *trials).multiplied(mode.multiple)
        return replace(counted, source=mode.source, timed=timed)
    return replace(mode.at_shape(timed.least_favourable_shape(level)), timed=timed)


def _held_stage(stage: StageTests, level: float) -> StageTests:
    if stage.timed is None or stage.timed.agreement is not None:
        return stage
    timed = _held(stage.timed, level)
    if not timed.conflict:
        return replace(stage, timed=timed)
    if trials := timed.as_trials():
        return replace(StageTests.of_trials(stage.name, *trials), timed=timed)
    return replace(stage.at_shape(timed.least_favourable_shape(level)), timed=timed)
