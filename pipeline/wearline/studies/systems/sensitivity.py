"""The limit under each reasonable prior and shape, and whether the verdict depends on the choice."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from wearline.core.errors import InputError
from wearline.core.notices import Notice, listed, warning
from wearline.results.systems import ChoiceLimit
from wearline.studies.systems.case import Case
from wearline.system import Mode
from wearline.system.shapes import FALSE_ALARMS
from wearline.system.timed_tests import TimedTests

_PRIORS = ("shared", "each", "jeffreys")


def prior_sensitivity(case: Case, lower: float) -> list[ChoiceLimit]:
    """The study as stated, with its limit `lower`, then with one choice changed at a time."""
    limits = {"as in the headline": lower} | {choice: other.limit() for choice, other in _choices(case)}
    if case.tests:
        alone = math.exp(-float(case.tests[-1].hazard_quantiles(case.study.confidence)))
        if not case.worn or alone <= lower:  # tests of new machines cannot speak for a worn one
            limits["the system tests alone"] = alone
    return [
        {"choice": choice, "lower": limit, "meets_goal": case.meets_goal(limit)}
        for choice, limit in limits.items()
    ]


def verdict_notices(choices: list[ChoiceLimit], goal: float | None) -> Iterator[Notice]:
    if others := [row["choice"] for row in choices if row["meets_goal"] != choices[0]["meets_goal"]]:
        names = listed(others, len(others), str)
        if choices[0]["meets_goal"]:
            text = f"The goal of {goal} is met as stated, but not with {names}. Justify the choices made."
        else:
            text = f"The goal of {goal} is missed as stated, but would be reached with {names}."
        yield warning("verdict_depends_on_choice", text)


def _choices(case: Case) -> Iterator[tuple[str, Case]]:
    """Those that bear on this evidence."""
    study = case.study
    if any(mode.failures is not None for mode in case.modes):
        for prior in _PRIORS:
            if prior != study.prior:
                yield f"`prior: {prior}`", replace(case, study=study.model_copy(update={"prior": prior}))
    if any(mode.evidence == "point value and limit" for mode in case.modes):
        family: Literal["gamma", "lognormal"] = "lognormal" if study.family == "gamma" else "gamma"
        confidence = study.limit_confidence or study.confidence
        modes = [_in_family(mode, family, confidence) for mode in case.modes]
        yield f"`family: {family}`", replace(case, modes=modes)
    if case.tests and (timed := case.tests[-1].timed):
        for shape in (1.0, timed.shape + 1):
            if _is_rival(timed, shape):
                tests = [case.tests[-1].at_shape(shape)]
                yield f"a shape of {shape:g} for the system tests", replace(case, tests=tests)
    for choice, step in (("a shape of 1 for the modes", None), ("the modes' shapes raised by 1", 1.0)):
        modes = [_at_rival_shape(mode, step) for mode in case.modes]
        if modes != case.modes:
            yield choice, replace(case, modes=modes)


def _in_family(mode: Mode, family: Literal["gamma", "lognormal"], confidence: float) -> Mode:
    if mode.evidence == "point value and limit":
        with suppress(InputError):  # no gamma is as wide as some lognormals
            other = Mode.from_limit(
                mode.name, mode.probability, mode.upper_limit(confidence), confidence, family
            )
            return replace(other, source=mode.source)
    return mode


def _at_rival_shape(mode: Mode, step: float | None) -> Mode:
    """At a constant rate, or with `step` added to its shape."""
    if mode.timed is None:
        return mode
    shape = 1.0 if step is None else mode.timed.shape + step
    return mode.at_shape(shape) if _is_rival(mode.timed, shape) else mode


def _is_rival(timed: TimedTests, shape: float) -> bool:
    """Whether the ages allow the shape, and it makes the tests worth less. Nobody doubts for more."""
    is_worse = timed.missions(shape) < timed.missions(timed.shape)
    return is_worse and not timed.conflict and min(timed.tails(shape)) >= FALSE_ALARMS
