"""On simulated tests: how often a system's 90 % limit holds at worst, and how often a conflict is false."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from benchmarks.measure import Row
from wearline.system import Assessment, Diagram, Mode, StageTests, Structure, accumulate_tests, assess
from wearline.system.allowance import Rule

CONFIDENCE = 0.9
DRAWS = 4_000


@dataclass(frozen=True)
class Design:
    """Parts a, b, c and so on in a structure, each with its own number of pass/fail tests."""

    blocks: object
    trials: tuple[int, ...]
    is_symmetric: bool = False  # whether the limit is the same whichever parts failed

    def worst_coverage(
        self, prior: Rule = "shared", most_failures: float = 8, steps: int = 40, runs: int = 20_000
    ) -> float:
        """The least over true probabilities that put up to `most_failures` expected failures anywhere."""
        names = [chr(ord("a") + place) for place in range(len(self.trials))]
        diagram = Diagram.from_structure(Structure.from_blocks(self.blocks))
        order = [names.index(name) for name in diagram.modes]
        trials = np.array(self.trials)

        @cache
        def limit(failures: tuple[int, ...]) -> float:
            modes = list(map(Mode.from_trials, names, self.trials, failures))
            return assess(diagram, modes, (), CONFIDENCE, DRAWS, cut_sets=0, prior=prior).prior.lower

        rng = np.random.default_rng(0)
        digits = 64 ** np.arange(len(trials))  # which make an outcome one number, quicker to sort
        coverages = []
        for shares in self._spreads(rng):
            for expected in np.linspace(most_failures / steps, most_failures, steps):
                truth = np.minimum(expected * shares / trials, 1.0)
                seen = rng.binomial(trials, truth, (runs, len(trials)))
                seen = np.sort(seen) if self.is_symmetric else seen
                _, first, counts = np.unique(seen @ digits, return_index=True, return_counts=True)
                limits = np.array([limit(tuple(outcome)) for outcome in seen[first].tolist()])
                coverages.append(counts[limits <= 1 - diagram.failure(truth[order])[0]].sum() / runs)
        return min(coverages)

    def _spreads(self, rng: np.random.Generator) -> list[np.ndarray]:
        """Shares of the expected failures: even over the first or last few, by the tests, and at random."""
        size = len(self.trials)
        few = [np.arange(size) < count for count in sorted({1, 2, min(3, size), size})]
        others = [] if self.is_symmetric else [*(each[::-1] for each in few[:-1]), np.array(self.trials)]
        return [each / each.sum() for each in [*few, *others, *rng.dirichlet(np.ones(size), 3)]]


def _vote(working: int, parts: str) -> dict:
    return {"k": working, "of": list(parts)}


DESIGNS = {
    "3 in series, equal tests": Design(list("abc"), (50,) * 3, True),
    "10 in series, equal tests": Design(list("abcdefghij"), (100,) * 10, True),
    "3 in series, unequal tests": Design(list("abc"), (20, 60, 200)),
    "3 in series, nearly equal tests": Design(list("abc"), (40, 45, 50)),
    "2 in parallel, equal tests": Design(_vote(1, "ab"), (30, 30), True),
    "2 in parallel, unequal tests": Design(_vote(1, "ab"), (10, 200)),
    "3 in parallel, equal tests": Design(_vote(1, "abc"), (20,) * 3, True),
    "2 of 3, equal tests": Design(_vote(2, "abc"), (30,) * 3, True),
    "2 of 3, unequal tests": Design(_vote(2, "abc"), (15, 40, 150)),
    "2 of 4, equal tests": Design(_vote(2, "abcd"), (20,) * 4, True),
    "9 of 10, equal tests": Design(_vote(9, "abcdefghij"), (100,) * 10, True),
    "8 of 10, equal tests": Design(_vote(8, "abcdefghij"), (50,) * 10, True),
    "a part in series with a pair": Design(["a", _vote(1, "bc")], (100, 10, 10)),
    "two pairs in series": Design([_vote(1, "ab"), _vote(1, "cd")], (20, 20, 15, 30)),
}


def _in_series(modes: list[Mode], tests: list[StageTests]) -> Assessment:
    return assess(_series(tuple(mode.name for mode in modes)), modes, tests, CONFIDENCE, DRAWS, cut_sets=0)


@cache
def _series(names: tuple[str, ...]) -> Diagram:
    return Diagram.from_structure(Structure.from_blocks(list(names)))


def _lives(rng: np.random.Generator, hazard: float, shape: float, ends: np.ndarray) -> tuple[np.ndarray, ...]:
    """The times, counts and failures of tests that run until they fail or reach their ends, in missions."""
    lives = (rng.standard_exponential(len(ends)) / hazard) ** (1 / shape)
    return np.minimum(lives, ends), np.ones(len(ends)), lives < ends


def _timed(rng: np.random.Generator, tests: int, shape: float, stages: int = 1) -> Assessment:
    """The true hazard is drawn from the prior, and half of the tests last three missions."""
    lives = _lives(rng, rng.gamma(3, 1 / 300), shape, np.resize([3.0, 1.0], tests))
    names = [str(number * stages // tests) for number in range(tests)]
    accumulated = accumulate_tests(names, *lives, dict.fromkeys(names, shape), 1.0)
    return _in_series([Mode("a", 0.01, "", "gamma", [3, 300])], accumulated)


def _trials(rng: np.random.Generator) -> Assessment:
    failures = rng.binomial(40, rng.beta(2, 10))
    return _in_series([Mode("a", 0.15, "", "beta", [2, 10])], [StageTests.of_trials("all", 40, failures)])


def _tested_parts(rng: np.random.Generator) -> Assessment:
    """Five parts that fail once in a thousand missions have 30 tests each, and the system 1,000."""
    modes = [Mode.from_trials(name, 30, rng.binomial(30, 0.001)) for name in "abcde"]
    return _in_series(modes, [StageTests.of_trials("all", 1000, rng.binomial(1000, 1 - 0.999**5))])


def _shaped_modes(rng: np.random.Generator) -> Assessment:
    lives = {name: _lives(rng, 0.03, 2.0, np.full(12, 3.0)) for name in "abcdef"}
    return _in_series([Mode.from_life_tests(name, *each, 1.0, 2.0) for name, each in lives.items()], [])


PROGRAMMES: dict[str, Callable[[np.random.Generator], Assessment]] = {
    "10 timed tests at shape 3": partial(_timed, tests=10, shape=3.0),
    "60 timed tests at shape 1": partial(_timed, tests=60, shape=1.0),
    "100 timed tests at shape 3": partial(_timed, tests=100, shape=3.0),
    "48 timed tests in four stages": partial(_timed, tests=48, shape=2.0, stages=4),
    "200 timed tests in four stages": partial(_timed, tests=200, shape=2.0, stages=4),
    "40 pass/fail tests": _trials,
    "few tests of parts, many of the system": _tested_parts,
    "six modes with failure ages": _shaped_modes,
}
_CONFLICTS = {"tests_worse_than_prior", "tests_better_than_prior", "shape_contradicted"}


def false_alarms(programme: str, runs: int) -> float:
    """The share of assessments with any conflict at any stage, although prior and shape are right."""
    rng = np.random.default_rng(0)
    alarms = 0
    for _ in range(runs):
        result = PROGRAMMES[programme](rng)
        notices = [*result.notices, *(notice for stage in result.stages for notice in stage.notices)]
        alarms += any(notice.code in _CONFLICTS for notice in notices)
    return alarms / runs


def measure() -> Iterator[Row]:
    for name, design in DESIGNS.items():
        yield Row(f"Worst coverage: {name}", 100 * design.worst_coverage(), "%", at_least=88)
    for name in PROGRAMMES:
        yield Row(f"False conflicts: {name}", 100 * false_alarms(name, 1000), "%", at_most=5)
