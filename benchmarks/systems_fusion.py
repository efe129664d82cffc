"""The fused limit against closed forms and quadrature, with the tests in the prior's far tail."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial, reduce

import numpy as np
from scipy import special, stats

from benchmarks.measure import Row
from wearline.system import Diagram, Mode, StageTests, Structure, assess

CONFIDENCE = 0.9


_GRID = np.linspace(np.log(1e-16), np.log(30), 2000)  # of ln h, for the quadrature
Evidence = tuple[str, float, float]  # a family, and the two parameters of a mode's hazard


@dataclass(frozen=True)
class Case:
    """Blocks in series, each of modes in parallel, and the system's tests."""

    blocks: list[list[Evidence]]
    failures: int
    missions: float

    def error(self, seed: int = 0, draws: int = 100_000) -> float:
        """The relative error of the hazard at the fused limit."""
        blocks = [
            [Mode(f"m{i}.{j}", 0.001, "", family, rest) for j, (family, *rest) in enumerate(block)]
            for i, block in enumerate(self.blocks)
        ]
        structure = Structure.from_blocks([{"parallel": [mode.name for mode in block]} for block in blocks])
        tests = StageTests("only", 1.0, self.failures, self.failures, self.missions)
        modes = [mode for block in blocks for mode in block]
        result = assess(Diagram.from_structure(structure), modes, [tests], CONFIDENCE, draws, seed)
        return abs(-np.log(result.stages[0].fused.lower) / self.exact - 1)

    @cached_property
    def exact(self) -> float:
        family, shape, rate = self.blocks[0][0]
        if family == "gamma" and all(block == [(family, shape, rate)] for block in self.blocks):
            posterior_shape = len(self.blocks) * shape + self.failures
            return stats.gamma.ppf(CONFIDENCE, posterior_shape, scale=1 / (rate + self.missions))
        blocks = (reduce(partial(_joined, _in_parallel), map(_masses, block)) for block in self.blocks)
        hazard = np.exp(_GRID)
        likelihood = special.softmax(self.failures * _GRID - hazard * self.missions)
        weights = reduce(partial(_joined, np.add), blocks) * likelihood
        return np.exp(np.interp(CONFIDENCE, (np.cumsum(weights) - weights / 2) / weights.sum(), _GRID))


def _masses(evidence: Evidence) -> np.ndarray:
    family, a, b = evidence
    law = stats.gamma(a, scale=1 / b) if family == "gamma" else stats.lognorm(b, scale=np.exp(a))
    return special.softmax(law.logpdf(np.exp(_GRID)) + _GRID)


def _in_parallel(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return -np.log1p(-np.expm1(-first) * np.expm1(-second))


def _joined(rule: Callable, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The masses of a hazard made of two independent ones, each shared between its two nearest points."""
    hazard = rule(np.exp(_GRID)[:, None], np.exp(_GRID)).ravel()
    place = np.clip((np.log(hazard) - _GRID[0]) / (_GRID[1] - _GRID[0]), 0, len(_GRID) - 1.001)
    left, masses = place.astype(int), np.outer(first, second).ravel()
    upper = masses * (place - left)
    return np.bincount(left, masses - upper, len(_GRID)) + np.bincount(left + 1, upper, len(_GRID))


_PAIR = [("lognormal", -7, 0.8), ("lognormal", -7, 0.8)]
CASES = {
    "one gamma mode, tests agree": Case([[("gamma", 2, 200)]], 1, 100),
    "one gamma mode, 30 failures where 0.002 are expected": Case([[("gamma", 2, 1e5)]], 30, 100),
    "one gamma mode, no failure where 100,000 are expected": Case([[("gamma", 20, 200)]], 0, 1e6),
    "30 gamma modes, too many failures": Case([[("gamma", 0.2, 1e4)]] * 30, 25, 200),
    "30 gamma modes, too few failures": Case([[("gamma", 1, 100)]] * 30, 0, 1e4),
    "a remote lognormal mode explains the failures": Case(
        [[("gamma", 20, 2e4)], [("lognormal", -21, 2.5)]], 9, 50
    ),
    "two modes compete to explain the failures": Case(
        [[("lognormal", -8, 0.8)], [("lognormal", -16, 2.2)]], 8, 60
    ),
    "a redundant pair fails too often": Case([[("gamma", 1, 200), ("lognormal", -7, 1.2)]], 12, 100),
    "a lognormal pair explains the failures": Case(
        [[("gamma", 2, 2e4)]] * 2 + [[("lognormal", -8, 1)] * 2], 16, 200
    ),
    "a gamma pair explains the failures": Case([[("gamma", 5, 5e3)], [("gamma", 1, 200)] * 2], 40, 200),
    "a pair competes with a single mode": Case([[("lognormal", -8, 0.55)], _PAIR], 14, 100),
    "a remote triple explains the failures": Case(
        [[("gamma", 20, 2e4)], [("lognormal", -6, 0.8)] * 3], 30, 100
    ),
    "two pairs compete": Case(
        [[("gamma", 20, 2e4)], _PAIR, [("lognormal", -12, 1.6), ("lognormal", -6, 0.8)]], 12, 100
    ),
}


def measure() -> Iterator[Row]:
    for name, case in CASES.items():
        worst = max(case.error(seed) for seed in range(3))
        yield Row(f"Fused limit: {name}", 100 * worst, "% error", at_most=3, detail="worst of 3 seeds")
