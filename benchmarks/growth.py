"""Speed of the growth recursion and of its simulation."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Row, best_time
from wearline.growth import Causes, Programme, predict, simulate


def random_causes(count: int, total_hazard: float, rng: np.random.Generator) -> Causes:
    """Start and mainstage causes in turn, of uneven sizes that add up to `total_hazard`."""
    hazards = total_hazard * rng.dirichlet(np.ones(count))
    at_start = np.arange(count) % 2 == 0
    sizes = np.where(at_start, -np.expm1(-hazards), hazards)
    return Causes([f"c{i}" for i in range(count)], at_start, sizes, rng.uniform(0.2, 0.8, count))


def measure() -> Iterator[Row]:
    causes = random_causes(200, 2.0, np.random.default_rng(0))
    programme = Programme.from_blocks(causes, 2000)
    seconds = best_time(lambda: predict(causes, programme))
    yield Row("Growth recursion, 200 causes × 2,000 tests", seconds, "s", at_most=2)
    seconds = best_time(lambda: simulate(causes, programme), repeats=1)
    yield Row("Growth simulation of the same, 2,000 runs", seconds, "s")
