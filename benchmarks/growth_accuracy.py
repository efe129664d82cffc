"""The recursion against simulation, greedy allocation against exhaustive search, and tracking's coverage."""

from collections.abc import Iterator

import numpy as np

from benchmarks.growth import random_causes
from benchmarks.measure import Row
from wearline.growth import Causes, Programme, allocate, predict, simulate, track
from wearline.growth.recursion import removal


def least_failure(causes: Causes, categories: Programme, budget: float) -> float:
    """The lowest failure probability over every sequence of tests that the budget can buy."""
    remaining, left = np.ones((1, len(causes.names))), np.array([budget])
    least = np.inf
    while len(left):
        least = min(least, causes.hazards(remaining).sum(axis=1).min())
        rows, kinds = np.nonzero(left[:, None] >= categories.costs)
        fixed = removal(causes, remaining[rows], categories.stress[kinds], categories.durations[kinds, None])
        remaining, left = remaining[rows] * (1 - fixed), left[rows] - categories.costs[kinds]
    return float(-np.expm1(-least))


def allocation_gap(seed: int, costs: tuple[float, float, float], budget: float) -> float:
    """The share of the best possible gain that the greedy rule misses, for two rigs and an engine."""
    rng = np.random.default_rng(seed)
    causes = random_causes(6, 0.6, rng)
    rig = np.arange(6) < 3
    stress = np.array([rig * rng.uniform(1, 2), ~rig * rng.uniform(1, 2), np.ones(6)])
    categories = Programme.from_blocks(causes, [0, 0, 0], stress, costs=costs)
    failure = predict(causes, allocate(causes, categories, budget).programme).failure
    best = least_failure(causes, categories, budget)
    return (failure[-1] - best) / (failure[0] - best)


def recursion_gap(count: int, total_hazard: float) -> float:
    """The largest relative gap in failure probability, until a twentieth of it is left."""
    causes = random_causes(count, total_hazard, np.random.default_rng(0))
    programme = Programme.from_blocks(causes, 400)
    expected = predict(causes, programme).failure
    simulated = 1 - simulate(causes, programme, runs=40_000).mean
    compared = expected > expected[0] / 20
    gaps = expected[compared] / simulated[compared] - 1
    return float(gaps[np.argmax(np.abs(gaps))])


def tracking_coverage(time_terminated: bool, repeats: int) -> tuple[float, float]:
    """How often 90 % bounds hold the true β and MTBF, with about 12 failures."""
    rng = np.random.default_rng(0)
    beta, hits = 0.6, []
    for _ in range(repeats):
        times = np.cumsum(rng.standard_exponential(60)) ** (1 / beta)
        end = 12 ** (1 / beta) if time_terminated else None
        fit = track(times[times < end] if end else times[:12], end)
        mtbf = fit.end ** (1 - beta) / beta
        hits.append(
            [low < true < high for true, (low, high) in ((beta, fit.beta_bounds), (mtbf, fit.mtbf_bounds))]
        )
    return tuple(np.mean(hits, axis=0))


def measure() -> Iterator[Row]:
    for count, hazard in ((2, 0.15), (8, 0.5), (30, 1.0), (8, 3.0)):
        name = f"Recursion against simulation, {count} causes, R₀ = {np.exp(-hazard):.2f}"
        yield Row(name, 100 * recursion_gap(count, hazard), "%", detail="largest gap in failure probability")
    for costs, budget in (((1, 1, 1), 10), ((2, 3, 5), 30)):
        gaps = 100 * np.array([allocation_gap(seed, costs, budget) for seed in range(50)])
        name = f"Allocation against exhaustive search, costs {costs}, budget {budget}"
        yield Row(name, gaps.max(), "% of the gain", detail=f"worst of 50 cases; mean {gaps.mean():.2f}")
    for ending in ("time", "failure"):
        for name, share in zip(("β", "MTBF"), tracking_coverage(ending == "time", 1000), strict=True):
            yield Row(f"Crow-AMSAA 90 % bounds of {name}, {ending}-terminated", 100 * share, "%", at_least=87)
