"""What has changed since the last review, by the present model's forecasts of then and now."""

from itertools import compress

import numpy as np

from wearline.core.arrays import Flags
from wearline.core.calendar import MOMENT, date_text
from wearline.results.fleets import Changes
from wearline.studies.fleets.forecasting import Past
from wearline.studies.fleets.schedule import Schedule
from wearline.studies.fleets.table import Outlook

_MOVES = 5
_LEAST_MOVE = 0.01  # of a chance of failing


def changes(outlook: Outlook, schedule: Schedule, past: Past, risk: float) -> Changes:
    lives = past.lives
    before = past.last_review
    days = schedule.horizons[0]
    now = np.full(len(lives.machines), np.nan)
    now[lives.running] = outlook.chances_in_days()[days]
    then = np.full(len(lives.machines), np.nan)
    then[before.life] = schedule.chance_by(
        schedule.last_review + days, before.remaining, before.age, before.pace
    )
    is_silent = schedule.silent(lives.pace, schedule.as_of) & lives.running
    was_silent = np.zeros(len(lives.machines), bool)
    was_silent[before.life] = schedule.silent(before.pace, schedule.last_review)
    has_ended = ~lives.running & (lives.pace.last_read > schedule.last_review + MOMENT)
    moves = np.where(is_silent, 0, np.nan_to_num(np.abs(now - then)))

    def named(chosen: Flags) -> list[str]:
        return list(compress(lives.machines, chosen))

    return {
        "since": date_text(schedule.last_review),
        "horizon_days": days,
        "newly_at_risk": named((now > risk) & ~(then > risk) & ~is_silent),
        "failed": named(has_ended & lives.failed),
        "removed": named(has_ended & ~lives.failed),
        "new": named(lives.running & (lives.pace.first_read > schedule.last_review + MOMENT)),
        "silent": named(is_silent & ~was_silent),
        "largest_moves": [
            {"unit": lives.machines[life], "p_fail_before": then[life], "p_fail": now[life]}
            for life in np.argsort(-moves, kind="stable")[:_MOVES]
            if moves[life] >= _LEAST_MOVE
        ],
    }
