"""Many runs of a test programme, each with its own luck."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.growth.programme import NEARLY_CERTAIN, ROUNDING, Causes, Programme

_MOST_WORK = 2e9  # runs × tests × causes
_MOST_CELLS = 5e6  # runs × causes
_OVERHEAD = 20  # a run's own cost, in causes
_LEAST_RUNS = 100  # fewer give no band


@dataclass(frozen=True)
class Simulation:
    """The true mission reliability across runs, after 0, 1, 2, ... tests.

    The spread shows the luck of testing, not doubt about the inputs.

    Parameters
    ----------
    mean, mean_error : ndarray of shape (n_tests + 1,)
        The mean over the runs, and its standard error.
    lower, median, upper : ndarray of shape (n_tests + 1,)
        The median, and the two-sided band around it.
    goal_chance : ndarray of shape (n_tests + 1,) or None
        The share of runs at or above the goal; None without one.
    """

    runs: int
    mean: Floats
    mean_error: Floats
    lower: Floats
    median: Floats
    upper: Floats
    goal_chance: Floats | None


def simulate(
    causes: Causes,
    programme: Programme,
    goal: float | None = None,
    units: int = 1,
    confidence: float = 0.9,
    runs: int = 2000,
    seed: int = 0,
) -> Simulation:
    """Simulate a programme `runs` times, by the rules of the model that `predict` approximates.

    The result has the chance of having reached the mission reliability `goal`, if one is given. `units` are
    like units in series, and `confidence` is the share of runs inside the band.

    Examples
    --------
    Ten tests remove this invented cause with the chance 1 − 0.95¹⁰ = 0.40.

    >>> import numpy as np
    >>> from wearline.growth import Causes, Programme, simulate
    >>> causes = Causes(["leak"], np.array([True]), np.array([0.1]), np.array([0.5]))
    >>> round(float(simulate(causes, Programme.from_blocks(causes, 10), goal=0.99).goal_chance[-1]), 1)
    0.4
    """
    rng = np.random.default_rng(seed)
    present = np.ones((runs, len(causes.names)))
    nominal = units * causes.hazards(np.ones(len(causes.names)))
    reliability = np.exp(-present @ nominal)
    ranks = np.rint(np.array([1 - confidence, 1, 1 + confidence]) / 2 * (runs - 1)).astype(int)

    def describe() -> list[float]:
        reached = float(np.mean(reliability >= (goal or 0.0) * (1 - ROUNDING)))
        ordered = np.sort(reliability)
        spread = reliability.std() if ordered[0] < ordered[-1] * (1 - ROUNDING) else 0.0
        return [reliability.mean(), spread / runs**0.5, *ordered[ranks], reached]

    rows = [describe()]
    current = None
    for kind in programme.sequence:
        if kind != current:
            current = kind
            hazards = _test_hazards(causes, programme, kind)
            totals = present @ hazards.T
        draws = rng.standard_exponential((runs, 2))
        bad_start = draws[:, 0] < totals[:, 0]
        starts, stops = np.flatnonzero(bad_start), np.flatnonzero(~bad_start & (draws[:, 1] < totals[:, 1]))
        fixes = (
            _start_fixes(causes, present[starts] * hazards[0], draws[starts, 0], rng),
            _mainstage_fixes(causes, present[stops] * hazards[1], rng),
        )
        changed = np.concatenate([starts[fixes[0][0]], stops[fixes[1][0]]])
        present[changed, np.concatenate([fixes[0][1], fixes[1][1]])] = 0.0
        totals[changed] = present[changed] @ hazards.T
        reliability[changed] = np.exp(-present[changed] @ nominal)
        rows.append(describe() if len(changed) else rows[-1])
    mean, error, lower, median, upper, chance = np.array(rows).T
    return Simulation(runs, mean, error, lower, median, upper, None if goal is None else chance)


def affordable_runs(causes: Causes, programme: Programme, wanted: int) -> int:
    """As many of the `wanted` runs as take some seconds and little memory."""
    width = len(causes.names) + _OVERHEAD
    affordable = min(_MOST_WORK / (width * max(len(programme.sequence), 1)), _MOST_CELLS / width)
    return min(wanted, max(_LEAST_RUNS, int(affordable)))


def _test_hazards(causes: Causes, programme: Programme, kind: int) -> Floats:
    """Rows of start and mainstage hazards in one test."""
    stressed = programme.stress[kind] * causes.sizes
    start = -np.log1p(-np.minimum(stressed, NEARLY_CERTAIN))
    return np.array([start * causes.at_start, stressed * programme.durations[kind] * ~causes.at_start])


def _start_fixes(
    causes: Causes, hazards: Floats, marks: Floats, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """The (row, cause) pairs fixed after failed starts.

    With the hazards laid end to end, a cause occurs when a unit-rate Poisson process has a point in its
    stretch. `marks` are the first points, and four are enough to know the fix factor.
    """
    ends = np.cumsum(hazards, axis=1)
    active = np.arange(len(ends))
    rows, found = [], []
    for _ in range(4):
        inside = marks < ends[active, -1]
        active, marks = active[inside], marks[inside]
        cause = (ends[active] > marks[:, None]).argmax(axis=1)
        rows.append(active)
        found.append(cause)
        marks = ends[active, cause] + rng.standard_exponential(len(active))
    row, cause = np.concatenate(rows), np.concatenate(found)
    factors = np.array([0.0, 1.0, causes.fix_factor_two, causes.fix_factor_three, 0.0])
    fixed = rng.random(len(row)) < causes.fix_probabilities[cause] * factors[np.bincount(row)[row]]
    return row[fixed], cause[fixed]


def _mainstage_fixes(causes: Causes, hazards: Floats, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The (row, cause) pairs fixed after mainstage failures, each blamed in proportion to its rate."""
    ends = np.cumsum(hazards, axis=1)
    cause = (ends > rng.random((len(ends), 1)) * ends[:, -1:]).argmax(axis=1)
    fixed = np.flatnonzero(rng.random(len(cause)) < causes.fix_probabilities[cause])
    return fixed, cause[fixed]
