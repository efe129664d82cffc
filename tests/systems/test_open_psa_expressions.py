"""Expressions, deviates and units of Open-PSA models."""

import math

import pytest
from scipy import stats

from tests.systems.open_psa import TIME, A, B, define, gate, one_event, solve, tag, tree, use
from wearline.core.errors import InputError


def imperfect_test(usable, time):
    return tag("periodic-test", 1e-3, 2e-3, 0.01, 120, 50, 0.01, 20, usable, 0.9, 0.05, time)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("sub", 1, tag("exp", tag("mul", tag("neg", 1e-4), TIME))), 1 - math.exp(-0.876)),
        (tag("div", tag("mean", tag("pi"), tag("pow", 2, 3), tag("mod", 7, 4)), 5, 2), (math.pi + 11) / 30),
        (tag("ite", tag("and", tag("lt", 1, 2), '<bool value="false"/>'), 0.1, 0.2), 0.2),
        (tag("switch", tag("case", tag("eq", 1, 2), 0.1), tag("case", tag("geq", 2, 2), 0.3), 0.5), 0.3),
        (tag("Weibull", 1e4, 2, 500, TIME), 0.494535),
        (tag("Weibull", 1e4, 2, 9500, TIME), 0),
        (tag("Weibull", 1e4, 2, -1240, TIME), 1 - math.exp(-1)),
        (tag("GLM", 0.01, 1e-3, 0.01, 100), 0.0639768),
        (tag("periodic-test", 1e-4, 720, 100, TIME), 0.001998),
        (tag("periodic-test", 1e-4, 720, 0, 1440), 0.0694691),
        (tag("periodic-test", 7e-4, 4e-4, 4020, 4740, TIME), 0.817508),
        (tag("periodic-test", 1e-3, 1e-3, 120, 50, 1000), 0.449284),
        (imperfect_test(1, 1000), 0.169939),
        (imperfect_test(1, 900), 0.189821),
        (imperfect_test(0, 900), 0.993874),
        (imperfect_test(0, 890), 1),
    ],
)
def test_expressions(tmp_path, expression, expected):
    summary = solve(tmp_path, one_event(expression), mission_time=8760)
    assert summary["failure_probability"] == pytest.approx(expected, rel=1e-5)


SIGMA = math.log(3) / stats.norm.ppf(0.95)


@pytest.mark.parametrize(
    ("deviate", "law"),
    [
        (tag("uniform-deviate", 0.1, 0.3), stats.uniform(0.1, 0.2)),
        (tag("normal-deviate", 0.1, 0.01), stats.norm(0.1, 0.01)),
        (tag("lognormal-deviate", 1e-3, 3, 0.95), stats.lognorm(SIGMA, scale=1e-3 / math.exp(SIGMA**2 / 2))),
        (tag("lognormal-deviate", -7, 0.5), stats.lognorm(0.5, scale=math.exp(-7))),
        (tag("gamma-deviate", 2000, 1e-5), stats.gamma(2000, scale=1e-5)),
        (tag("beta-deviate", 2, 98), stats.beta(2, 98)),
        (
            tag("histogram", 0, tag("bin", 3, 0.1), tag("bin", 4, 0.2)),
            stats.rv_discrete(values=([0.1, 0.2], [0.75, 0.25])),
        ),
    ],
)
def test_a_deviate_is_the_modes_uncertainty_and_its_mean_the_point(tmp_path, deviate, law):
    summary = solve(tmp_path, one_event(deviate), draws=20_000)
    limits = [1 - summary["prior_lower"], summary["importance"][0]["upper_limit"]]
    assert summary["failure_probability"] == pytest.approx(law.mean())
    assert limits == pytest.approx([law.ppf(0.9)] * 2, rel=2e-3)


def test_a_shared_parameter_is_drawn_once(tmp_path):
    deviate = tag("lognormal-deviate", -7, 0.5)

    def limit(first, second):
        data = define("basic-event", "a", first) + define("basic-event", "b", second)
        data += define("parameter", "p", deviate) + define("parameter", "alias", use("p"))
        return math.log(1 - solve(tmp_path, tree(gate("g", tag("and", A, B)), data))["prior_lower"])

    assert limit(use("p"), use("alias")) == pytest.approx(stats.norm.ppf(0.9, -14, 1), abs=0.01)
    assert limit(use("p"), deviate) == pytest.approx(stats.norm.ppf(0.9, -14, 0.5**0.5), abs=0.01)


def test_system_tests_update_a_deviate(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "tests.csv").write_text("time,count,failures\n100,50,9\n")
    text = one_event(tag("exponential", tag("gamma-deviate", 2, 1e-5), TIME))
    summary = solve(tmp_path, text, data="in", tests="tests.csv", mission_time=100, draws=20_000)
    expected = stats.gamma.ppf(0.9, 11, scale=1 / 1050)
    assert -math.log(summary["stages"][0]["fused_lower"]) == pytest.approx(expected, rel=0.03)


def test_draws_that_are_no_probability_are_named(tmp_path):
    summary = solve(tmp_path, one_event(tag("normal-deviate", 0.1, 0.2)), draws=1000)
    assert any("draws of a are no probability" in sentence for sentence in summary["warnings"])


def rate(value, unit):
    return define("parameter", "rate", value, unit=unit)


HOURLY = tag("exponential", use("rate"), TIME)


@pytest.mark.parametrize(
    ("text", "mission", "unit"),
    [
        (one_event(HOURLY, rate(1e-4, "hours-1")), 365, "days"),
        (one_event(HOURLY, rate(1e-4, None)), 1, "years"),
        (one_event(HOURLY, rate(1e-4, None)), 8760, "cycles"),
        (one_event(HOURLY, rate(0.876, "years-1")), 8760, "hours"),
        (one_event(HOURLY, rate(1e5, "fit")), 8760, None),
        (one_event(tag("exponential", 0.876, '<system-mission-time unit="years"/>')), 8760, "hours"),
        (
            one_event(
                tag("exponential", use("rate"), use("t")),
                rate(1e5, "fit"),
                define("parameter", "t", 1, unit="years"),
            ),
            None,
            None,
        ),
        (
            one_event(
                HOURLY,
                rate(tag("add", use("part"), 0.438), "years-1"),
                define("parameter", "part", 5e4, unit="fit"),
            ),
            1,
            "years",
        ),
    ],
)
def test_units_are_converted(tmp_path, text, mission, unit):
    summary = solve(tmp_path, text, mission_time=mission, time_unit=unit)
    assert summary["failure_probability"] == pytest.approx(1 - math.exp(-0.876))


YEAR = define("parameter", "t", 1, unit="years")


@pytest.mark.parametrize(
    ("text", "hazard", "code"),
    [
        (one_event(tag("exponential", 1e-4, use("t")), YEAR), 0.876, "plain_rate_is_hourly"),
        (
            one_event(
                tag("sub", 1, tag("exp", tag("neg", tag("mul", use("rate"), use("t"))))),
                rate(1e-4, None),
                YEAR,
            ),
            0.876,
            "plain_rate_is_hourly",
        ),
        (
            one_event(tag("GLM", 0, use("rate"), 0.1, TIME), rate(0.876, "years-1")),
            math.log(1.001),
            "plain_rate_is_hourly",
        ),
        (one_event(tag("exponential", 0.876, use("t")), YEAR), 0.876, "plain_rate_taken_as_yearly"),
        (one_event(tag("Weibull", 2, 2, 0, use("t")), YEAR), 0.25, "numbers_in_years"),
    ],
)
def test_a_rate_without_a_unit_is_hourly_beside_years(tmp_path, text, hazard, code):
    summary = solve(tmp_path, text, mission_time=8760, time_unit="hours")
    assert summary["failure_probability"] == pytest.approx(1 - math.exp(-hazard))
    assert code in [notice["code"] for notice in summary["notices"]]


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        (one_event(HOURLY, rate(1, "years-1")), None, "`time_unit`"),
        (one_event(HOURLY, rate(1, "hours-1")), "cycles", "mission in cycles"),
        (
            one_event(tag("exponential", tag("div", use("rate"), 8760), TIME), rate(1, "years-1")),
            "hours",
            "convert",
        ),
    ],
)
def test_units_that_stay_open_are_refused(tmp_path, text, unit, message):
    with pytest.raises(InputError, match=message):
        solve(tmp_path, text, mission_time=1, time_unit=unit)
