import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.growth import random_causes
from benchmarks.growth_accuracy import allocation_gap
from wearline.growth import Causes, Programme, allocate, effort_to_goal, predict, simulate

shares = st.one_of(st.sampled_from([0.0, 1.0]), st.floats(0, 1))


def causes_of(start=(), mainstage=(), **factors):
    """Causes from (size, fix probability) pairs."""
    sizes, fixes = np.array([*start, *mainstage], float).T
    return Causes(
        [f"c{i}" for i in range(len(sizes))], np.arange(len(sizes)) < len(start), sizes, fixes, **factors
    )


def exact_mean(causes, tests, stress, duration):
    """Mean reliability from the Markov chain over every set of causes that may remain."""
    count, sizes, fixes = len(causes.names), causes.sizes, causes.fix_probabilities

    def subsets(members, chances):
        for picks in itertools.product([False, True], repeat=len(members)):
            weight = math.prod(
                chances[m] if pick else 1 - chances[m] for m, pick in zip(members, picks, strict=True)
            )
            yield list(itertools.compress(members, picks)), weight

    step, reliability = np.zeros((2**count, 2**count)), np.zeros(2**count)
    for state in range(2**count):
        start, main = (
            [i for i in range(count) if state >> i & 1 and causes.at_start[i] == s] for s in (1, 0)
        )
        reliability[state] = np.prod(1 - sizes[start]) * np.exp(-sizes[main].sum())
        for occurred, weight in subsets(start, stress * sizes):
            factor = {1: 1, 2: causes.fix_factor_two, 3: causes.fix_factor_three}.get(len(occurred), 0)
            for fixed, chance in subsets(occurred, factor * fixes):
                step[state, state - sum(1 << i for i in fixed)] += weight * chance
            for i in [] if occurred else main:
                total = sizes[main].sum()
                moved = weight * sizes[i] / total * (1 - np.exp(-stress * duration * total)) * fixes[i]
                step[state, [state - (1 << i), state]] += [moved, -moved]
    return [np.linalg.matrix_power(step, done)[-1] @ reliability for done in range(tests + 1)]


def test_mainstage_against_the_single_cause_closed_form():
    causes = causes_of([(0.2, 0.4)], [(0.3, 0.6)])
    durations = np.linspace(0.1, 2, 40)
    prediction = predict(causes, Programme.from_blocks(causes, [1] * 40, durations=durations))
    start = 1 - 0.2 * (1 - 0.2 * 0.4) ** np.arange(41)
    remaining = np.cumprod(1 - start[:-1] * (1 - np.exp(-0.3 * durations)) * 0.6)
    np.testing.assert_allclose(prediction.start, start, rtol=1e-13)
    np.testing.assert_allclose(prediction.mainstage[1:], np.exp(-0.3 * remaining), rtol=1e-13)


@given(st.lists(st.tuples(shares, shares), min_size=1, max_size=7))
def test_coinciding_start_causes_against_enumeration(start):
    causes = causes_of(start, fix_factor_two=0.6, fix_factor_three=0.2)
    fixed = np.zeros(len(start))
    for picks in map(np.array, itertools.product([False, True], repeat=len(start))):
        factor = {1: 1, 2: 0.6, 3: 0.2}.get(picks.sum(), 0)
        fixed += (
            np.where(picks, causes.sizes, 1 - causes.sizes).prod() * factor * picks * causes.fix_probabilities
        )
    assert predict(causes, Programme.from_blocks(causes, 1)).remaining == pytest.approx(1 - fixed, abs=1e-12)


def test_competing_mainstage_causes_against_the_papers_first_test():
    causes = causes_of([(0.1, 0.5)], [(0.3, 0.5), (0.9, 0.2)])
    remaining = predict(causes, Programme.from_blocks(causes, 1, stress=2, durations=0.5)).remaining
    assert 1 - remaining[1:] == pytest.approx(0.8 * np.array([0.25 * 0.5, 0.75 * 0.2]) * (1 - math.exp(-1.2)))


def test_simulation_against_the_exact_markov_chain():
    causes = causes_of([(0.5, 0.9), (0.4, 0.7), (0.45, 0.8), (0.3, 0.9)], [(0.8, 0.6), (0.3, 0.9)])
    result = simulate(causes, Programme.from_blocks(causes, 25, stress=1.6, durations=0.5), runs=40_000)
    assert (np.abs(result.mean - exact_mean(causes, 25, 1.6, 0.5)) < 4 * result.mean_error + 1e-12).all()


def test_chance_of_the_goal_against_the_geometric_law():
    causes = causes_of([(0.1, 0.5)])
    result = simulate(causes, Programme.from_blocks(causes, [10, 20], [1, 2]), goal=0.95, runs=20_000)
    assert result.goal_chance[1:] == pytest.approx(1 - np.cumprod([0.95] * 10 + [0.9] * 20), abs=0.012)


def test_recursion_is_close_to_simulation_for_a_usual_design():
    causes = random_causes(8, 0.5, np.random.default_rng(0))
    programme = Programme.from_blocks(causes, 80)
    assert predict(causes, programme).overall == pytest.approx(simulate(causes, programme).mean, abs=0.01)


@given(
    st.lists(st.tuples(shares, shares), max_size=5), st.lists(st.tuples(st.floats(0, 50), shares), min_size=1)
)
def test_reliability_never_falls_and_bands_are_ordered(start, mainstage):
    causes = causes_of(start, mainstage)
    programme = Programme.from_blocks(causes, 15)
    result = simulate(causes, programme, runs=100)
    for curve in (predict(causes, programme).overall, result.lower, result.median, result.upper):
        assert (np.diff([0, *curve, 1]) >= -1e-15).all()
    assert (np.diff([result.lower, result.median, result.upper], axis=0) >= 0).all()


@pytest.mark.parametrize("units", [1, 4])
def test_effort_against_the_single_cause_closed_form(units):
    causes = causes_of([(0.1, 0.5)])
    tests = math.ceil(math.log((1 - 0.99 ** (1 / units)) / 0.1) / math.log(0.95))
    effort = effort_to_goal(causes, Programme.from_blocks(causes, [10, 5], costs=[7, 3]), 0.99, units)
    assert (effort.tests, effort.cost, effort.ceiling) == (tests, 70 + 3 * (tests - 10), 1)


def test_a_cause_that_is_never_fixed_caps_reliability():
    causes = causes_of([(0.1, 0.5), (0.02, 0)])
    effort = effort_to_goal(causes, Programme.from_blocks(causes, 10), 0.99)
    assert (effort.tests, effort.lasting) == (None, ["c1"])
    assert effort.ceiling == pytest.approx(0.98)


def test_allocation_against_exhaustive_search():
    gaps = [allocation_gap(seed, (1, 1, 1), 8) for seed in range(5)]
    assert min(gaps) > -1e-12
    assert max(gaps) < 0.03


def test_the_index_is_gain_over_cost_and_the_budget_holds():
    causes = causes_of([(0.1, 0.5)])
    result = allocate(causes, Programme.from_blocks(causes, [0, 0], [1, 3], costs=[2, 5]), 12.5)
    assert result.index[0] == pytest.approx([0.1 * 0.05 / 2, 0.1 * 0.15 / 5])
    assert result.programme.sequence.tolist() == [1, 1, 0]


def test_runs_that_all_end_alike_have_no_sampling_error():
    never_fixed = Causes(list("abc"), np.ones(3, bool), np.array([0.6, 0.7, 0.1]), np.zeros(3))
    assert simulate(never_fixed, Programme.from_blocks(never_fixed, 3)).mean_error.tolist() == [0] * 4
