import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.systems_fusion import CASES
from wearline.system import Diagram, Mode, StageTests, Structure, assess


def in_series(modes, *tests, **options):
    diagram = Diagram.from_structure(Structure.from_blocks([mode.name for mode in modes]))
    return assess(diagram, modes, tests, **options)


@given(st.floats(1e-14, 0.01), st.floats(1.001, 50), st.sampled_from(["gamma", "lognormal"]))
def test_a_distribution_passes_through_its_point_and_limit(point, ratio, family):
    mode = Mode.from_limit("m", point, point * ratio, 0.7, family)
    np.testing.assert_allclose([mode.upper_limit(0.5), mode.upper_limit(0.7)], [point, point * ratio], 1e-6)


@pytest.mark.parametrize(("trials", "failures"), [(22, 0), (50, 3), (10**7, 2), (3, 2)])
def test_binomial_against_clopper_pearson(trials, failures):
    limit = stats.binomtest(failures, trials, alternative="less").proportion_ci(0.9).high
    result = in_series([Mode.from_trials("m", trials, failures)])
    assert 1 - result.prior.lower == pytest.approx(limit, rel=2e-3)


def test_weibull_tests_against_the_chi_square_limit():
    mode = Mode.from_life_tests("m", [900, 520, 300], [8, 1, 3], 1, 300, 1.5)
    assert 1 - mode.probability == pytest.approx(0.978882, abs=1e-6)  # Tan et al., Table 3
    assert 1 - mode.upper_limit(0.7) == pytest.approx(0.949269, abs=1e-6)


def test_stress_strength_limit_covers_the_truth():
    rng, truth = np.random.default_rng(0), stats.norm.cdf(-3)
    assert Mode.from_stress_strength("m", (10, 3, np.inf), (25, 4, np.inf)).probability == pytest.approx(
        truth
    )
    covered = 0
    for _ in range(1000):
        samples = rng.normal(10, 3, 20), rng.normal(25, 4, 15)
        mode = Mode.from_stress_strength("m", *((one.mean(), one.std(ddof=1), len(one)) for one in samples))
        covered += mode.upper_limit(0.9) >= truth
    assert 860 < covered < 940


def test_modes_of_one_source_move_together():
    hazards = stats.gamma.ppf((np.arange(2000) + 0.5) / 2000, 2, scale=0.01)

    def limit(*sources):
        modes = [Mode.from_draws(f"m{i}", 0.02, -np.expm1(-hazards), one) for i, one in enumerate(sources)]
        return -np.log(in_series(modes).prior.lower)

    assert limit("x", "x") == pytest.approx(stats.gamma.ppf(0.9, 2, scale=0.02), rel=0.01)
    assert limit("x", "y") == pytest.approx(stats.gamma.ppf(0.9, 4, scale=0.01), rel=0.01)


def test_tests_can_move_a_linked_mode_beyond_its_draws():
    draws = np.random.default_rng(0).lognormal(-8, 0.7, 300)
    result = in_series(
        [Mode.from_draws("m", 3e-4, draws, "x")], StageTests("s", 1, 100, 20, 100), draws=20_000
    )
    assert 1 - result.stages[0].fused.median > 5 * draws.max()


@pytest.mark.parametrize("name", CASES)
def test_fusion_against_closed_forms_and_quadrature(name):
    assert CASES[name].error(draws=20_000) < 0.04


def test_fused_limit_covers_a_truth_drawn_from_the_prior():
    rng = np.random.default_rng(1)
    modes = [Mode("a", 0.01, "", "gamma", [0.5, 40]), Mode("b", 0.01, "", "lognormal", [-5, 1])]
    truths = rng.gamma(0.5, 1 / 40, 4000) + rng.lognormal(-5, 1, 4000)
    failures = rng.poisson(truths * 30)
    stages = [StageTests(str(count), 1, 30, count, 30) for count in range(failures.max() + 1)]
    limits = np.array([stage.fused.lower for stage in in_series(modes, *stages, draws=20_000).stages])
    assert np.mean(np.exp(-truths) >= limits[failures]) == pytest.approx(0.9, abs=0.015)


@pytest.mark.parametrize(
    ("failures", "missions", "side"), [(6, 50, "worse"), (1, 100, None), (0, 5000, "better")]
)
def test_conflict_against_the_negative_binomial(failures, missions, side):
    mode = Mode("m", 0.01, "", "gamma", [4, 400])
    stage = in_series([mode], StageTests("s", 1, 50, failures, missions), draws=20_000).stages[0]
    counts = stats.nbinom(4, 400 / (400 + missions))
    assert stage.agreement == pytest.approx(min(counts.cdf(failures), counts.sf(failures - 1)), abs=1e-4)
    assert stage.conflict == side
    assert any("conflict" in sentence for sentence in stage.warnings) == bool(side)
    ranks = {notice.code: notice.rank for notice in stage.notices}
    assert (
        ranks.get(f"tests_{side}_than_prior") == {"worse": "critical", "better": "warning", None: None}[side]
    )


@given(st.sampled_from([0.0, 1e-200, 1e-6, 0.5, 1.0]), st.integers(0, 30), st.floats(1e-3, 1e7))
def test_quantiles_are_ordered_probabilities(point, failures, missions):
    modes = [Mode("a", point), Mode.from_trials("b", 40, 1)]
    result = in_series(modes, StageTests("s", 1, 30, failures, missions), draws=1000)
    for belief in (result.prior, result.stages[0].alone, result.stages[0].fused):
        assert (np.diff([0, *belief.failure_quantiles, 1]) >= 0).all()
        assert 0 <= belief.lower <= belief.median <= 1
