"""What a goal takes, and where a budget does the most."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wearline.core.arrays import Floats
from wearline.growth.programme import ROUNDING, Causes, Programme
from wearline.growth.recursion import removal


@dataclass(frozen=True)
class Effort:
    """What it takes for expected reliability to reach a goal, as `effort_to_goal` returns it.

    Parameters
    ----------
    tests : int or None
        The tests after which it is reached; None if it is not.
    cost : float or None
        Their cost, in the unit of the programme's costs; None likewise.
    ceiling : float
        The reliability that endless testing approaches.
    lasting : list of str
        Causes that endless testing would not remove, most dangerous first.
    """

    tests: int | None
    cost: float | None
    ceiling: float
    lasting: list[str]


@dataclass(frozen=True)
class Allocation:
    """A budget spent test by test, as `allocate` returns it.

    `programme` has the categories, with the chosen tests as its `sequence`. `index` has a row for each test,
    with the ΔR/ΔC of every category just before it.
    """

    programme: Programme
    index: Floats


def effort_to_goal(
    causes: Causes, programme: Programme, goal: float, units: int = 1, max_tests: int = 5000
) -> Effort:
    """Count the tests and the cost that a reliability goal takes.

    The programme is followed, and its last kind of test continued, until the expected R^units ≥ goal.

    `units` are like units in series: tests run one, and a fix serves all. The search gives up at `max_tests`,
    unless the programme is longer.

    Examples
    --------
    An invented cause falls from 0.1 to 0.01 once 0.95ⁿ ≤ 0.1.

    >>> import numpy as np
    >>> from wearline.growth import Causes, Programme, effort_to_goal
    >>> causes = Causes(["leak"], np.array([True]), np.array([0.1]), np.array([0.5]))
    >>> effort = effort_to_goal(causes, Programme.from_blocks(causes, 10, costs=100), goal=0.99)
    >>> effort.tests, effort.cost
    (45, 4500.0)
    """
    allowed = -math.log(goal) / units * (1 + ROUNDING)
    planned = len(programme.sequence)
    longest = programme.with_length(max(max_tests, planned))
    lasting = _lasting(causes, programme)
    remaining = np.ones(len(causes.names))
    tests = None
    for done, kind in enumerate([*longest.sequence, None]):
        if tests is None and causes.hazards(remaining).sum() <= allowed:
            tests = done
        if done >= planned and (tests is not None or causes.hazards(remaining * lasting).sum() > allowed):
            break
        if kind is not None:
            remaining *= 1 - removal(causes, remaining, programme.stress[kind], programme.durations[kind])
    left = causes.hazards(remaining * lasting)
    return Effort(
        tests,
        None if tests is None else float(longest.spending()[tests]),
        math.exp(-units * left.sum()),
        [causes.names[position] for position in np.argsort(-left, kind="stable") if left[position] > 0],
    )


def allocate(causes: Causes, categories: Programme, budget: float) -> Allocation:
    """Give each next test to the affordable category with the highest ΔR/ΔC, while any brings a gain.

    The kinds of test in `categories` need costs above zero, in the unit of `budget`, and its sequence is
    ignored. The rule looks one test ahead, so it is not optimal. It is Clark and Haigler's, whom `predict`
    cites.

    Examples
    --------
    An invented overstress test doubles the gain for 1.5 times the cost, so it is taken while affordable.

    >>> import numpy as np
    >>> from wearline.growth import Causes, Programme, allocate
    >>> causes = Causes(["leak"], np.array([True]), np.array([0.1]), np.array([0.5]))
    >>> categories = Programme.from_blocks(causes, [0, 0], stress=[1, 2], costs=[2, 3])
    >>> allocate(causes, categories, budget=8).programme.sequence.tolist()
    [1, 1, 0]
    """
    remaining = np.ones(len(causes.names))
    sequence, indices = [], []
    left = budget * (1 + 1e-9)
    while (affordable := categories.costs <= left).any():
        after = remaining * (1 - removal(causes, remaining, categories.stress, categories.durations[:, None]))
        before = causes.hazards(remaining)
        falls = (before - causes.hazards(after)).sum(axis=1)
        gains = -np.expm1(-falls) * np.exp(falls - before.sum())
        index = gains / categories.costs
        best = int(np.argmax(np.where(affordable, index, -1.0)))
        if falls[best] <= 1e-15:
            break
        sequence.append(best)
        indices.append(index)
        remaining = after[best]
        left = left - categories.costs[best]
    programme = replace(categories, sequence=np.array(sequence, np.int64))
    return Allocation(programme, np.reshape(indices, (len(sequence), len(categories.costs))))


def _lasting(causes: Causes, programme: Programme) -> Floats:
    """1 for each cause that the last kind of test can never remove, else 0."""
    exposed = programme.stress[-1] * causes.sizes * np.where(causes.at_start, 1.0, programme.durations[-1])
    return ((exposed == 0) | (causes.fix_probabilities == 0)).astype(float)
