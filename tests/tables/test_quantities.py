"""What a heading states is honoured: units, scales, dates as numbers, durations and historians' words."""

from datetime import UTC, datetime

import numpy as np
import pytest

from wearline.core.errors import InputError
from wearline.core.units import temperature_scale
from wearline.tables.quantities import ages, bounded, fractions, rates, readings

YEAR = 8766  # hours


def column(name, *cells):
    return f'id,"{name}"\n' + "".join(f'u{at},"{cell}"\n' for at, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("heading", "unit", "factor"),
    [
        ("Time (days)", "hours", 24),
        ("age_min", "s", 60),
        ("time（min）", "s", 60),
        ("days", "flight hours", 24),
        ("Life (10³ cycles)", "cycles", 1000),
        ("miles", "km", 1.609344),
        ("time", "hours", 1),
        ("Time (days)", None, 1),
        ("cycles", "flights", 1),
    ],
)
def test_ages_are_converted_with_a_note(read, heading, unit, factor):
    table = read(column(heading, 2, 3))
    assert table.times(heading, unit) == pytest.approx([2 * factor, 3 * factor])
    assert len(table.notes) == (factor != 1)


def test_a_row_of_units_counts_as_the_heading(read):
    table = read("part,age,probability,rate\n,days,%,1/yr\nA,2,0.5,3\nB,3,0.2,6\n")
    assert table.times("age", "hours").tolist() == [48, 72]
    assert fractions(table, "probability") == pytest.approx([0.005, 0.002])
    assert rates(table, "rate", "months") == pytest.approx([0.25, 0.5])


@pytest.mark.parametrize(
    ("head", "heading"),
    [
        ("id,time,failed\nID,days,1=failed", "time (days)"),
        ("mode,rate,n\nUnits:,FPMH,", "rate (FPMH)"),
        ("mode,probability,n\n,percent,", "probability (percent)"),
        ("Rig,Results,Notes\nspecimen,hours,cycles", "hours"),
    ],
)
def test_a_row_of_units_is_told_from_a_header_below_a_title(read, head, heading):
    table = read(head + "\nA,410,1\nB,655,1\nC,820,0\n")
    assert (table.heading(table.columns[1]), len(table)) == (heading, 3)


def test_units_that_do_not_convert_are_refused(read):
    with pytest.raises(InputError, match=r"km, which do not convert.*`time_unit`"):
        read(column("age (km)", 1, 2)).times("age (km)", "hours")


def test_min_beside_max_is_no_unit(read):
    assert read("time_min,time_max\n1,2\n3,4\n").times("time_min", "hours").tolist() == [1, 3]


@pytest.mark.parametrize(
    ("heading", "per_hour"),
    [
        ("rate", 1),
        ("Failure rate (per hour)", 1),
        ("λ [h⁻¹]", 1),
        ("rate per flight hour", 1),
        ("rate (1/d)", 1 / 24),
        ("rate_per_year", 1 / YEAR),
        ("Annual failure rate (%)", 0.01 / YEAR),
        ("rate (%/1000 h)", 1e-5),
        ("rate (per 500 h)", 1 / 500),
        ("rate (FIT)", 1e-9),
        ("rate (FIT, per 10^9 h)", 1e-9),
        ("rate_fpmh", 1e-6),
        *[
            (f"rate ({text})", 1e-6)
            for text in (
                "per 10⁶ h",
                "per 10^6 hours",
                "/1e6 h",
                "per 10E6 hrs",
                "per million hours",
                "×10⁻⁶/h",
                "x10-6 per hr",
                "E-6/h",
                "failures per 1,000,000 h",
                "1/Mh",
            )
        ],
    ],
)
def test_rates(read, heading, per_hour):
    assert rates(read(column(heading, 2, 3)), heading, "days")[0] == pytest.approx(
        2 * per_hour * (1 if heading == "rate" else 24), rel=1e-12
    )


@pytest.mark.parametrize(
    ("heading", "cell", "value"),
    [
        ("p (%)", "5", 0.05),
        ("p_pct", "5", 0.05),
        ("p", "5%", 0.05),
        ("p (%)", "5 %", 0.05),
        ("p (ppm)", "5", 5e-6),
        ("p per 1000 demands", "5", 0.005),
        ("90 % limit", "0.5", 0.5),
        ("Upper 95% (%)", "0.5", 0.005),
    ],
)
def test_fractions(read, heading, cell, value):
    assert fractions(read(column(heading, cell, cell)), heading)[0] == pytest.approx(value)


def test_a_limit_without_a_scale_has_that_of_what_it_limits(read):
    table = read("p (%),upper\n1,2\n1,3\n")
    assert fractions(table, "upper", like="p (%)") == pytest.approx([0.02, 0.03])
    table = read("rate (% per day),upper (%)\n1,24\n1,48\n")
    assert rates(table, "upper (%)", "hours", like="rate (% per day)") == pytest.approx([0.01, 0.02])


@pytest.mark.parametrize("name", ["failure_rate_per_year", "Failure rate per hour", "failure_rate_fpmh"])
def test_a_rates_unit_does_not_hide_its_name(read, name):
    assert read(column(name, 1, 2)).find("rate", None, ["failure_rate"]) == name


def test_a_rate_is_not_read_as_a_probability(read):
    with pytest.raises(InputError, match="states a rate"):
        fractions(read(column("p per year", 1, 1)), "p per year")


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("TempC", "celsius"),
        ("T (°F)", "fahrenheit"),
        ("temp_k", "kelvin"),
        ("T (Deg C)", "celsius"),
        ("T", None),
    ],
)
def test_temperature_scales(heading, scale):
    assert temperature_scale(heading) == scale


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("removed", "20220115"),
        ("time", "20220115000000"),
        ("install_date", "44576"),
        ("timestamp", "1642204800"),
        ("time", "1642204800000"),
        ("t", "20220115T01:00:00+01"),
        ("t", "2022-01-15 01:00:00 CET"),
        ("t", "Fri, 14 Jan 2022 19:00 EST"),
        ("t", "2022-01-15 05:30 UTC+5:30"),
        ("t", "2022-01-15 01:00:00 Europe/Berlin"),
        ("t", "2022-01-15T01:00:00+01:00[Europe/Berlin]"),
        ("t", "1/15/2022 12:00 AM"),
    ],
)
def test_more_ways_to_write_a_date(read, name, cell):
    table = read(column(name, cell, cell))
    assert table.is_dates(name)
    assert table.dates(name, "s")[0] == datetime(2022, 1, 15, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(("name", "cell"), [("hours", 44576), ("removed", 44576), ("cycles", 20220115)])
def test_large_ages_are_no_dates(read, name, cell):
    assert not read(column(name, cell, cell + 1)).is_dates(name)


def test_summer_time_is_allowed_for(read):
    table = read(column("t", "2024-03-31 01:00 CET", "2024-03-31 04:00 CEST"))
    assert table.times("t", "hours").tolist() == [0, 2]


@pytest.mark.parametrize(
    ("real", "none"),
    [("2022-01-15", day) for day in ("9999-12-31", "1900-01-01", "1899-12-30", "1970-01-01", "0000-00-00")]
    + [("15.01.2022", "31.12.9999"), ("20220115", "99991231"), ("20220115", "0"), ("44576", "2958465")],
)
def test_placeholders_are_no_dates(read, real, none):
    found = read(column("end_date", real, none, real)).dates("end_date", "days", allow_missing=True)
    np.testing.assert_array_equal(found, [19007, np.nan, 19007])


def test_a_real_first_of_january_1970_stays(read):
    assert read(column("t", "1970-01-01", "1972-01-01")).dates("t", "days").tolist() == [0, 730]


@pytest.mark.parametrize("cell", ["410:30", "410:30:00", "17 days 02:30:00", "17.02:30:00", "P17DT2H30M"])
def test_durations(read, cell):
    found = ages(read(column("run", cell, "", "0:45")), "run", "hours", allow_missing=True)
    np.testing.assert_allclose(found, [410.5, np.nan, 0.75])


def test_bounds(read):
    values, above, below = bounded(read(column("days", 1, ">2", "3+", "< 4", "≥5")), "days", "hours")
    assert values.tolist() == [24, 48, 72, 96, 120]
    assert (above.tolist(), below.tolist()) == ([0, 1, 1, 0, 1], [0, 0, 0, 1, 0])


@pytest.mark.parametrize("error", ["#REF!", "#N/A"])
def test_a_sheets_error_never_passes_for_an_empty_cell_that_has_a_meaning(read, error):
    table = read(f"id,upper,removed,failed\nA,1,2022-01-15,1\nB,{error},{error},{error}\nC,2,2022-01-16,0\n")
    for convert in (
        lambda: ages(table, "upper", None, allow_missing=True),
        lambda: table.dates("removed", "days", allow_missing=True),
        lambda: table.failures("failed", allow_missing=True),
    ):
        with pytest.raises(InputError, match=r"row 3.*spreadsheet's error"):
            convert()


@pytest.mark.parametrize(
    "word",
    [
        "Bad",
        "I/O Timeout",
        "Comm Fail",
        "No Data",
        "Pt Created",
        "Shutdown",
        "-inf",
        "9.9e37",
        "#DIV/0!",
        "OL",
    ],
)
def test_historians_words_are_counted_as_missing_readings(read, word):
    table = read(column("x", word, 1.5, word, word, 2))
    assert table.is_numeric("x")
    np.testing.assert_array_equal(readings(table, "x"), [np.nan, 1.5, np.nan, np.nan, 2])
    (note,) = table.notes
    assert "3 readings counted as missing" in note


def test_other_words_and_sentinels_must_be_listed(read):
    text = "id,x,y\nA,1,-9999.0\nB,kaputt,2\nC,3,4\n"
    with pytest.raises(InputError, match=r"row 3.*`read.missing`"):
        readings(read(text), "x")
    table = read(text, missing=["Kaputt", -9999])
    np.testing.assert_array_equal(
        [readings(table, "x"), readings(table, "y")], [[1, np.nan, 3], [np.nan, 2, 4]]
    )
