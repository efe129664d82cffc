"""The figures of a study's groups and competing modes."""

from dataclasses import asdict
from typing import Any

import numpy as np

from wearline.life.comparison import compare_groups
from wearline.life.estimate import in_series
from wearline.life.families import family_of
from wearline.studies.life.estimates import Estimates, Part
from wearline.studies.life.figures import b_lives, describe_part, of_fit, of_test

DIFFERENT = 0.05  # the usual p-value below which groups are said to differ


def of_groups(estimates: Estimates) -> dict[str, Any]:
    study, family = estimates.study, family_of(estimates.study.distribution)
    found = compare_groups([part.data for part in estimates.groups.values()], family, study.shape)
    whole = found.scales + found.shapes
    comparison = {
        "differ": (whole.p_value is not None) and whole.p_value < DIFFERENT,
        "same_life": of_test(whole),
        "same_shape": of_test(found.shapes),
        "common_shape": 1 / found.common_shape if study.distribution == "lognormal" else found.common_shape,
    }
    groups = {name: _describe(part, estimates) for name, part in estimates.groups.items()}
    return {"groups": groups, "group_comparison": comparison}


def of_modes(estimates: Estimates) -> dict[str, Any]:
    modes = {name: _describe(part, estimates) for name, part in estimates.modes.items()}
    if len(modes) > 1:
        for name, mode in modes.items():
            mode["if_removed"] = _if_removed(name, estimates)
    return {"modes": modes}


def fit_of_modes(modes: dict[str, Any]) -> dict[str, Any]:
    """The series follows the lives if each mode does."""
    chances = [mode["fit"]["p_value"] for mode in modes.values() if mode["fit"]["p_value"] is not None]
    return {
        "p_value": min(1.0, len(chances) * min(chances)) if chances else None,
        "lack_of_fit": any(mode["fit"]["lack_of_fit"] for mode in modes.values()),
    }


def _describe(part: Part, estimates: Estimates) -> dict[str, Any]:
    described = describe_part(part, estimates) | {"fit": of_fit(part, estimates), "borrowed": part.borrowed}
    coefficients = [asdict(each) for each in part.estimate.coefficients]
    return described | ({"coefficients": coefficients} if coefficients else {})


def _if_removed(name: str, estimates: Estimates) -> dict[str, Any]:
    """The life that the other modes leave, and the reliability gained at each of the study's times."""
    whole, times, tail = estimates.estimate, estimates.times, (1 - estimates.study.confidence) / 2
    others = [part.estimate for other, part in estimates.modes.items() if other != name]
    left = in_series(whole, others) if len(others) > 1 else others[0]
    rows = left.reliability(times)
    values = [row["value"] for row in rows] - np.exp(-whole.centre.mean_hazard(times))
    drawn = np.exp(-left.draws.hazard(times)) - np.exp(-whole.draws.hazard(times))
    gains = zip(times, values, *np.quantile(drawn, [tail, 1 - tail], axis=0), strict=True)
    return {
        "reliability": rows,
        "b_lives": b_lives(Part(estimates.data, left), estimates),
        "gain": [
            {"time": t, "value": v, "lower": min(low, v), "upper": max(high, v)} for t, v, low, high in gains
        ],
    }
