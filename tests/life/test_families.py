"""What every registered distribution must do, and the log-logistic against lifelines.

Its expected values are those of lifelines 0.30.3: LogLogisticFitter, whose alpha_ is the scale and beta_ the
shape, and LogLogisticAFTFitter.
"""

import numpy as np
import pandas as pd
import pytest

import wearline
from tests.life.running import evidence, run, section
from tests.support import EXAMPLES
from wearline.core.errors import InputError
from wearline.life import LifeData, estimate_life
from wearline.life.families import FAMILIES, Weibull, register
from wearline.life.fitting import fit_life
from wearline.report.blocks import Chart

PUMPS = EXAMPLES / "pump_field_records.csv"


def close(*values):
    return pytest.approx(list(values), rel=1e-5)


def fitted(life):
    return [life["scale"], life["shape"], life["fit"]["log_likelihood"]]


@pytest.mark.parametrize("name", FAMILIES)
def test_a_familys_functions_agree_with_each_other(name):
    family = FAMILIES[name]
    shares = np.array([1e-9, 0.01, 0.3, 0.8, 0.9999])
    scores = family.score(shares)
    assert -np.expm1(-family.hazard(scores)) == pytest.approx(shares, rel=1e-9, abs=0)
    assert family.log_survival(scores)[0] == pytest.approx(np.log1p(-shares))
    assert family.log_mass(np.r_[-np.inf, scores[:-1]], scores) == pytest.approx(
        np.log(np.diff(shares, prepend=0))
    )
    step = 1e-5
    density = np.exp(family.log_mass(scores - step, scores + step)) / (2 * step)
    assert family.log_density(scores)[0] == pytest.approx(np.log(density), abs=1e-6)
    for function in (family.log_density, family.log_survival):
        slopes = np.subtract(function(scores + step), function(scores - step)) / (2 * step)
        assert np.array(function(scores)[1:]) == pytest.approx(slopes[:2], abs=1e-6)


def test_an_unknown_name_is_refused_and_a_known_one_cannot_be_taken(tmp_path):
    with pytest.raises(InputError, match=r"no distribution 'Weibul'.*lognormal"):
        estimate_life(LifeData.from_times([1, 2, 3]), 2.0, distribution="Weibul")
    with pytest.raises(InputError, match=r"life.part: there is no distribution 'gamma'.*loglogistic"):
        run(tmp_path, "time\n1\n2\n3\n", distribution="gamma")
    with pytest.raises(ValueError, match="already"):
        register(Weibull)


def test_the_log_logistic_under_every_kind_of_censoring():
    data = LifeData.from_intervals([0, 0, 3, 5, 4, 9, 7, 12], [2, 6, 8, 5, 4, 9, np.inf, np.inf])
    found = estimate_life(data, distribution="loglogistic")
    assert [found.scale.value, found.shape.value] == close(5.572315, 1.958869)
    assert [found.life(0.1).value, found.reliability(3)[0]["value"]] == pytest.approx(
        [1.8151, 0.7708], abs=5e-5
    )
    assert [fit_life(data, "loglogistic").log_likelihood] == close(-13.882936)


def test_the_log_logistic_of_the_generator_fans(tmp_path, reference):
    found = run(tmp_path, data=reference / "life" / "fan.csv", distribution="loglogistic", times=[5000])
    assert fitted(found) == close(21166.138, 1.135924, -135.008373)
    assert list(found["distributions"]) == ["loglogistic", "weibull", "lognormal", "exponential"]
    own = found["distributions"]["loglogistic"]
    assert [own["aic"], *own["standard_errors"].values()] == close(274.016747, 0.448709, 0.250210)
    assert evidence(tmp_path).curve.reliability(5000) == pytest.approx(0.837412, abs=1e-5)


def test_the_log_logistic_with_late_entry_groups_and_modes(tmp_path):
    columns = {"group": "supplier", "mode": "cause"}
    found = run(
        tmp_path, data=PUMPS, columns=columns, distribution="loglogistic", times=[5000], horizons=[500]
    )
    assert [found["scale"], found["shape"]] == close(11167.548, 1.650217)
    assert fitted(found["groups"]["A"]) == close(9606.432, 2.485653, -114.117275)
    assert fitted(found["groups"]["B"]) == close(14533.202, 1.125404, -87.006693)
    assert fitted(found["modes"]["bearing"]) == close(13741.825, 3.207145, -89.134645)
    assert [found["reliability"][0]["value"]] == close(0.962401 * 0.833392)
    statistic = 2 * (202.610166 - 114.117275 - 87.006693)
    assert [found["group_comparison"]["same_life"]["statistic"]] == close(statistic)

    charts = {block.title: block for block in section(tmp_path).blocks if isinstance(block, Chart)}
    plot = charts["Log-logistic probability plot by group"]
    assert {label: score for score, label in plot.y_ticks}["90 %"] == pytest.approx(np.log(9))
    line = plot.series[0]
    assert line.y == pytest.approx(2.485653 * np.log(np.array(line.x) / 9606.432), abs=1e-4)


def test_the_log_logistic_with_a_stress(tmp_path):
    stress = {"column": "celsius", "law": "arrhenius", "use": 40}
    relays = pd.read_csv(EXAMPLES / "relay_oven_tests.csv")
    study = wearline.life_study(relays, stress=stress, distribution="loglogistic")
    found = study.summary()
    assert [*fitted(found), found["stress"]["activation_energy_ev"]] == pytest.approx(
        [208267.4, 2.779466, -193.699649, 0.741774], rel=1e-4
    )
    assert "Log-logistic probability plot by level" in study.report(tmp_path / "r.html").read_text("utf-8")


def test_a_log_logistic_is_told_of_a_better_rival_but_is_no_rival_unasked():
    lives = pd.DataFrame({"time": -np.log1p(-(np.arange(200) + 0.5) / 200)})
    assert "`distribution: weibull`" in " ".join(
        wearline.life_study(lives, distribution="loglogistic").warnings
    )
    assert list(wearline.life_study(lives).summary()["distributions"]) == [
        "weibull",
        "lognormal",
        "exponential",
    ]
