"""The fused limit against closed forms and quadrature, with the tests in the prior's far tail."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from benchmarks.measure import Row
from wearline.system import Diagram, Mode, StageTests, Structure, assess

CONFIDENCE = 0.9


@dataclass(frozen=True)
class Case:
    """Modes given as (family, first parameter, second parameter) of their hazards, and the system's tests."""

    block: str
    modes: list[tuple[str, float, float]]
    failures: int
    missions: float

    def error(self, seed: int = 0, draws: int = 100_000) -> float:
        """The relative error of the hazard at the fused limit."""
        modes = [Mode(f"m{i}", 0.001, "", family, rest) for i, (family, *rest) in enumerate(self.modes)]
        diagram = Diagram.from_structure(Structure.from_blocks({self.block: [mode.name for mode in modes]}))
        tests = StageTests("only", 1.0, self.failures, self.failures, self.missions)
        fused = assess(diagram, modes, [tests], CONFIDENCE, draws, seed).stages[0].fused
        return abs(-np.log(fused.lower) / self.exact() - 1)

    def exact(self) -> float:
        if self.block == "series" and len(set(self.modes)) == 1 and self.modes[0][0] == "gamma":
            _, shape, rate = self.modes[0]
            posterior_shape = len(self.modes) * shape + self.failures
            return stats.gamma.ppf(CONFIDENCE, posterior_shape, scale=1 / (rate + self.missions))
        return self._quadrature()

    def _quadrature(self) -> float:
        """The trapezoid rule over the logarithms of two hazards."""
        grids = [np.geomspace(1e-16, 10, 1500), np.geomspace(1.01e-16, 10.1, 1501)]
        densities = [
            np.log(grid)
            + (
                stats.gamma(a, scale=1 / b) if family == "gamma" else stats.lognorm(b, scale=np.exp(a))
            ).logpdf(grid)
            for grid, (family, a, b) in zip(grids, self.modes, strict=True)
        ]
        if self.block == "series":
            hazard = np.add.outer(*grids).ravel()
        else:
            hazard = -np.log1p(-np.outer(*(-np.expm1(-grid) for grid in grids))).ravel()
        likelihood = self.failures * np.log(hazard) - hazard * self.missions
        weights = special.softmax(np.add.outer(*densities).ravel() + likelihood)
        return np.quantile(hazard, CONFIDENCE, weights=weights, method="inverted_cdf")


CASES = {
    "one gamma mode, tests agree": Case("series", [("gamma", 2, 200)], 1, 100),
    "one gamma mode, 30 failures where 0.002 are expected": Case("series", [("gamma", 2, 1e5)], 30, 100),
    "one gamma mode, no failure where 100,000 are expected": Case("series", [("gamma", 20, 200)], 0, 1e6),
    "30 gamma modes, too many failures": Case("series", [("gamma", 0.2, 1e4)] * 30, 25, 200),
    "30 gamma modes, too few failures": Case("series", [("gamma", 1, 100)] * 30, 0, 1e4),
    "a remote lognormal mode explains the failures": Case(
        "series", [("gamma", 20, 2e4), ("lognormal", -21, 2.5)], 9, 50
    ),
    "two modes compete to explain the failures": Case(
        "series", [("lognormal", -8, 0.8), ("lognormal", -16, 2.2)], 8, 60
    ),
    "a redundant pair fails too often": Case(
        "parallel", [("gamma", 1, 200), ("lognormal", -7, 1.2)], 12, 100
    ),
}


def measure() -> Iterator[Row]:
    for name, case in CASES.items():
        worst = max(case.error(seed) for seed in range(3))
        yield Row(f"Fused limit: {name}", 100 * worst, "% error", at_most=3, detail="worst of 3 seeds")
