"""The results of a prediction: of the plan, of each rival design and of a budget."""

import numpy as np

from wearline.core.arrays import Flags, Ints
from wearline.core.notices import listed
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
from wearline.growth.simulation import affordable_runs
from wearline.params.growth import Budget, GrowthStudy
from wearline.results import growth as results
from wearline.studies.growth.data import Development

_PLOTTED = 300  # tests, which keep the report small


def outlook(development: Development, study: GrowthStudy) -> tuple[results.Outlook, results.PlanPlot]:
    """The summary and plot data of a plan, continued as far as the goal needs."""
    plan = development.programme
    units = development.units
    planned = len(plan.sequence)
    effort = (
        effort_to_goal(development.causes, plan, study.goal, units, study.max_tests) if study.goal else None
    )
    programme = plan.with_length(max(planned, effort.tests or 0)) if effort else plan
    prediction = predict(development.causes, programme)
    hazard = units * (prediction.start_hazard + prediction.mainstage_hazard)
    simulation = _simulate(development, programme, study)
    spending = programme.spending() if development.costed else None
    summary: results.Outlook = {
        "failure_probability": -np.expm1(-hazard[planned]),
        "initial_failure_probability": -np.expm1(-hazard[0]),
        "tests": planned,
        "cost": None if spending is None else spending[planned],
        "simulation": _simulated(simulation, planned),
        "goal": _goal(effort, simulation, development, study) if effort else None,
    }
    shown = _thin(len(hazard), planned)
    plot: results.PlanPlot = {
        "test": shown.tolist(),
        "cost": None if spending is None else spending[shown].tolist(),
        "overall": np.exp(-hazard[shown]).tolist(),
        "start": (prediction.start[shown] ** units).tolist(),
        "mainstage": (prediction.mainstage[shown] ** units).tolist(),
        "lower": simulation.lower[shown].tolist(),
        "median": simulation.median[shown].tolist(),
        "upper": simulation.upper[shown].tolist(),
        "goal_chance": None if simulation.goal_chance is None else simulation.goal_chance[shown].tolist(),
    }
    return summary, plot


def breakdown(development: Development, prediction: Prediction) -> results.Breakdown:
    """Reliability after every test, and what remains at the end by cause and by symptom."""
    causes = development.causes
    before, after = causes.hazards(np.ones(len(causes.names))), causes.hazards(prediction.remaining)

    def risk(members: Flags | list[int], symptom: str) -> results.Risk:
        return {
            "symptom": symptom or None,
            "initial_probability": -np.expm1(-before[members].sum()),
            "probability": -np.expm1(-after[members].sum()),
            "share": after[members].sum() / (after.sum() or 1.0),
        }

    by_cause: list[results.CauseRisk] = [
        {
            "cause": name,
            "kind": "start" if causes.at_start[position] else "mainstage",
            "remaining": prediction.remaining[position],
            **risk([position], development.symptoms[position]),
        }
        for position, name in enumerate(causes.names)
    ]
    labels = np.array(development.symptoms)
    groups = sorted(set(development.symptoms)) if any(development.symptoms) else []
    by_symptom = [risk(labels == name, name) for name in groups]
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
) -> tuple[results.AllocationSummary, results.AllocationPlot]:
    """The summary and plot data of a budget spent on the untested design."""
    result = allocate(development.causes, categories, budget.budget)
    sequence = result.programme.sequence
    spending = result.programme.spending()
    counts = np.bincount(sequence, minlength=len(categories.costs))
    names = list(budget.categories)
    summary: results.AllocationSummary = {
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
    index = dict(zip(names, result.index[shown].T.tolist(), strict=True))
    return summary, {"cost": spending[shown].tolist(), "index": index}


def _simulate(development: Development, programme: Programme, study: GrowthStudy) -> Simulation:
    runs = affordable_runs(development.causes, programme, study.runs)
    return simulate(
        development.causes, programme, study.goal, development.units, study.confidence, runs, study.seed
    )


def _simulated(simulation: Simulation, test: int) -> results.Simulated:
    return {
        "runs": simulation.runs,
        "mean": simulation.mean[test],
        "mean_error": simulation.mean_error[test],
        "lower": simulation.lower[test],
        "median": simulation.median[test],
        "upper": simulation.upper[test],
        "goal_chance": None if simulation.goal_chance is None else simulation.goal_chance[test],
    }


def _goal(
    effort: Effort, simulation: Simulation, development: Development, study: GrowthStudy
) -> results.GoalSummary:
    goal = study.goal or 0.0
    chances = simulation.goal_chance
    searched = max(study.max_tests, len(development.programme.sequence))
    if effort.tests is not None:
        statement = f"Expected reliability reaches the goal of {goal} after {effort.tests:,} tests."
    elif effort.ceiling <= goal:
        statement = (
            f"The goal of {goal} cannot be reached: endless testing approaches {effort.ceiling:.6g}, "
            f"since the plan's last tests never expose or never fix {listed(effort.lasting, show=str)}. "
            "Change the design or the tests."
        )
    else:
        statement = (
            f"The goal of {goal} cannot be reached within {searched:,} "
            "tests. Test at higher stress, or raise `max_tests`."
        )
    return {
        "reliability": goal,
        "reachable": effort.tests is not None,
        "tests": effort.tests,
        "cost": effort.cost if development.costed else None,
        "chance": None if chances is None or effort.tests is None else chances[effort.tests],
        "ceiling": effort.ceiling,
        "statement": statement,
        "chance_by_test": None if chances is None else chances.tolist(),
    }


def _thin(count: int, kept: int) -> Ints:
    """Up to a few hundred of `count` positions, `kept` among them."""
    return np.union1d(np.linspace(0, count - 1, _PLOTTED).round().astype(int), [kept])
