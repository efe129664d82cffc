"""The results of a prediction: of the plan, of each rival design and of a budget."""

from typing import Any

import numpy as np

from wearline.core.arrays import Flags, Ints
from wearline.growth import (
    Effort,
    Prediction,
    Programme,
    Simulation,
    allocate,
    effort_to_goal,
    predict,
    simulate,
)
from wearline.params.growth import Budget, GrowthStudy
from wearline.studies.growth.data import Development

Results = dict[str, Any]
_PLOTTED = 300
_MOST_WORK = 2e9  # runs × tests × causes
_MOST_CELLS = 5e6  # runs × causes


def outlook(development: Development, study: GrowthStudy) -> tuple[Results, Results]:
    """The summary and plot data of a plan, continued as far as the goal needs."""
    plan, units = development.programme, development.units
    planned = len(plan.sequence)
    effort = (
        effort_to_goal(development.causes, plan, study.goal, units, study.max_tests) if study.goal else None
    )
    programme = plan.with_length(max(planned, effort.tests or 0)) if effort else plan
    prediction = predict(development.causes, programme)
    hazard = units * (prediction.start_hazard + prediction.mainstage_hazard)
    simulation = _simulate(development, programme, study)
    spending = programme.spending() if development.costed else None
    summary = {
        "failure_probability": -np.expm1(-hazard[planned]),
        "initial_failure_probability": -np.expm1(-hazard[0]),
        "tests": planned,
        "cost": None if spending is None else spending[planned],
        "simulation": _simulated(simulation, planned),
        "goal": _goal(effort, simulation, development, study) if effort else None,
    }
    shown = _thin(len(hazard), planned)
    plot = {
        "test": shown,
        "cost": None if spending is None else spending[shown],
        "overall": np.exp(-hazard[shown]),
        "start": prediction.start[shown] ** units,
        "mainstage": prediction.mainstage[shown] ** units,
        **{key: getattr(simulation, key)[shown] for key in ("lower", "median", "upper")},
        "goal_chance": None if simulation.goal_chance is None else simulation.goal_chance[shown],
    }
    return summary, plot


def breakdown(development: Development, prediction: Prediction) -> Results:
    """Reliability after every test, and what remains at the end by cause and by symptom."""
    causes = development.causes
    before, after = causes.hazards(np.ones(len(causes.names))), causes.hazards(prediction.remaining)

    def risk(members: Flags | list[int]) -> Results:
        return {
            "initial_probability": -np.expm1(-before[members].sum()),
            "probability": -np.expm1(-after[members].sum()),
            "share": after[members].sum() / (after.sum() or 1.0),
        }

    by_cause = [
        {
            "cause": name,
            "kind": "start" if causes.at_start[position] else "mainstage",
            "symptom": development.symptoms[position] or None,
            "remaining": prediction.remaining[position],
            **risk([position]),
        }
        for position, name in enumerate(causes.names)
    ]
    labels = np.array(development.symptoms)
    groups = sorted(set(development.symptoms)) if any(development.symptoms) else []
    by_symptom = [{"symptom": name or None, **risk(labels == name)} for name in groups]
    curves = zip(prediction.start, prediction.mainstage, prediction.overall, strict=True)
    return {
        "fix_factor_two": causes.fix_factor_two,
        "fix_factor_three": causes.fix_factor_three,
        "causes": sorted(by_cause, key=lambda row: -row["share"]),
        "symptoms": sorted(by_symptom, key=lambda row: -row["share"]),
        "reliability": [
            {"test": test, "start": start, "mainstage": mainstage, "overall": overall}
            for test, (start, mainstage, overall) in enumerate(curves)
        ],
    }


def allocation(
    development: Development, categories: Programme, budget: Budget, study: GrowthStudy
) -> tuple[Results, Results]:
    """The summary and plot data of a budget spent on the untested design."""
    result = allocate(development.causes, categories, budget.budget)
    sequence, spending = result.programme.sequence, result.programme.spending()
    counts = np.bincount(sequence, minlength=len(categories.costs))
    names = list(budget.categories)
    summary = {
        "budget": budget.budget,
        "cost": spending[-1],
        "failure_probability": predict(development.causes, result.programme).failure[-1],
        "simulation": _simulated(_simulate(development, result.programme, study), len(sequence)),
        "categories": [
            {"name": name, "tests": count, "cost": count * cost}
            for name, count, cost in zip(names, counts, categories.costs, strict=True)
        ],
        "sequence": [names[kind] for kind in sequence],
    }
    shown = _thin(len(sequence), 0) if len(sequence) else sequence
    return summary, {"cost": spending[shown], "index": dict(zip(names, result.index[shown].T, strict=True))}


def _simulate(development: Development, programme: Programme, study: GrowthStudy) -> Simulation:
    width = len(development.causes.names) + 20
    affordable = min(_MOST_WORK / (width * max(len(programme.sequence), 1)), _MOST_CELLS / width)
    runs = min(study.runs, max(100, int(affordable)))
    return simulate(
        development.causes, programme, study.goal, development.units, study.confidence, runs, study.seed
    )


def _simulated(simulation: Simulation, test: int) -> Results:
    keys = ("mean", "mean_error", "lower", "median", "upper")
    chance = None if simulation.goal_chance is None else simulation.goal_chance[test]
    return {
        "runs": simulation.runs,
        **{key: getattr(simulation, key)[test] for key in keys},
        "goal_chance": chance,
    }


def _goal(effort: Effort, simulation: Simulation, development: Development, study: GrowthStudy) -> Results:
    chances = simulation.goal_chance
    searched = max(study.max_tests, len(development.programme.sequence))
    if effort.tests is not None:
        statement = f"Expected reliability reaches the goal of {study.goal} after {effort.tests:,} tests."
    elif effort.ceiling <= (study.goal or 0.0):
        statement = (
            f"The goal of {study.goal} cannot be reached: endless testing approaches {effort.ceiling:.6g}, "
            f"since the plan's last tests never expose or never fix {', '.join(effort.lasting[:5])}. "
            "Change the design or the tests."
        )
    else:
        statement = (
            f"The goal of {study.goal} cannot be reached within {searched:,} "
            "tests. Test at higher stress, or raise `max_tests`."
        )
    return {
        "reliability": study.goal,
        "reachable": effort.tests is not None,
        "tests": effort.tests,
        "cost": effort.cost if development.costed else None,
        "chance": None if chances is None or effort.tests is None else chances[effort.tests],
        "ceiling": effort.ceiling,
        "statement": statement,
        "chance_by_test": chances,
    }


def _thin(count: int, kept: int) -> Ints:
    """Up to a few hundred of `count` positions, `kept` among them."""
    return np.union1d(np.linspace(0, count - 1, _PLOTTED).round().astype(int), [kept])
