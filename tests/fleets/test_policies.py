"""Replayed rules of replacement, on invented and simulated lives."""

import numpy as np
import pytest
from scipy import integrate, stats

from wearline.health.lives import Lives
from wearline.rul.age import fit_age
from wearline.rul.decisions import cheapest_age
from wearline.rul.distribution import Distributions
from wearline.rul.policies import Replayed, compare_policies


def test_complete_lives_give_a_plain_tally():
    ends = np.array([40.0, 60, 80, 100])
    lives = Replayed(
        np.zeros(4), ends, np.ones(4, bool), np.ones(4), np.full(4, 50.0), np.array([35, np.inf, 70, 95])
    )
    policies, ratio = compare_policies(lives, (1, 5), 0)
    found = {
        name: [each[key] for key in ("failures", "life_used", "cost_rate")] for name, each in policies.items()
    }
    assert found["run_to_failure"] == pytest.approx([4, 1, 20 / 280])
    assert found["fixed_age"] == pytest.approx([1, 190 / 280, 8 / 190])
    assert found["forecast"] == pytest.approx([1, 260 / 280, 8 / 260])
    assert ratio[0] == pytest.approx(190 / 260)


def test_censoring_and_late_entry_leave_the_classical_cost_rate():
    random = np.random.default_rng(0)
    life = stats.weibull_min(3, scale=100)
    ends = life.rvs(3000, random)
    entries = random.uniform(-60, 60, 3000).clip(0)
    lost = entries + random.exponential(80, 3000)
    seen = ends > entries
    age = np.full(seen.sum(), 70.0)
    lives = Replayed(
        entries[seen], np.minimum(ends, lost)[seen], (ends < lost)[seen], np.ones(seen.sum()), age, age
    )
    lower, upper = compare_policies(lives, (1, 5), 0)[0]["fixed_age"]["cost_rate_interval"]
    exact = (1 + 4 * life.cdf(70)) / integrate.quad(life.sf, 0, 70)[0]
    assert 0.92 * exact < lower < exact < upper < 1.08 * exact


def test_a_record_without_failures_does_not_rule_them_out():
    ends = np.arange(50.0, 70)
    lives = Replayed(np.zeros(20), ends, np.ones(20, bool), np.ones(20), ends - 5, ends - 5)
    forecast = compare_policies(lives, None, 0)[0]["forecast"]
    assert forecast["failures"] == 0
    assert forecast["failures_interval"][1] == pytest.approx(20 * stats.beta(0.5, 20).ppf(0.95), rel=0.5)


@pytest.mark.parametrize(("shape", "least", "most"), [(1, 0, 0.05), (3, 0.95, 1)])
def test_early_replacement_is_advised_for_wear_and_not_for_memoryless_lives(shape, least, most):
    advised = []
    for seed in range(40):
        ends = 100 * np.random.default_rng(seed).weibull(shape, 40)
        by_age = fit_age(Lives(np.zeros(40), ends, np.full(40, 10), np.ones(40, bool)), np.ones(40))
        ages = np.linspace(10, 100, 5)
        advised.append(np.isfinite(cheapest_age(Distributions(by_age.remaining(ages)), ages, by_age, 1, 10)))
    assert least <= np.mean(advised) <= most
