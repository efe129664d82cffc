"""What a goal takes, and where a budget does the most."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wearline.core.arrays import Floats
from wearline.growth.programme import Causes, Programme
from wearline.growth.recursion import removal


@dataclass(frozen=True)
class Effort:
    """The tests and cost after which expected reliability reaches a goal; None if it does not."""

    tests: int | None
    cost: float | None
    ceiling: float  # what endless testing approaches
    lasting: list[str]  # causes that endless testing would not remove, most dangerous first


@dataclass(frozen=True)
class Allocation:
    """A budget spent test by test."""

    programme: Programme
    index: Floats  # (tests, categories): ΔR/ΔC of every category just before each test


def effort_to_goal(
    causes: Causes, programme: Programme, goal: float, units: int = 1, max_tests: int = 5000
) -> Effort:
    """Follow the programme, then go on with its last kind of test, until R^units ≥ goal."""
    allowed = -math.log(goal) / units * (1 + 1e-12)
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

    `categories` lists the kinds of test, with costs above zero; its sequence is ignored.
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
        remaining, left = after[best], left - categories.costs[best]
    programme = replace(categories, sequence=np.array(sequence, np.int64))
    return Allocation(programme, np.reshape(indices, (len(sequence), len(categories.costs))))


def _lasting(causes: Causes, programme: Programme) -> Floats:
    """1 for each cause that the last kind of test can never remove, else 0."""
    exposed = programme.stress[-1] * causes.sizes * np.where(causes.at_start, 1.0, programme.durations[-1])
    return ((exposed == 0) | (causes.fix_probabilities == 0)).astype(float)
