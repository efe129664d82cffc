"""Hold the forecasts since `trained_until` against what then happened, and say whether to retrain."""

from collections.abc import Iterator

import numpy as np
from scipy.special import nbdtr

from wearline.core.arrays import Floats
from wearline.core.calendar import MOMENT, date_text
from wearline.core.notices import Notice, counted, critical, roughly
from wearline.results.fleets import PastFailure, TrackRecord
from wearline.rul.landmarks import Landmarks
from wearline.rul.outcomes import coverage
from wearline.studies.fleets.forecasting import Past
from wearline.studies.fleets.replay import Replay
from wearline.studies.fleets.schedule import Schedule

_LEAST_FAILURES = 5  # expected or observed, before a model can be cleared
_POOR_COVERAGE = 0.8  # surely below this, the 90 % intervals no longer hold
_MISCOUNT = 1.5  # failures that are off by a smaller factor call for no retraining
_SURE = 0.999  # no chance counts as higher, so that one long life cannot decide
_BY_CHANCE = 0.005  # the record is read at every review, so a false call must be rare at each


def track_record(
    past: Past,
    replay: Replay,
    schedule: Schedule,
    since: float,
    training_failures: float,
    risk: float,
    seed: int,
) -> TrackRecord:
    lives = past.lives
    left = lives.ages[replay.life] - replay.age
    failed = lives.failed[replay.life]
    watched = left > 0
    failed_units = _failures(past, replay, schedule, since, risk)
    record: TrackRecord = {
        "since": date_text(since),
        "review_every": past.replayed_every,
        "forecasts": len(left),
        "units": len(np.unique(replay.life)),
        "failures": len(failed_units),
        "reviewed_failures": len(np.unique(replay.life[failed])),
        "expected_failures": float(_chances_until_next(past, replay, schedule).sum()),
        "expected_failures_interval": [],
        "expected_from_first": float(_first_hazards(replay, left).sum()),
        "coverage_90": None,
        "coverage_90_interval": [],
        "failed_units": failed_units,
        "verdict": "too_early",
        "reason": "",
    }
    if watched.any():
        marks = Landmarks(replay.life, replay.age, left, failed, np.ones(len(left))).take(watched)
        covered = coverage(replay.remaining.take(watched), marks, seed)
        record["coverage_90"] = covered["coverage_90"]
        record["coverage_90_interval"] = covered["coverage_90_interval"]
    record["expected_failures_interval"] = _count_limits(record["expected_failures"], training_failures, 0.05)
    record["verdict"], record["reason"] = _verdict(record, training_failures)
    return record


def _chances_until_next(past: Past, replay: Replay, schedule: Schedule) -> Floats:
    """Each forecast's chance of a failure before the next one took over, or the unit was last seen.

    These add up to the expected number of failures, whatever the censoring.
    """
    lives = past.lives
    is_last = np.diff(replay.life, append=-1) != 0
    until = np.where(is_last, lives.ages[replay.life], np.roll(replay.age, -1))
    next_review = np.minimum(replay.review + past.replayed_every, schedule.as_of)
    would_reach = replay.pace.ages_on(next_review, schedule.rates(replay.pace))
    until = np.where(is_last & lives.failed[replay.life], np.fmax(until, would_reach), until)
    return np.where(until > replay.age, replay.remaining.failure(until - replay.age), 0.0)


def _first_hazards(replay: Replay, left: Floats) -> Floats:
    """The hazard that each life has gathered by its first forecast. These also add up to the expected number.

    The sensors bring later forecasts back to the truth, so only the first show that lives have changed.
    """
    first = np.unique(replay.life, return_index=True)[1]
    return -np.log1p(-replay.remaining.take(first).failure(left[first]).clip(max=_SURE)) * (left[first] > 0)


def _count_limits(expected: float, training_failures: float, tail: float) -> list[float]:
    """Of a Poisson count whose rate was learnt from so many failures, with this chance beyond each."""
    shape = max(round(training_failures), 1)
    chances = nbdtr(np.arange(int(20 * expected) + 20), shape, shape / (shape + expected))
    return np.searchsorted(chances, [tail, 1 - tail]).astype(float).tolist()


def _verdict(record: TrackRecord, training_failures: float) -> tuple[str, str]:
    observed = record["reviewed_failures"]
    came = f"{counted(observed, 'failure')} came where"
    expected = record["expected_failures"]
    count = f"{came} {roughly(expected)} were expected"
    at_first = record["expected_from_first"]
    for figure, said in (
        (expected, count),
        (at_first, f"{came} the units' first forecasts expected {roughly(at_first)}"),
    ):
        least, most = _count_limits(figure, training_failures, _BY_CHANCE)
        if observed > max(most, _MISCOUNT * figure, 1) or observed < min(least, figure / _MISCOUNT):
            return "retrain", f"{said}, which chance does not explain."
    if record["coverage_90"] is None or max(observed, expected) < _LEAST_FAILURES:
        return "too_early", f"{count}. About {_LEAST_FAILURES} are needed to judge the model."
    held = f"the 90 % intervals held {100 * record['coverage_90']:.0f} % of the lives"
    if record["coverage_90_interval"][1] < _POOR_COVERAGE:
        return "retrain", f"{count}, and {held}, which is too few."
    return "keep", f"{count}, and {held}. Neither is clearly too far off."


def _failures(past: Past, replay: Replay, schedule: Schedule, since: float, risk: float) -> list[PastFailure]:
    """A unit's warning runs from the review since which it was at risk within the nearest horizon."""
    lives = past.lives
    days = schedule.horizons[0]
    chance = schedule.chance_by(replay.review + days, replay.remaining, replay.age, replay.pace)
    lower, median, upper = (replay.age + replay.remaining.quantile(level) for level in (0.05, 0.5, 0.95))
    found: list[PastFailure] = []
    ended = lives.pace.last_read
    for life in sorted(
        np.flatnonzero(lives.failed & (ended > since + MOMENT)), key=lambda life: -ended[life]
    ):
        rows = np.arange(*np.searchsorted(replay.life, [life, life + 1]))
        warned = rows[np.logical_and.accumulate(chance[rows][::-1] > risk)[::-1]]
        found.append(
            {
                "unit": lives.machines[life],
                "date": date_text(ended[life]),
                "age": lives.ages[life],
                "warning_days": ended[life] - replay.review[warned[0]] if len(warned) else 0.0,
                "last_forecast": [each[rows[-1]] for each in (lower, median, upper)] if len(rows) else [],
            }
        )
    return found


def notices(record: TrackRecord) -> Iterator[Notice]:
    if record["verdict"] == "retrain":
        yield critical(
            "retrain",
            f"The model in use no longer fits the fleet. Since {record['since']}, {record['reason']} "
            "`wearline retrain` shows whether a model of all the data does better.",
        )
