"""The figures and plots of an accelerated test: the laws, each tested level, and life against stress."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.interval import Interval
from wearline.life import LifeData, estimate_life
from wearline.life.comparison import LEAST_FOR_SHAPE
from wearline.life.condense import level_codes
from wearline.life.data import log_speeds, select
from wearline.life.parts import MOST_LEVELS, FittedLives, at_level, check_stress_model
from wearline.params.life import LifeStudy
from wearline.results.common import Figure
from wearline.results.life import LifeAtLevel, LifeDetails, LifeFigures, StressLaw
from wearline.studies.life.charts import probability_plot
from wearline.studies.life.data import StressAxis
from wearline.studies.life.estimates import Estimates
from wearline.studies.life.figures import figure, of_test

_PLOTTED = 9  # levels along a stress, each of which is a fit


def add_stress(estimates: Estimates, summary: LifeFigures, details: LifeDetails) -> None:
    """The checks and the levels are those of the tests, and not of a prior."""
    laws = _laws(estimates)
    summary["stress"] = {**laws[0], "laws": laws, "levels": [], "same_shape": None, "follows_law": None}
    tests = estimates.tests
    if tests.data.stress is None:
        return
    stress = summary["stress"]
    parts = (estimates.modes or estimates.groups).values() or [tests]
    checks = check_stress_model(parts, estimates.family, estimates.study.shape)
    stress["same_shape"], stress["follows_law"] = map(of_test, checks)

    axes = [axis for law, axis in zip(laws, estimates.records.axes, strict=True) if not law["stated"]]
    details["life_stress"] = [_along(tests, *each) for each in zip(axes, np.eye(len(axes)), strict=True)]
    details["level_plots"] = {}
    coefficients = np.array([each.value for each in estimates.estimate.coefficients])
    codes, levels = level_codes(tests.data.stress)
    for code, offsets in enumerate(levels if len(levels) <= MOST_LEVELS else []):
        rows = replace(select(tests.data, codes == code), stress=None, linear=False)
        level = [
            float(np.interp(x, axis.offsets, axis.levels)) for x, axis in zip(offsets, axes, strict=True)
        ]
        modelled = at_level(tests, offsets)
        log_speed = log_speeds(replace(tests.data, stress=offsets[None]), coefficients)
        stress["levels"].append(
            {
                "level": level,
                "units": int(rows.units),
                "failures": int(rows.failures),
                "acceleration": np.exp(log_speed).item(),
                "median": figure(modelled.life(0.5)) if modelled else None,
                "alone": _alone(rows, estimates.study),
            }
        )
        if modelled and (plot := probability_plot(rows, modelled, estimates.family)):
            details["level_plots"][", ".join(f"{each:g}" for each in level)] = plot


def _laws(estimates: Estimates) -> list[StressLaw]:
    fitted = iter(estimates.estimate.coefficients)
    laws = []
    for entry, axis in zip(estimates.study.stress, estimates.records.axes, strict=True):
        stated = entry.coefficient
        coefficient = next(fitted) if stated is None else Interval(stated, stated, stated)
        law: StressLaw = {
            "column": entry.column,
            "law": entry.law,
            "use": entry.use,
            "tested": [axis.lowest, axis.highest],
            "coefficient": figure(coefficient),
            "stated": stated is not None,
        }
        if entry.law == "arrhenius":
            law["activation_energy_ev"] = coefficient.value
        elif entry.law == "power":
            law["stress_exponent"] = coefficient.value
        else:
            law["stress_coefficient"] = coefficient.value
        laws.append(law)
    return laws


def _alone(rows: LifeData, study: LifeStudy) -> dict[str, Figure] | None:
    """What one level's units give by themselves."""
    if rows.failures >= LEAST_FOR_SHAPE:
        with suppress(InputError):
            own = estimate_life(
                rows, study.shape, confidence=study.confidence, distribution=study.distribution
            )
            return {"shape": figure(own.shape), "scale": figure(own.scale), "median": figure(own.life(0.5))}
    return None


def _along(tests: FittedLives, axis: StressAxis, direction: Floats) -> dict[str, list[LifeAtLevel]]:
    """B10 and median life along one stress, with any other at its level in use."""
    shown = np.unique(np.linspace(0, len(axis.levels) - 1, _PLOTTED).round().astype(int))
    rows: dict[str, list[LifeAtLevel]] = {"b10": [], "median": []}
    for level, offset in zip(axis.levels[shown], axis.offsets[shown], strict=True):
        if modelled := at_level(tests, offset * direction):
            rows["b10"].append({"level": level, **figure(modelled.life(0.1))})
            rows["median"].append({"level": level, **figure(modelled.life(0.5))})
    return rows
