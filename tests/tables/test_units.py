"""A unit is converted where it can be known, in a heading or in the cells, and is a question where not."""

import numpy as np
import pytest

from wearline.core.errors import InputError
from wearline.tables.measures import measure_of, physical_unit
from wearline.tables.quantities import ages, bounded, rates, readings


def column(name, *cells):
    return f'id,"{name}"\n' + "".join(f'u{at},"{cell}"\n' for at, cell in enumerate(cells))


def questions(table):
    return [notice.key for notice in table.notices if notice.key]


@pytest.mark.parametrize(
    ("heading", "unit", "factor"),
    [
        ("Life (10^6 rev)", "revolutions", 1e6),
        ("Life (10^6 rev)", "million revolutions", 1),
        ("Life (106 cycles)", "cycles", 1e6),
        ("life_mrev", "revolutions", 1e6),
        ("Life (rev)", "cycles", 1),
        ("Life (flights)", "flights", 1),
        ("Life (flights)", "thousand flights", 1e-3),
        ("Life (1000 starts)", "starts", 1e3),
        ("Landings (x1000)", "landings", 1e3),
        ("Life (×1000)", "hours", 1e3),
        ("Cycles (k)", "cycles", 1e3),
        ("Life (M cycles)", "cycles", 1e6),
        ("Time (0.1 h)", "hours", 0.1),
        ("Time (corrected)", "hours", 1),
        ("Time (rig A)", "hours", 1),
        ("Zyklen (Mio.)", "cycles", 1e6),
        ("Minutes (m)", "s", 60),
        ("Sliding distance (m)", "m", 1),
        ("Days at 3000 rpm", "hours", 24),
        ("Hours (85 C)", "hours", 1),
        ("Life (100 °C)", "hours", 1),
        ("Age (2nd run)", "hours", 1),
        ("Age (at removal)", "hours", 1),
        ("Time (approx.)", "hours", 1),
        ("Time in service", "hours", 1),
        ("Hours (SMU)", "days", 1 / 24),
        ("Laufzeit [Std.]", None, 1),
    ],
)
def test_what_can_be_known_is_converted_without_a_question(read, heading, unit, factor):
    table = read(column(heading, 2, 3))
    assert ages(table, heading, unit) == pytest.approx([2 * factor, 3 * factor])
    assert questions(table) == []


@pytest.mark.parametrize("heading", ["Laufzeit [Std.]", "Laufzeit in Std.", "Zeit/Std", "Age (m)"])
def test_an_unknown_unit_of_time_is_a_question_that_read_units_settles(read, heading):
    table = read(column(heading, 24, 48))
    assert ages(table, heading, "days").tolist() == [24, 48]
    assert questions(table) == ["read.units"]
    table = read(column(heading, 24, 48), units={heading: "hours"})
    assert ages(table, heading, "days").tolist() == [1, 2]
    assert questions(table) == []


def test_read_units_cannot_give_an_unknown_unit(read):
    with pytest.raises(InputError, match="neither known nor the study's days"):
        ages(read(column("age", 1, 2), units={"age": "shifts"}), "age", "days")


def test_a_rate_per_unknown_unit_is_a_question(read):
    table = read(column("λ (1/Std.)", 1, 2))
    rates(table, "λ (1/Std.)", "days")
    assert questions(table) == ["read.units"]
    assert rates(read(column("λ (1/Std.)", 1, 2), units={"λ": "per hour"}), "λ (1/Std.)", "days")[0] == 24


@pytest.mark.parametrize(
    ("scale", "per_hour"), [("per 106 hours", 1e-6), ("/109 h", 1e-9), ("per 100 h", 0.01)]
)
def test_an_exponent_that_lost_its_superscript(read, scale, per_hour):
    table = read(column(f"rate ({scale})", 1, 2))
    assert rates(table, table.columns[1], "hours")[0] == pytest.approx(per_hour, rel=1e-12)
    assert any(notice.code == "exponent_assumed" for notice in table.notices) == (per_hour < 0.01)


@pytest.mark.parametrize(
    ("heading", "cell", "units", "seconds"),
    [
        ("Time (mm:ss)", "3:03", {}, 183),
        ("Time [min:sec]", "3:03", {}, 183),
        ("Time (mm:ss)", "0:03:03", {}, 183),
        ("Time", "3:03.5", {}, 183.5),
        ("Time (min)", "3:03", {"Time": "mm:ss"}, 183),
        ("Time (min)", "3:03", {"Time": "h:mm"}, 10_980),
        ("Time (hh:mm)", "3:03", {}, 10_980),
    ],
)
def test_minutes_and_seconds(read, heading, cell, units, seconds):
    table = read(column(heading, cell, cell), units=units)
    assert ages(table, heading, "seconds")[0] == pytest.approx(seconds)
    assert table.notes == []


def test_a_clock_under_a_heading_in_minutes_is_a_question(read):
    table = read(column("Time (min)", "3:03", "1:32"))
    ages(table, "Time (min)", "seconds")
    assert questions(table) == ["read.units"]


@pytest.mark.parametrize(
    ("heading", "cells", "values", "unit"),
    [
        ("vib", ["1.85 mm/s", "No data", "2 mm/s"], [1.85, np.nan, 2], "mm/s"),
        ("Vib H", ["1.85mm/s", "3mm/s", "2"], [1.85, 3, 2], "mm/s"),
        ("temp", ["54.58 °C", "-3°C", "212 °F"], [54.58, -3, 100], "°C"),
        ("U", ["980 mV", "1.02 V", "1,100.5 mV"], [980, 1020, 1100.5], "mV"),
        ("gap (mm)", ["0.5", "0.6", "700 µm"], [0.5, 0.6, 0.7], "mm"),
        ("Fe", ["12 ppm", "15 ppm", "0"], [12, 15, 0], "ppm"),
        ("load", ["71%", "72.5 %", ""], [71, 72.5, np.nan], None),
    ],
)
def test_readings_that_carry_their_unit(read, heading, cells, values, unit):
    table = read(column(heading, *cells))
    assert table.is_numeric(heading)
    np.testing.assert_allclose(readings(table, heading), values)
    assert measure_of(table, heading) == unit


def test_ages_that_carry_their_unit(read):
    assert ages(read(column("life", "412 h", "2 days", "30h")), "life", "hours").tolist() == [412, 48, 30]
    assert bounded(read(column("life", "48 h", ">72 h", "24 h")), "life", "days")[0].tolist() == [2, 3, 1]
    table = read(column("life", "48 Std.", "72 Std."))
    ages(table, "life", "days")
    assert questions(table) == ["read.units"]
    table = read(column("life", "48 Std.", "72 Std."), units={"life": "hours"})
    assert ages(table, "life", "days").tolist() == [2, 3]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("x", ["1.8 mm/s", "1.9 mm/s", "0.2 g"]),
        ("x", ["412 h", "3 days", "500"]),
        ("x", ["1", "2", "5 mm"]),
        ("x (mm)", ["1", "2", "5 h"]),
    ],
)
def test_units_that_do_not_agree_are_refused(read, heading, cells):
    table = read(column(heading, *cells))
    assert table.is_numeric(heading)
    with pytest.raises(InputError, match=r"row 4.*unit"):
        table.numbers(heading)


@pytest.mark.parametrize(
    "cells",
    [["101A", "102A"], ["101 A", "101 C"], ["1.1 Pump", "1.2 Valve"], ["1st", "2nd"], ["6204ZZ", "6205ZZ"]],
)
def test_names_that_start_with_a_number_stay_names(read, cells):
    table = read(column("x", *cells))
    assert not table.is_numeric("x")
    assert physical_unit(table, "x") is None


PHYSICAL = (
    "n (rpm)|n [1/min]|n [min⁻¹]|T (°C)|T °C|T (K)"
    "|TempC|t_c|f (Hz)|wear_mm|speed_rpm|RPM|Load (N)|Flow (kg/h)"
)
NOT_PHYSICAL = (
    "Hours at 85°C|Life at 3000 rpm|Cycles to 1 mm|Time (mm:ss)|Time mm:ss|N° de série|Age (m)|Age (a)"
    "|Cycles (K)|Quantity (N)|Failed (F)|Test bar|Date in|yyyy-mm|rate (1/h)|p (%)|p (ppm)|Distance (km)"
)


@pytest.mark.parametrize("heading", f"{PHYSICAL}|{NOT_PHYSICAL}".split("|"))
def test_physical_units(read, heading):
    table = read(column(heading, 1, 2))
    assert bool(physical_unit(table, table.columns[1])) == (heading in PHYSICAL.split("|"))


@pytest.mark.parametrize(
    "words", ["Oui Non", "ja nein", "Sí No", "Sim Não", "WAHR FALSCH", "S N", "J N", "是 否"]
)
def test_yes_and_no_in_other_languages(read, words):
    assert read(column("panne", *words.split())).failures("panne").tolist() == [True, False]
