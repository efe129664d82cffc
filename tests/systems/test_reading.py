import math
import shutil

import pytest
from ruamel.yaml import YAML
from scipy import stats

from tests.support import CHECKOUT, check, run_studies
from wearline.core.errors import InputError
from wearline.params.systems import SystemStudy
from wearline.stages.common.job import Job

MODES = "mode,probability,upper_limit\na,0.001,0.003\n"


def run(root, modes=MODES, tests=None, **params):
    (root / "in").mkdir(exist_ok=True)
    (root / "in" / "modes.csv").write_text(modes, encoding="utf-8")
    (root / "in" / "runs.csv").write_text(tests or "")
    study = {
        "data": "in",
        "modes": "modes.csv",
        "tests": tests and "runs.csv",
        "mission_time": 10,
        "draws": 1000,
    }
    return run_studies(root, systems={"s": study | params})["systems.s"]


@pytest.mark.parametrize(
    ("case", "modes", "expected"),
    [
        ("open_psa_time_unit", 2, 1 - math.exp(-0.876)),
        ("percent_in_units_row", 2, 0.00699),
        ("rate_fpmh", 2, 1.5e-7),
        ("rate_per_hour_mission_days", 1, 1 - math.exp(-0.0072)),
        ("same_mode_two_components", 2, 0.0494),
        ("system_total", 2, 0.014964),
    ],
)
def test_reading_cases(tmp_path, case, modes, expected):
    shutil.copytree(CHECKOUT / "tests" / "cases" / "reading" / case, tmp_path, dirs_exist_ok=True)
    summary = run_studies(tmp_path, **YAML(typ="safe").load(tmp_path / "params.yaml"))["systems.s"]
    assert summary["failure_probability"] == pytest.approx(expected, rel=1e-6)
    assert len(summary["importance"]) == modes


@pytest.mark.parametrize(
    ("table", "unit"),
    [
        ("mode,probability (%),upper_limit\na,0.01,0.03", None),
        ("mode,probability (ppm),upper_limit (%)\na,100,0.03", None),
        ("mode,rate,upper_limit\n,FIT,\na,1e4,3e4", None),
        ("mode,FIT,upper_limit\na,1e4,3e4", "hours"),
        ("mode,failure rate (per 10^6 h),upper_limit (FIT)\na,10,3e4", "hours"),
        ("mode,failure rate (per year),upper_limit\na,0.08766,0.26298", "hours"),
        ("mode,rate (FPMH),probability (%),upper_limit\na,,0.01,0.03\nb,1e-9,,2e-9", "hours"),
        ("mode,rate (FPMH),probability (%),upper_limit\na,10,,30\nb,,1e-12,2e-12", "hours"),
    ],
)
def test_a_limit_has_the_scale_of_what_it_limits_or_its_own(tmp_path, table, unit):
    row = run(tmp_path, table, time_unit=unit)["importance"][0]
    assert [row["probability"], row["upper_limit"]] == pytest.approx([1e-4, 3e-4], rel=2e-4)


def test_test_times_are_converted(tmp_path):
    modes, tests = "mode,total_time (days),failures\na,100,2\n", "time,count,failures\nmin,,\n1200,5,0\n"
    summary = run(tmp_path, modes, tests, time_unit="hours")
    assert summary["failure_probability"] == pytest.approx(1 - math.exp(-2 / 240))
    assert summary["stages"][0]["missions"] == pytest.approx(10)
    with pytest.raises(InputError, match=r"days and minutes.*`time_unit`"):
        run(tmp_path, modes, tests)


def test_a_yearly_rate_says_what_it_makes_of_the_mission(tmp_path):
    summary = run(tmp_path, "mode,rate (per year)\na,0.01\n")
    assert summary["time_unit"] == "years"
    assert any("`mission_time` is taken in years" in sentence for sentence in summary["warnings"])


def test_the_structure_names_a_mode_by_its_component(tmp_path):
    modes = "component,mode,probability\nPump,leak,0.1\nValve,leak,0.2\nValve,jam,0.5\n"
    summary = run(tmp_path, modes, structure={"parallel": ["Pump.leak", "Valve.leak", "Valve.jam"]})
    assert summary["failure_probability"] == pytest.approx(0.01)
    with pytest.raises(InputError, match=r"'Pump\.leak', 'Valve\.leak'"):
        run(tmp_path, modes, structure=["leak"])
    with pytest.raises(InputError, match=r"row 3.*several components"):
        run(tmp_path, "component,mode,trials,failures\nPump,jam,9,1\n,leak,9,1\nValve,jam,9,1\n,leak,9,1\n")


@pytest.mark.parametrize(
    "tests",
    [
        "time,failures,suspensions\n10,1,19\n10,0,30",
        "time,failed,passed\n10,1,19\n10,0,30",
        "time,failures,censored\n10,1,49",
        "time,count,failures,suspensions\n10,50,1,49",
        "time,count,failed,censored\n10,1,1,0\n10,49,0,1",
    ],
)
def test_survivors_are_kept(tmp_path, tests):
    summary = run(tmp_path, "mode,failures,suspensions\na,2,98\n", tests)
    assert summary["failure_probability"] == pytest.approx(0.02)
    assert summary["stages"][0]["test_lower"] == pytest.approx(math.exp(-stats.chi2.ppf(0.9, 4) / 100))


def test_counts_that_disagree_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*add up"):
        run(tmp_path, tests="time,count,failures,suspensions\n10,50,1,9\n")
    with pytest.raises(InputError, match=r"row 2.*add up"):
        run(tmp_path, "mode,trials,failures,suspensions\na,50,1,9\n")


def test_unused_columns_are_named_unless_ignored(tmp_path):
    modes, tests = "mode,probability,notes\na,0.1,x\n", "time,failures,result,rig\n10,0,pass,B\n"
    warnings = run(tmp_path, modes, tests)["warnings"]
    study = SystemStudy(data="in", modes="modes.csv", tests="runs.csv", mission_time=10)
    for lines in (warnings, check(Job("systems", "s", tmp_path), study)):
        assert "not used: notes." in " ".join(lines)
        assert "not used: result, rig." in " ".join(lines)
    ignored = {"columns": {"ignore": ["notes"]}, "test_columns": {"ignore": ["result", "rig"]}}
    assert "not used" not in " ".join(run(tmp_path, modes, tests, **ignored)["warnings"])


def test_the_numbers_of_tests_are_not_their_counts(tmp_path):
    tests = "number,time,failed\n" + "".join(f"{number},10,0\n" for number in range(101, 106))
    with pytest.raises(InputError, match=r"test_columns\.ignore"):
        run(tmp_path, tests=tests)
    assert run(tmp_path, tests=tests, test_columns={"ignore": ["number"]})["stages"][0]["tests"] == 5


def margin(root, units, figures):
    roles = ("stress_mean", "stress_sd", "strength_mean", "strength_sd")
    header = ",".join(f"{role} ({unit})" for role, unit in zip(roles, units.split(), strict=True))
    return run(root, f"mode,{header}\na,{figures}\n")["failure_probability"]


@pytest.mark.parametrize(
    ("units", "figures", "index"),
    [
        ("ksi ksi MPa MPa", "70,4,560,35", (560 - 482.633) / math.hypot(27.579, 35)),
        ("°F °F °C °C", "212,5.4,110,4", 2),
    ],
)
def test_stress_and_strength_are_brought_to_one_unit(tmp_path, units, figures, index):
    assert margin(tmp_path, units, figures) == pytest.approx(stats.norm.sf(index), rel=1e-4)


@pytest.mark.parametrize(
    ("units", "message"), [("kN kN MPa MPa", "does not convert"), ("MPa % MPa %", "coefficient of variation")]
)
def test_stress_and_strength_that_cannot_be_compared_are_refused(tmp_path, units, message):
    with pytest.raises(InputError, match=message):
        margin(tmp_path, units, "400,10,560,10")


def test_quantities_and_a_low_beta_are_questioned(tmp_path):
    parts = "mode,probability,Qty\nseal,0.002,1\nvalve,0.001,6\n"
    with pytest.raises(InputError, match=r"row 3, column 'Qty'.*one part"):
        run(tmp_path, parts)
    for modes, keys in ((parts, {"columns": {"ignore": ["Qty"]}}), (parts.replace(",6", ",1"), {})):
        assert run(tmp_path, modes, **keys)["failure_probability"] == pytest.approx(1 - 0.998 * 0.999)
    tested = "mode,test_time,failures,beta\npump,10240,1,0.1\n"
    with pytest.raises(InputError, match="beta factor"):
        run(tmp_path, tested)
    named = run(tmp_path, tested, columns={"shape": "beta"})
    assert named["failure_probability"] == pytest.approx(1 - math.exp(-1 / 1024**0.1))


@pytest.mark.parametrize(
    ("modes", "message"),
    [("mode,rate (FPMH),Mode ratio\na,30,0.5\n", "not be applied"), ("mode,rate\na,30\n", "State the scale")],
)
def test_rates_that_lack_a_factor_are_refused(tmp_path, modes, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, modes)
