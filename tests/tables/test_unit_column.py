"""The column of units, under the headers that people give it, in each kind that has units."""

import numpy as np
import pandas as pd
import pytest

from tests.fleet import small_fleet
from tests.support import write_params
from wearline.cli import main
from wearline.core.identifiers import Likeness, likeness

NAMES = np.array([f"P-{number}" for number in range(8)])


def fleet():
    table = small_fleet(readings=10)
    return table.assign(unit=NAMES[table["unit"] - 1])


def wear():
    hours = np.tile([0, 100, 200], 8)
    return pd.DataFrame({"unit": NAMES.repeat(3), "hours": hours, "gap": hours * np.linspace(1, 2, 24) / 1e3})


def life():
    """Each unit fails once, and then runs on."""
    return pd.DataFrame({"unit": NAMES.repeat(2), "hours": np.arange(1, 17) * 10, "failed": [1, 0] * 8})


TABLES = {"fleets": fleet, "wear": wear, "life": life}
SAYS = {"fleets": "unit is {!r}", "wear": "unit = {}", "life": "unit = {}"}


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    def run(kind, table):
        table.to_csv("t.csv", index=False)
        limits = {"limits": {"upper": 1}} if kind == "wear" else {}
        write_params(tmp_path, **{kind: {"a": {"data": "t.csv", **limits}}})
        main(["check"])
        return "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return run


def test_identifiers_are_told_from_measurements_and_groupings():
    usual = ["Pump ID", "Machine no.", "Asset Tag", "S/N", "Motor #", "Tail number", "gearbox_serial_no"]
    assert {likeness(header) for header in usual} == {Likeness.IDENTIFIER}
    others = [
        "bearing (°C)",
        "Pump hours",
        "Batch no.",
        "Sensor ID",
        "Machine type",
        "Work order no",
        "valid",
    ]
    assert {likeness(header) for header in others} == {Likeness.NONE}


@pytest.mark.parametrize("kind", TABLES)
def test_usual_headers_name_the_unit_and_those_of_other_things_do_not(check, kind):
    table = TABLES[kind]()
    others = {"Inspector name": np.resize(["Ann", "Bo", "Cy"], len(table)), "Batch no.": "7"}
    for header in ("Equipment", "CompressorNo"):
        said = check(kind, table.assign(**others).rename(columns={"unit": header}))
        assert SAYS[kind].format(header) in said
        assert "are ready" in said


@pytest.mark.parametrize("kind", ["fleets", "wear"])
def test_a_kind_of_machine_is_not_taken_for_the_machine(check, kind):
    table = TABLES[kind]().rename(columns={"unit": "Pump ID"})
    assert SAYS[kind].format("Pump ID") in check(kind, table.assign(Machine="pump"))
    two_kinds = table.assign(Machine=np.where(table["Pump ID"] < "P-4", "feed", "booster"))
    assert "'Machine' and 'Pump ID' could both be `unit`" in check(kind, two_kinds)


@pytest.mark.parametrize("kind", ["fleets", "wear"])
def test_a_rows_number_is_questioned_and_a_guess_is_told(check, kind):
    table = TABLES[kind]()
    numbered = table.rename(columns={"unit": "Motor"}).assign(ID=np.arange(len(table)))
    said = "unit = Motor" if kind == "wear" else "'ID' and 'Motor' could both be `unit`"
    assert said in check(kind, numbered)
    told = {
        "fleets": "assumed: `columns.unit` is 'Widget ID'",
        "wear": "'Widget ID' was taken to name the units",
    }
    assert told[kind] in check(kind, table.rename(columns={"unit": "Widget ID"}))


@pytest.mark.parametrize("header", ["Pump speed", "Seal type", "Inspector name", "Seal ID (mm)"])
def test_wear_asks_rather_than_take_a_header_that_only_shares_a_word(check, header):
    table = wear().assign(unit=np.resize([1450, 2900], 24)).rename(columns={"unit": header})
    assert "Name it in `columns.unit`" in check("wear", table)


def test_lives_of_numbered_seals_are_not_merged_by_the_pump_that_they_ran_in(check):
    table = life().rename(columns={"unit": "Pump ID"}).assign(failed=1)
    assert "8 units: 8 failed" in check("life", table)
    assert "16 units: 16 failed" in check("life", table.assign(**{"Seal ID": np.arange(100, 116)}))
