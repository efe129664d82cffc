"""How many more tests would show the goal, of the whole system or of one component."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from wearline.core.notices import significant
from wearline.results.systems import ComponentTests, FurtherTests
from wearline.studies.systems.case import Case
from wearline.system import StageTests
from wearline.system.common_causes import split_modes

_COMPONENTS = 4  # that are tried, of those with most risk at their upper limits
_MOST_TRIES = 10  # limits in one search, each a whole assessment
_CLOSE_ENOUGH = 0.005  # of the number of tests; the limits' own sampling error is larger
_MOST_GROWTH = 10  # from one try to the next, while none has shown the goal


def further_tests(case: Case, lower: float, goal: float) -> FurtherTests:
    """`lower` is the signed limit so far."""
    so_far = case.tests[-1] if case.tests else StageTests.of_trials("further tests", 0, 0)
    alone = _alone(so_far, goal, case.study.confidence)
    if lower >= goal:
        return {"system": 0, "system_alone": alone, "component_tests": 0, "components": []}

    def system_limit(tests: int) -> float:
        return replace(case, tests=[so_far.after_passing(tests)]).limit(case.study.draws)

    system = _fewest(system_limit, lower, goal, max(alone, 1))
    common = system or max(alone, 1)
    components: list[ComponentTests] = []
    for component, names in _leading_components(case).items():
        limit = cache(partial(_component_limit, case, names))
        # Only a component that can carry the goal by itself is worth a search.
        tests = _fewest(limit, lower, goal, common) if limit(common * _MOST_GROWTH) >= goal else None
        components.append({"component": component, "lower": limit(common), "tests": tests})
    components.sort(key=lambda row: (row["tests"] or math.inf, significant(1 - row["lower"], 3)))
    return {"system": system, "system_alone": alone, "component_tests": common, "components": components}


def _alone(tests: StageTests, goal: float, confidence: float) -> int:
    """Of the system, without the modes."""

    def shows_goal(more: int) -> bool:
        after = tests.after_passing(more)
        return bool(after.missions and after.hazard_quantiles(confidence) <= -math.log(goal))

    enough = 1
    while not shows_goal(enough):
        enough *= 2
    return bisect_left(range(enough), True, key=shows_goal)


def _component_limit(case: Case, names: frozenset[str], tests: int) -> float:
    modes = [mode.after_passing(tests) if mode.name in names else mode for mode in case.modes]
    return replace(case, modes=modes).limit()


def _leading_components(case: Case) -> dict[str, frozenset[str]]:
    """Each with the modes that its tests would speak for, which include those that share its evidence."""
    confidence = case.study.confidence
    diagram = case.inputs.diagram
    testable = {mode.name: mode for mode in case.modes if mode.sources and mode.name not in case.worn}
    if not testable:
        return {}
    split = {mode.name: mode for mode in split_modes(case.modes, case.inputs.common_causes)}
    limits = np.array([split[name].upper_limit(confidence) for name in diagram.modes])
    risks: dict[str, float] = defaultdict(float)
    for name, risk in zip(diagram.modes, (limits * diagram.sensitivity(limits)).tolist(), strict=True):
        if (own := split[name].base.name) in testable:
            risks[case.inputs.components.get(own, own)] += risk
    leading: dict[frozenset[str], str] = {}
    for component in sorted(risks, key=lambda name: (-significant(risks[name], 10), name)):
        own_modes = [name for name in testable if case.inputs.components.get(name, name) == component]
        shared = {
            source for name in own_modes if name not in case.study.linked for source in testable[name].sources
        }
        alike = [name for name, mode in testable.items() if not shared.isdisjoint(mode.sources)]
        leading.setdefault(frozenset([*own_modes, *alike]), component)
        if len(leading) == _COMPONENTS:
            break
    return {component: names for names, component in leading.items()}


def _fewest(limit: Callable[[int], float], lower: float, goal: float, first: int) -> int | None:
    """The fewest tests whose `limit` reaches the goal; None if the search finds none.

    The hazard's reciprocal grows about in step with the tests, so interpolating it needs few tries.
    """

    def reach(reliability: float) -> float:
        return -1 / math.log(min(max(reliability, 1e-300), 1 - 1e-16))

    short = (0, reach(lower))
    enough: tuple[int, float] | None = None
    tests = first
    for _ in range(_MOST_TRIES):
        tried = (tests, reach(limit(tests)))
        other = short
        if tried[1] >= reach(goal):
            enough = tried
        else:
            short = tried
            other = enough or other
        if enough and enough[0] - short[0] <= max(1, _CLOSE_ENOUGH * enough[0]):
            break
        slope = (tried[1] - other[1]) / (tried[0] - other[0])
        if slope <= 0:
            break
        aim = math.ceil(tests + (reach(goal) - tried[1]) / slope)
        # Each try must narrow the gap by a share, or a curved limit would creep up on the goal.
        step = max(1, (enough[0] - short[0]) // 20) if enough else max(1, short[0] // 20)
        tests = min(max(aim, short[0] + step), enough[0] - step if enough else _MOST_GROWTH * tests)
    return enough[0] if enough else None
