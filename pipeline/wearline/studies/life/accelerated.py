"""The figures and plots of an accelerated test: the laws, each tested level, and life against stress."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.interval import Interval
from wearline.life import LifeData, LifeEstimate, estimate_life
from wearline.life.comparison import LEAST_FOR_SHAPE, Ratio, compare_groups
from wearline.life.condense import level_codes
from wearline.life.data import log_speeds, select
from wearline.life.families import family_of
from wearline.studies.life.charts import probability_plot
from wearline.studies.life.data import StressAxis
from wearline.studies.life.estimates import Estimates, Part
from wearline.studies.life.figures import of_test

_MOST_LEVELS = 20  # more are a continuous stress, which is checked in thirds
_PLOTTED = 9  # levels along a stress, each of which is a fit
_NAMES = {"arrhenius": "activation_energy_ev", "power": "stress_exponent"}


def of_stress(estimates: Estimates) -> tuple[dict[str, Any], dict[str, Any]]:
    """What goes into the summary, and into the details."""
    laws, data = _laws(estimates), estimates.data
    stress: dict[str, Any] = laws[0] | {"laws": laws, "levels": [], "same_shape": None, "follows_law": None}
    if data.stress is None:
        return stress, {}
    codes, offsets = level_codes(data.stress)
    stress |= _checks(estimates)
    plots = {}
    for code, offset in enumerate(offsets if len(offsets) <= _MOST_LEVELS else []):
        rows = replace(select(data, codes == code), stress=None, linear=False)
        level = [
            float(np.interp(x, axis.offsets, axis.levels))
            for x, axis in zip(offset, _axes(estimates), strict=True)
        ]
        modelled = _at_level(estimates, offset)
        stress["levels"].append({"level": level} | _level(rows, offset, modelled, estimates))
        if modelled and (plot := probability_plot(rows, modelled)):
            plots[", ".join(f"{each:g}" for each in level)] = plot
    return stress, {
        "level_plots": plots,
        "life_stress": [_against(estimates, k) for k in range(offsets.shape[1])],
    }


def _laws(estimates: Estimates) -> list[dict[str, Any]]:
    fitted, laws = iter(estimates.estimate.coefficients), []
    for entry, axis in zip(estimates.study.stress, estimates.records.axes, strict=True):
        stated = entry.coefficient
        coefficient = next(fitted) if stated is None else Interval(stated, stated, stated)
        law = {
            "column": entry.column,
            "law": entry.law,
            "use": entry.use,
            "tested": [axis.lowest, axis.highest],
        }
        law |= {"coefficient": asdict(coefficient), "stated": stated is not None}
        laws.append(law | {_NAMES.get(entry.law, "stress_coefficient"): coefficient.value})
    return laws


def _axes(estimates: Estimates) -> list[StressAxis]:
    """Those of the fitted stresses."""
    both = zip(estimates.study.stress, estimates.records.axes, strict=True)
    return [axis for entry, axis in both if entry.coefficient is None]


def _checks(estimates: Estimates) -> dict[str, Any]:
    """If the law holds and the shape is common, then the levels do not differ once converted to use.

    The checks are of the tests, not of a prior, and within each mode or group that has a fit of its own.
    """
    study, shapes, law = estimates.study, Ratio(0.0, 0), Ratio(0.0, 0)
    whole = Part(estimates.data, estimates.alone or estimates.estimate)
    for part in (
        each for each in (estimates.modes or estimates.groups or {"": whole}).values() if not each.borrowed
    ):
        stresses, (codes, levels) = part.data.covariates, level_codes(part.data.covariates)
        if len(levels) > _MOST_LEVELS:
            codes = np.searchsorted(np.quantile(stresses[:, 0], [1 / 3, 2 / 3]), stresses[:, 0])
        in_use = [select(part.in_use, codes == code) for code in np.unique(codes)]
        found = compare_groups(in_use, family_of(study.distribution), study.shape)
        shapes += found.shapes
        law += Ratio(found.scales.statistic, max(found.scales.degrees - stresses.shape[1], 0))
    return {"same_shape": of_test(shapes), "follows_law": of_test(law)}


def _at_level(estimates: Estimates, offset: Floats) -> LifeEstimate | None:
    """What the tests give if this level is the one in use; None where a linear law has no speed left."""
    basis, data = estimates.alone or estimates.estimate, estimates.data
    shape = None if basis.method == "mle" else basis.shape.value
    moved = replace(data, stress=data.covariates - offset)
    try:
        return estimate_life(moved, shape, confidence=basis.confidence, distribution=basis.centre.name)
    except InputError:
        return None


def _level(
    rows: LifeData, offset: Floats, modelled: LifeEstimate | None, estimates: Estimates
) -> dict[str, Any]:
    study, coefficients = estimates.study, np.array([each.value for each in estimates.estimate.coefficients])
    speed = np.exp(log_speeds(replace(estimates.data, stress=offset[None]), coefficients)).item()
    level = {"units": int(rows.units), "failures": int(rows.failures), "acceleration": speed}
    level |= {"median": modelled and asdict(modelled.life(0.5)), "alone": None}
    if rows.failures >= LEAST_FOR_SHAPE:
        with suppress(InputError):
            own = estimate_life(
                rows, study.shape, confidence=study.confidence, distribution=study.distribution
            )
            level["alone"] = {
                "shape": asdict(own.shape),
                "scale": asdict(own.scale),
                "median": asdict(own.life(0.5)),
            }
    return level


def _against(estimates: Estimates, place: int) -> dict[str, Any]:
    """B10 and median life along one stress, with any other at its level in use."""
    axis, stresses = _axes(estimates)[place], estimates.data.covariates.shape[1]
    shown = np.unique(np.linspace(0, len(axis.levels) - 1, _PLOTTED).round().astype(int))
    rows: dict[str, list[Any]] = {"b10": [], "median": []}
    for level, offset in zip(axis.levels[shown], axis.offsets[shown], strict=True):
        if modelled := _at_level(estimates, offset * np.eye(stresses)[place]):
            for name, share in (("b10", 0.1), ("median", 0.5)):
                rows[name].append({"level": level} | asdict(modelled.life(share)))
    return rows
