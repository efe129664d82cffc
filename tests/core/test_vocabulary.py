"""Every reader takes the same words for failed and for running. The tables are invented."""

import pandas as pd
import pytest

from tests.fleet import small_fleet
from tests.support import check
from wearline.params.load import parse_study
from wearline.stages.common.job import Job

FLEET = small_fleet(6)
UNITS = pd.DataFrame({"unit": range(1, 7)})
PAIRS = [("fractured", "intact"), ("Ruptured", "OK"), ("died", "alive"), ("Broken down", "in service")]


def understood(root, kind, tables, **keys):
    (root / "in").mkdir()
    for name, table in tables.items():
        table.to_csv(root / "in" / f"{name}.csv", index=False)
    entry = {"data": "in", **{name: f"{name}.csv" for name in tables if name != "data"}, **keys}
    return " ".join(check(Job(kind, "s", root), parse_study(kind, entry, kind)))


@pytest.fixture(params=PAIRS, ids=lambda pair: pair[0])
def results(request):
    """Of six units, of which four failed."""
    failed, running = request.param
    return UNITS.assign(result=[failed] * 4 + [running] * 2)


def test_in_a_fleets_readings(tmp_path, results):
    assert " 4 failed" in understood(tmp_path, "fleets", {"train": FLEET.merge(results)})


def test_in_a_fleets_attributes(tmp_path, results):
    assert " 4 failed" in understood(tmp_path, "fleets", {"train": FLEET, "attributes": results})


def test_in_a_fleets_event_log(tmp_path, results):
    events = FLEET.groupby("unit", as_index=False)["time"].max().assign(event=results["result"])[:4]
    assert " 4 failed" in understood(tmp_path, "fleets", {"train": FLEET, "events": events})


def test_in_a_life_table(tmp_path, results):
    assert " 4 failed" in understood(tmp_path, "life", {"data": results.assign(hours=[3, 9, 14, 27, 31, 31])})


def test_in_a_table_of_system_tests(tmp_path, results):
    tests = results.drop(columns="unit").assign(time=100)
    modes = pd.DataFrame({"mode": ["leak"], "probability": [0.5]})
    assert " 4 failed" in understood(tmp_path, "systems", {"modes": modes, "tests": tests}, mission_time=100)
