"""A system as it stands: links to a unit or to a part of some age. All data here are simulated."""

import math
import shutil

import pandas as pd
import pytest

import wearline
from tests.fleet import small_fleet
from tests.support import EXAMPLES, STORED, run_studies, write_params
from wearline.core.errors import InputError
from wearline.stages import links, params

SEALS = {
    "data": EXAMPLES / "steam_seal_teardown.csv",
    "columns": {"unit": "sample", "time": "hours", "value": "gap", "feature": "clearance"},
    "limits": {"A": {"upper": 0.45}, "B": {"upper": 0.45}, "C": {"lower": 1.6}},
    "model": "moments",
    "draws": 200,
}
MODES = pd.DataFrame({"mode": ["part"], "probability": [0.5]})


def system(link, mission, **keys):
    return wearline.system_study(
        MODES, linked={"part": link}, mission_time=mission, draws=2000, **keys
    ).summary()


@pytest.fixture(scope="module")
def life():
    """Shape 2 and three failures, so scale² = Σt²/3 = 100,000 h²."""
    tests = pd.DataFrame({"hours": [100, 200, 300, 400], "failed": [1, 1, 1, 0]})
    return wearline.life_study(tests, shape=2)


@pytest.mark.parametrize(("age", "unit", "hours"), [(0, "hours", 1), (400, "hours", 1), (10, "days", 24)])
def test_a_part_of_some_age_has_the_conditional_chance(life, age, unit, hours):
    found = system({"from": life, "age": age}, 2, time_unit=unit)
    hazard = ((age + 2) ** 2 - age**2) * hours**2 / 1e5
    assert found["failure_probability"] == pytest.approx(-math.expm1(-hazard), rel=1e-6)
    assert found["prior_lower"] < 1 - 1.3 * found["failure_probability"]


def test_a_system_can_take_one_group_of_a_life_study():
    tests = pd.DataFrame({"hours": [100, 200, 300, 1000, 2000, 3000], "maker": list("AAABBB"), "failed": 1})
    life = wearline.life_study(tests, shape=1, columns={"group": "maker"})
    for group, mean in (("A", 200), ("B", 2000)):
        found = system({"from": life, "curve": group}, 50)
        assert found["failure_probability"] == pytest.approx(-math.expm1(-50 / mean), rel=1e-4)


def test_a_mission_or_an_age_far_beyond_the_curve_is_answered_with_a_warning(life):
    for link, mission in ((life, 1e12), ({"from": life, "age": 1e5}, 1)):
        found = system(link, mission)
        assert found["failure_probability"] == pytest.approx(1)
        assert any("far beyond the data" in warning for warning in found["warnings"])


def test_a_linked_unit_of_a_wear_study_has_its_own_chance(tmp_path):
    MODES.to_csv(tmp_path / "modes.csv", index=False)
    linked = {"part": {"from": "wear.seals", "unit": "S3"}}
    found = run_studies(
        tmp_path,
        wear={"seals": SEALS | {"horizons": [900]}},
        systems={"s": {"data": "modes.csv", "linked": linked, "mission_time": 900, "draws": 2000}},
    )
    (unit,) = (row for row in found["wear.seals"]["units"] if row["unit"] == "S3")
    assert found["systems.s"]["failure_probability"] == pytest.approx(unit["p_fail_900"], rel=5e-3)
    in_notebook = system({"from": wearline.wear_study(**SEALS), "unit": "S3"}, 900)
    assert in_notebook["prior_lower"] == pytest.approx(found["systems.s"]["prior_lower"])


def test_a_linked_unit_of_a_fleet_has_its_own_chance_and_a_wrong_one_costs_no_model(tmp_path):
    (tmp_path / "fleet").mkdir()
    small_fleet(9).to_csv(tmp_path / "fleet" / "train.csv", index=False)
    small_fleet(3, seed=1).query("time < 60").to_csv(tmp_path / "fleet" / "current.csv", index=False)
    MODES.to_csv(tmp_path / "modes.csv", index=False)
    fleets = {"f": {"data": "fleet", "folds": 3, "horizons": [30]}}

    def systems(**link):
        linked = {"part": {"from": "fleets.f"} | link}
        return {"s": {"data": "modes.csv", "linked": linked, "mission_time": 30, "draws": 2000}}

    found = run_studies(tmp_path, fleets=fleets, systems=systems(unit=2))["systems.s"]
    chance = pd.read_csv(tmp_path / "reports/fleets/f/rul.csv").set_index("unit")["p_fail_30"][2]
    assert found["failure_probability"] == pytest.approx(chance, rel=2e-3)
    assert found["prior_lower"] < 1 - chance

    write_params(tmp_path, fleets=fleets, systems=systems(unit=22))
    with pytest.raises(InputError, match=r"systems.s links to fleets.f, but there is no unit '22'.*'2'"):
        links.run("systems", tmp_path)  # the stage before the one that owns the model

    shutil.copyfile(STORED / "v1" / "dvc.yaml.txt", tmp_path / "dvc.yaml")
    with pytest.raises(InputError, match="wearline upgrade"):
        params.run(tmp_path)


def test_a_link_takes_the_fleets_curve_that_it_names_and_the_index_moves_two_of_them():
    tests = pd.DataFrame({"hours": [90, 100, 110], "failed": [0, 1, 0]})
    chances, priors = [], []
    for target in ("exponential", "linear"):
        fleet = wearline.fleet_study(small_fleet(12), folds=3, index={"target": target})
        linked = {name: {"from": fleet, "curve": name} for name in ("path", "index", "mean_variance")}
        found = wearline.system_study(MODES, linked=linked, mission_time=90, draws=2000).to_frame()
        chances.append(found.set_index("mode")["probability"][list(linked)])
        priors.append(wearline.life_study(tests, prior=linked["mean_variance"]).summary()["scale"])
    before, after = chances
    assert ((before - after).abs() > 1e-5).tolist() == [False, True, True]
    assert priors[0] != priors[1]
    assert before.between(0.05, 0.5).all()  # lives are uniform from 80 to 120, so a quarter end by 90


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"unit": "A"}, "no single unit"), ({"curve": "index"}, "no `index` curve"), ({"age": -1}, "age")],
)
def test_links_that_make_no_sense_are_refused(life, keys, message):
    with pytest.raises(InputError, match=message):
        system({"from": life} | keys, 1)
