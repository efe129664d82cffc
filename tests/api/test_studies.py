"""The Python front door gives the pipeline's answers."""

import dataclasses
import math
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML
from threadpoolctl import threadpool_limits

import wearline
from tests.fleet import small_fleet
from tests.support import CHECKOUT, EXAMPLES, examples_with, run_studies
from wearline.core import InputError

PARAMS = YAML(typ="safe").load(CHECKOUT / "params.yaml")
FLEET = {
    "folds": 3,
    "effort": 0.3,
    "horizons": [20],
    "costs": {"planned": 1, "unplanned": 5},
    "origin": "simulated",
}
GAPS = pd.DataFrame({"0 h": [0.30, 0.31, 0.29, 0.30], "500 h": [0.34, 0.37, 0.35, 0.34]})  # invented


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The examples through every stage, with a smaller fleet."""
    root = tmp_path_factory.mktemp("api")
    shutil.copytree(EXAMPLES, root / "data/examples", ignore=shutil.ignore_patterns("turbofan"))
    (root / "fleet").mkdir()
    small_fleet(9).to_csv(root / "fleet/train.csv", index=False)
    small_fleet(3, seed=1).query("time < 60").to_csv(root / "fleet/current.csv", index=False)
    with threadpool_limits(1):  # as the command does; more threads move the last digits
        return root, run_studies(root, **examples_with({"data": "fleet", **FLEET}))


def example(kind, name, as_frames, **changes):
    """An example's keys, with paths or with every table as a DataFrame."""
    keys = PARAMS[kind][name] | changes | {"name": name}
    data = keys["data"] = CHECKOUT / keys["data"]
    if not as_frames:
        return keys
    if data.is_file():
        return keys | {"data": pd.read_csv(data)}

    def loaded(block):
        return {
            key: loaded(value)
            if isinstance(value, dict)
            else pd.read_csv(data / value)
            if str(value).endswith(".csv")
            else value
            for key, value in block.items()
        }

    return loaded(keys) | {"data": None}


@pytest.mark.parametrize("as_frames", [False, True], ids=["paths", "frames"])
def test_each_summary_is_the_pipelines(project, as_frames):
    seals = wearline.wear_study(**example("wear", "seals", as_frames))
    results = [
        seals,
        wearline.life_study(**example("life", "seal_life", as_frames, prior={"from": seals})),
        wearline.life_study(**example("life", "turbopump", as_frames)),
        wearline.system_study(**example("systems", "engine", as_frames)),
        wearline.system_study(
            **example("systems", "turbo_generator", as_frames, linked={"seal_wear": seals})
        ),
        wearline.growth_study(**example("growth", "pump", as_frames)),
    ]
    for result in results:
        assert result.summary() == project[1][result.name]
        assert result.warnings == project[1][result.name]["warnings"]
        assert len(result.to_frame()) > 1
    assert [result.curve is not None for result in results] == [True] * 3 + [False] * 3


def test_a_fleet_gives_the_pipelines_summary_and_table_and_can_be_linked(project):
    root, summaries = project
    train, current = (pd.read_csv(root / "fleet" / f"{name}.csv") for name in ("train", "current"))
    fleet = wearline.fleet_study(train.set_index("unit"), current=current, **FLEET)
    told = {"notices": [], "warnings": []}  # only the pipeline had to assume which file is which
    assert fleet.summary() | told == summaries["fleets.pumps"] | told
    assert fleet.warnings[:-1] == summaries["fleets.pumps"]["warnings"][:-1]
    table = pd.read_csv(root / "reports/fleets/pumps/rul.csv")
    pd.testing.assert_frame_equal(fleet.to_frame().iloc[:, 1:10], table.iloc[:, 1:10])
    modes = pd.DataFrame({"mode": ["valve"], "probability": [0.0]})
    system = wearline.system_study(modes, linked={"pump": fleet}, mission_time=90)
    assert system.summary()["failure_probability"] == pytest.approx(fleet.curve.failure(90)[0])
    named = dataclasses.replace(fleet, name="fleets.pumps")
    engines = {"left_engine": {"from": named, "unit": 1}, "right_engine": {"from": named, "unit": 2}}
    aircraft = wearline.system_study(**example("systems", "aircraft", False, linked=engines, time_unit=None))
    assert aircraft.summary() == summaries["systems.aircraft"]


def test_a_result_is_frozen_shows_itself_and_keeps_text_as_text(tmp_path):
    gaps = GAPS.assign(unit=["<img src=x>", "b", "c", "d"])
    seals = wearline.wear_study(gaps, limits={"upper": 0.45}, times=np.array([500, 1000]), name="<b>")
    seals.summary()["reliability"].clear()
    assert seals.to_frame()["time"].tolist() == [500, 1000]
    assert "<img src=x>" in seals.to_frame("units")["unit"].tolist()
    with pytest.raises(dataclasses.FrozenInstanceError):
        seals.name = "other"
    assert "stay within limits" in repr(seals)
    for page in (seals._repr_html_(), seals.report(tmp_path / "seals.html").read_text(encoding="utf-8")):
        assert "&lt;img src=x&gt;" in page
        assert "Wear: &lt;b&gt;" in page
    # A notebook has no style sheet to part a figure from its interval.
    assert "</b><br><small>90" in seals._repr_html_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: wearline.wear_study(GAPS, limit={"upper": 1}),
            "wear.limit is not a known key. Did you mean",
        ),
        (
            lambda: wearline.life_study(pd.DataFrame({"hours": [5, "x", 7]})),
            r"^data \(DataFrame\), row 2, column",
        ),
        (lambda: wearline.life_study([5, 6]), "`data` is a list"),
        (lambda: wearline.life_study("nowhere.csv"), "nowhere.csv: the file or folder does not exist"),
        (lambda: wearline.life_study(GAPS, prior={"from": "wear.seals"}), "Pass the result of a study"),
        (lambda: wearline.system_study(), "no data were given"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_importing_the_package_loads_no_numerics():
    code = "import sys, wearline; print(list({'numpy', 'pandas', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize(
    ("mission", "unit"), [(1.8e6, "seconds"), (500 / 24, "days"), (500, "h"), (500, None)]
)
def test_a_mission_is_converted_from_the_unit_in_a_header(tmp_path, mission, unit):
    """Two failures in 1,000 hours at a constant rate, so that 500 hours fail with 1 − 1/e."""
    (tmp_path / "tests.csv").write_text("Time (h),failed\n100,1\n300,1\n600,0\n")
    (tmp_path / "modes.csv").write_text("mode,probability\nvalve,0\n")
    system = {
        "data": "modes.csv",
        "linked": {"relay": "life.relay"},
        "mission_time": mission,
        "time_unit": unit,
    }
    results = run_studies(tmp_path, life={"relay": {"data": "tests.csv", "shape": 1}}, systems={"s": system})
    assert results["systems.s"]["failure_probability"] == pytest.approx(1 - math.exp(-1), rel=1e-6)


def test_a_unit_passes_through_a_study_that_states_none_and_what_cannot_convert_is_refused():
    seals = wearline.wear_study(GAPS, limits={"upper": 0.45}, model="moments")
    life = wearline.life_study(pd.DataFrame({"time": [900], "failed": [0]}), prior={"from": seals})
    modes = pd.DataFrame({"mode": ["valve"], "probability": [0.0]})

    def failure(**keys):
        return wearline.system_study(modes, **{"linked": {"seal": life}} | keys).summary()[
            "failure_probability"
        ]

    assert failure(mission_time=1200 * 3600, time_unit="s") == pytest.approx(life.curve.failure(1200)[0])
    with pytest.raises(InputError, match=r"counts time in cycles, but its source life\.\w+ in hours"):
        failure(mission_time=300, time_unit="cycles")
    in_days = wearline.life_study(pd.DataFrame({"days": [40, 60, 90]}))
    with pytest.raises(InputError, match="its sources differ"):
        failure(mission_time=300, linked={"seal": life, "relay": in_days})
