"""Each export is read rightly, or asks for a key that settles it."""

import math
import shutil
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import wearline
from tests.support import CHECKOUT, EXAMPLES, run_studies
from wearline.cli import main
from wearline.cli.pin import pinned
from wearline.core.errors import InputError
from wearline.project.init import EMPTY_PARAMS

EXPORTS = YAML(typ="safe").load(Path(__file__).with_name("exports.yaml"))
ENTRY = {"data": "in", "mission_time": 1000, "time_unit": "hours", "draws": 1000}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()


def write(**tables):
    """A bar stands for the end of a row."""
    for name, text in tables.items():
        Path("in", f"{name}.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")


def run(entry):
    return wearline.system_study(**entry).summary()


def settled(entry, key=None, remedy=None):
    """The summary after the remedy for the question on `key`, which is the same once pinned."""
    if key:
        with pytest.raises(InputError, match=f"`{key}`"):
            pinned("systems", "s", entry)
        entry = entry | remedy
    summary = run(entry)
    assert [each["text"] for each in summary["notices"] if each["key"]] == []
    again = run(pinned("systems", "s", entry)[0])
    assert all(again[key] == summary[key] for key in ("importance", "stages", "prior_lower"))
    return summary


def fpmh(total):
    return -math.expm1(-total * 1e-3)


def columns(**keys):
    return {"columns": keys}


@pytest.mark.parametrize(
    ("case", "expected", "key", "remedy"),
    [
        ("fmeca_1629", fpmh(10.955), "columns.factors", columns(factors=["α"], ignore=["t (h)"])),
        ("fmeda_distribution", fpmh(0.03), None, None),
        ("mode_equals_sum", 1 - 0.999**2 * 0.998 * 0.9999, None, None),
        ("mode_loss_total", 1 - 0.999 * 0.998 * 0.9995, None, None),
        ("mtbf_table", fpmh(20), None, None),
        ("psa_hourly_rate_yearly_test", fpmh(40), None, None),
        ("rate_flattened_exponent", fpmh(20), None, None),
    ],
)
def test_cases(case, expected, key, remedy):
    shutil.copytree(CHECKOUT / "tests" / "cases" / "meanings" / case, ".", dirs_exist_ok=True)
    entry = YAML(typ="safe").load(Path("params.yaml"))["systems"]["s"]
    assert settled(entry, key, remedy)["failure_probability"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("export", EXPORTS["modes"], ids=lambda export: export["table"].partition("|")[0])
def test_a_table_of_modes(export):
    write(modes=export["table"])
    summary = settled(ENTRY, export.get("asks"), export.get("remedy"))
    assert summary["failure_probability"] == pytest.approx(fpmh(export["fpmh"]), rel=1e-5)


def test_an_entry_that_is_not_pinned_runs_on_under_the_question():
    write(modes="Part,No. off,Rate (FPMH)|Pump,2,4|Valve,3,6")
    summary = run(ENTRY)
    assert summary["failure_probability"] == pytest.approx(fpmh(10))
    assert [each["key"] for each in summary["notices"] if each["rank"] == "critical"] == ["columns.factors"]


def test_a_factor_and_a_quantity_carry_the_uncertainty():
    write(modes="mode,probability,upper_limit,share,n|a,0.1,0.2,0.5,3")
    summary = settled(ENTRY | columns(factors=["share"], quantity="n") | {"draws": 20_000})
    assert summary["failure_probability"] == pytest.approx(1 - 0.95**3)
    assert summary["prior_lower"] == pytest.approx(0.9**3, abs=1e-3)
    assert summary["importance"][0]["upper_limit"] == pytest.approx(1 - 0.9**3)


@pytest.mark.parametrize("export", EXPORTS["tests"], ids=lambda export: export["table"].partition("|")[0])
def test_a_table_of_system_tests(export):
    write(modes="mode,probability,upper_limit|a,0.1,0.3", tests=export["table"])
    (stage,) = settled(ENTRY | {"tests": "tests.csv"}, export.get("asks"), export.get("remedy"))["stages"]
    assert (stage["tests"], stage["failures"], stage["missions"]) == (4, 1, pytest.approx(4))


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"modes": "mode,probability,Qty|a,0.1,1"}, "'Qty'.*`columns.ignore`"),
        ({"tests": "hours,result|600,Cutoff|900,Scrubbed"}, "Scrubbed.*`read.failed_values`"),
    ],
)
def test_a_pinned_study_stops_at_what_is_new(changed, message):
    write(modes="mode,probability|a,0.1", tests="hours,result|600,Cutoff|900,Nominal")
    entry = pinned("systems", "s", ENTRY | {"shapes": {"all": 1}, "read": {"failed_values": "Cutoff"}})[0]
    write(more_modes="mode,probability|b,0.5")
    assert run(entry)["failure_probability"] == pytest.approx(0.1)
    write(**changed)
    with pytest.raises(InputError, match=message):
        run(entry)


def test_add_takes_every_file_that_fits_and_an_older_entry_names_them():
    write(fmeca="Failure mode,Probability|a,0.1|b,0.2", firings="Duration,Result|1200,Pass")
    Path("in/rbd.yaml").write_text("parallel: [a, b]")
    summary = run(ENTRY)
    assert (summary["failure_probability"], summary["stages"]) == (pytest.approx(0.28), [])
    assert sum(each["code"] == "unused_file" for each in summary["notices"]) == 2
    Path("params.yaml").write_text(EMPTY_PARAMS)
    assert main(["add", "systems", "s", "in", "--set", "mission_time=1000"]) == 0
    summary = run(YAML(typ="safe").load(Path("params.yaml"))["systems"]["s"])
    assert (summary["failure_probability"], len(summary["stages"])) == (pytest.approx(0.02), 1)


def test_a_folder_of_trees_is_pinned_file_by_file(tmp_path):
    shutil.copy(EXAMPLES / "cooling_water_simulated.xml", "in")
    entry = pinned("systems", "s", ENTRY)[0]
    assert entry["structure"] == "cooling_water_simulated.xml"
    assert run_studies(tmp_path, systems={"s": entry})["systems.s"]["cut_sets"] == run(ENTRY)["cut_sets"]


def test_a_long_list_of_known_modes_is_cut_between_names():
    write(modes="mode,probability|" + "|".join(f"mode_{number:03},0.001" for number in range(100)))
    with pytest.raises(InputError, match=r"mode_011 and 88 more"):
        run(ENTRY | {"structure": ["x"]})


def test_add_stops_at_like_parts_until_told_that_each_was_tested():
    write(modes="mode,trials,failures|valve_1,30,1|valve_2,30,1")
    Path("params.yaml").write_text(EMPTY_PARAMS)
    assert main(["add", "systems", "s", "in"]) == 2
    assert main(["add", "systems", "s", "in", "--set", "columns.type=null"]) == 0
    summary = run(YAML(typ="safe").load(Path("params.yaml"))["systems"]["s"])
    assert "like_parts" not in [each["code"] for each in summary["notices"]]
