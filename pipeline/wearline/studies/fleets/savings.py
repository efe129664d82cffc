"""What replacing by the forecast saves, on lives that the model had not seen."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.health.lives import Lives
from wearline.params.fleets import FleetStudy
from wearline.results.fleets import Savings
from wearline.rul.age import AgeModel, fit_age
from wearline.rul.course import Course
from wearline.rul.decisions import cheapest_age, cheapest_delay, long_run_rate
from wearline.rul.distribution import Distributions
from wearline.rul.held_out import HeldOut
from wearline.rul.policies import Replayed, compare_policies, first_due
from wearline.studies.fleets.forecasting import Past
from wearline.studies.fleets.replay import Replay
from wearline.studies.fleets.schedule import Schedule

_FINEST = 1 / 8  # of the step between held-out forecasts; closer reviews would change nothing


def savings(
    study: FleetStudy, by_age: AgeModel, held_out: HeldOut, schedule: Schedule | None, past: Past | None
) -> Savings | None:
    """From the lives since `trained_until` or from cross-validation, whichever has more failures."""
    course = held_out.course
    in_folds = int(np.sum(course.lives.failed & (course.followed > 0))) if course else 0
    replay = past.since_training if past else None
    if schedule and past and replay and past.lives.failed[np.unique(replay.life)].sum() > in_folds:
        source = "track_record"
        every = past.replayed_every
        lives = _since_training(study, by_age, schedule, past, replay)
    elif course:
        source = "cross_validation"
        usage = schedule.typical_usage if schedule else 1.0
        every = schedule.review_every if schedule else study.review_every or float(f"{course.step:.1g}")
        if not np.isfinite(usage):  # only the units in service have dates
            usage = float(np.nanmedian(schedule.rates(past.lives.pace))) if schedule and past else np.nan
        if not np.isfinite(usage):
            return None
        lives = _in_folds(study, by_age, held_out, course, max(every * usage, _FINEST * course.step))
    else:
        return None
    costs = (study.costs.planned, study.costs.unplanned) if study.costs else None
    policies, ratio = compare_policies(lives, costs, study.seed)
    return {
        "policies": policies,
        "replay": {
            "source": source,
            "review_every": every,
            "lives": len(lives.ends),
            "failed": int(lives.failed.sum()),
            "fixed_age": _fixed_age(study, by_age),
            "cost_ratio": None
            if ratio is None
            else {"value": ratio[0], "lower": ratio[1], "upper": ratio[2]},
        },
    }


def _in_folds(
    study: FleetStudy, by_age: AgeModel, held_out: HeldOut, course: Course, every: float
) -> Replayed:
    """Each review goes by the unit's latest held-out forecast. Each fold has the other folds' fixed age."""
    lives = course.lives
    due = _due(study, by_age, course.remaining, course.age)
    replaced = np.full(len(lives.ages), np.inf)
    for unit in np.unique(course.unit):
        own = np.flatnonzero(course.unit == unit)
        reviews = np.arange(np.ceil(course.age[own[0]] / every), lives.ages[unit] / every) * every
        latest = own[np.searchsorted(course.age[own], reviews * (1 + 1e-9), "right") - 1]
        replaced[unit] = reviews[due[latest] < reviews + every].min(initial=np.inf)
    fixed = np.empty(len(lives.ages))
    for fold in np.unique(held_out.fold_of):
        others = held_out.fold_of != fold
        rest = Lives(*(column[others] for column in vars(lives).values()))
        fixed[~others] = _fixed_age(study, fit_age(rest, course.weights[others]))
    chosen = course.followed > 0
    return Replayed(
        lives.entries[chosen],
        lives.ages[chosen],
        lives.failed[chosen],
        course.followed[chosen],
        fixed[chosen],
        replaced[chosen],
    )


def _since_training(
    study: FleetStudy, by_age: AgeModel, schedule: Schedule, past: Past, replay: Replay
) -> Replayed:
    lives = past.lives
    rates = schedule.rates(replay.pace)
    # A unit was still running at each of its reviews, whatever age its recent use points to.
    ages = np.fmin(replay.pace.ages_on(replay.review, rates), np.nextafter(lives.ages[replay.life], 0))
    next_ages = replay.pace.ages_on(replay.review + past.replayed_every, rates)
    due = _due(study, by_age, replay.remaining, replay.age)
    replaced = first_due(replay.life, ages, next_ages, due, len(lives.ages))
    chosen, first = np.unique(replay.life, return_index=True)
    from_new = Lives(lives.first, lives.ages, lives.counts, lives.failed).entries[chosen]
    entries = np.where(replay.review[first] == replay.review.min(), ages[first], from_new)
    fixed = np.full(len(chosen), _fixed_age(study, by_age))
    return Replayed(
        entries, lives.ages[chosen], lives.failed[chosen], np.ones(len(chosen)), fixed, replaced[chosen]
    )


def _due(study: FleetStudy, by_age: AgeModel, remaining: Distributions, ages: Floats) -> Floats:
    """The age that rul.csv advises: the cheapest if there are costs, and else `replace_by`."""
    if costs := study.costs:
        return np.nan_to_num(
            cheapest_age(remaining, ages, by_age, costs.planned, costs.unplanned), nan=np.inf
        )
    return ages + remaining.quantile(study.risk)


def _fixed_age(study: FleetStudy, by_age: AgeModel) -> float:
    """The cheapest if there are costs, and else that by which the accepted share of units has failed."""
    new = Distributions(by_age.remaining(np.zeros(1)))
    if not (costs := study.costs):
        return float(new.quantile(study.risk)[0])
    rate = long_run_rate(new, costs.planned, costs.unplanned)
    return float(np.nan_to_num(cheapest_delay(new, rate, costs.planned, costs.unplanned)[0], nan=np.inf))
