"""Numbers, names, flags and dates."""

from datetime import UTC, datetime

import numpy as np
import pytest

from wearline.core.errors import InputError


def column(*cells, name="x", delimiter=";"):
    return f"id{delimiter}{name}\n" + "".join(f'u{delimiter}"{cell}"\n' for cell in cells)


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        (column("1,234", "2,5"), {}, [1.234, 2.5]),
        (column("1,234", "0,125"), {}, [1.234, 0.125]),
        (column("1,234", "1,234,567"), {}, [1234, 1234567]),
        (column("1,234", "950"), {"decimal": "."}, [1234, 950]),
        (column("1.234", "950"), {"decimal": ","}, [1234, 950]),
        (column("1.234", "950", delimiter=","), {}, [1.234, 950]),
        (column("1,5E-3", "+2", ",5"), {}, [0.0015, 2, 0.5]),
        ("x;y\n1.234;0,5\n", {}, [1234]),
        ('x,y\n"1,234",0.5\n', {}, [1234]),
    ],
)
def test_evidence_or_params_settle_the_decimal_mark(read, text, options, values):
    assert read(text, **options).numbers("x").tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (column("950", "1,234"), "row 3.*ambiguous.*'1,234'.*`read.decimal`"),
        (column("950", "1,234", delimiter=","), "`read.decimal`"),
        (column("1.234"), "`read.decimal`"),
        (column("1,234", "5000"), "`read.decimal`"),
        (column("950", "1.234", delimiter="\t"), "`read.decimal`"),
        (column("1.5", "2.5", "3,5"), "row 4.*both"),
        (column("1", "inf", delimiter=","), "row 3.*not finite"),
        (column("1", "1e999"), "not finite"),
        (column("1", "n/a"), "row 3.*missing.*'n/a'"),
        (column("1", "2", "#DIV/0!"), "row 4.*spreadsheet's error"),
        *[(column("1", "2", cell), "row 4.*not a number") for cell in ("5%", "10²", "1,23,4", "<5")],
    ],
)
def test_doubtful_numbers_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).numbers("x")


@pytest.mark.parametrize("cell", ["(0.5)", "0.5-", "5 %"])
def test_a_column_of_decorated_numbers_is_refused_and_not_taken_for_text(read, cell):
    table = read(column(cell, cell))
    assert table.is_numeric("x")
    with pytest.raises(InputError, match="not a number"):
        table.numbers("x")


def test_a_likely_decimal_point_between_tabs_is_noted(read):
    table = read(column("1.234", "2.500", delimiter="\t"))
    assert table.numbers("x").tolist() == [1.234, 2.5]
    assert "`read.decimal`" in table.notes[0]


@pytest.mark.parametrize("delimiter", ",;")
def test_spellings_of_missing(read, delimiter):
    table = read(column("", "NA", "n/a", "NaN", "NULL", "-", "#N/A", "None", "1.5", delimiter=delimiter))
    assert table.is_numeric("x")
    assert not table.is_numeric("id")
    np.testing.assert_array_equal(table.numbers("x", allow_missing=True), [np.nan] * 8 + [1.5])


def test_names_stay_text_in_natural_order(read):
    codes, names = read(column("10", "007", "7", "1.10", "1.1", " 7 ", "2", delimiter=",")).labels("x")
    assert names == ["1.1", "1.10", "2", "007", "7", "10"]
    assert codes.tolist() == [5, 3, 4, 1, 0, 4, 2]


def test_ids_that_passed_through_floats_are_whole_again(read):
    assert read(column("1.0", "12.0")).texts("x") == ["1", "12"]
    assert read(column("1.0", "1.00")).texts("x") == ["1.0", "1.00"]


def test_a_unit_may_be_called_na(read):
    table = read(column("EU", "NA"))
    assert (table.labels("x")[1], table.notes) == (["EU", "NA"], [])
    assert table.texts("x", allow_missing=True) == ["EU", ""]
    with pytest.raises(InputError, match=r"row 3.*missing"):
        read(column("EU", "#N/A")).labels("x")


@pytest.mark.parametrize(
    ("cells", "note"), [(("1", "NA"), "as a name"), (("Pump", "pump"), "different names")]
)
def test_likely_slips_in_names_are_noted(read, cells, note):
    table = read(column(*cells))
    assert len(table.labels("x")[1]) == 2
    assert note in table.notes[0]


@pytest.mark.parametrize("pair", ["1/0", "1.0/0.0", "Yes/no", "TRUE/FALSE", "T/F", "F/S", "failed/Suspended"])
def test_failure_flags(read, pair):
    assert read(column(*pair.split("/"), name="status")).failures("status").tolist() == [True, False]


@pytest.mark.parametrize("name", ["censored", "Is Suspended", "running", "not_failed", "status (1 censored)"])
def test_polarity_is_asked_for_unless_words_give_it(read, name):
    with pytest.raises(InputError, match=r"`read\.true_means`"):
        read(column("1", "0", name=name)).failures(name)
    assert read(column("1", "0", name=name), true_means="running").failures(name).tolist() == [False, True]
    assert read(column("yes", "no", name=name), true_means="failed").failures(name).tolist() == [True, False]
    assert read(column("F", "S", name=name)).failures(name).tolist() == [True, False]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (("1", "2"), {}, "row 3.*not a failure flag"),
        (("0", "-1"), {}, "row 3.*not a failure flag"),
        (("S", ""), {}, "only survivors"),
        (("1", "0"), {"true_means": "running"}, "name says"),
    ],
)
def test_doubtful_flags_are_refused(read, cells, options, message):
    with pytest.raises(InputError, match=message):
        read(column(*cells, name="failed"), **options).failures("failed", allow_missing=True)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2025-04-03", "2025-04-13 18:00"),
        ("2025-04-03T00:00:00Z", "2025-04-13T23:30:00+05:30"),
        ("2025/04/02 20:00 -0400", "2025/4/13 18:00:00,0 UTC"),
        ("03/04/2025", "13/04/2025 18:00"),
        ("4/3/25 12:00 AM", "4/13/25 6:00 PM"),
        ("03.04.2025", "13.04.2025 18:00:00"),
        ("3 Apr 2025", "April 13, 2025 18:00"),
    ],
)
def test_spellings_of_dates(read, first, second):
    table = read(column(second, first))
    assert table.is_dates("x")
    assert table.times("x", "days").tolist() == [10.75, 0]
    assert table.dates("x", "Seconds")[1] == datetime(2025, 4, 3, tzinfo=UTC).timestamp()


def test_dates_count_from_each_groups_first(read):
    table = read(column("2025-01-02", "2025-03-01", "2025-01-01", "2025-03-03"))
    assert table.times("x", "h", np.array([0, 1, 0, 1])).tolist() == [24, 0, 0, 48]


def test_the_order_of_day_and_month_is_asked_for_unless_the_file_shows_it(read):
    text = column("03/04/2025", "04/04/2025")
    with pytest.raises(InputError, match=r"row 2.*'03/04/2025'.*`read\.day_first`"):
        read(text).times("x", "days")
    assert read(text, day_first=True).times("x", "days").tolist() == [0, 1]
    assert read(text, day_first=False).times("x", "days").tolist() == [0, 31]
    assert read("x,y\n03/04/2025,25/04/2025\n04/04/2025,\n").times("x", "days").tolist() == [0, 1]


@pytest.mark.parametrize(
    ("cells", "unit", "message"),
    [
        (("2025-01-01",), None, "`time_unit`"),
        (("2025-01-01",), "cycles", "'cycles'.*`time_unit`"),
        (("2025-01-01", "2025-02-30"), "days", "row 3.*no such date"),
        (("2025-01-01", "2025-01-02", "soon"), "days", "row 4.*not a date"),
        (("2025-01-01", ""), "days", "row 3.*missing"),
        (("13/01/2025", "01/14/2025"), "days", "one order"),
        (("2025-01-01 10:00Z", "2025-01-01 11:00"), "days", "time zone"),
        (("2025-01-01", "9999-12-31"), "days", "row 3.*placeholder"),
        (("20250101", "20250102", "20250230"), "days", "row 4.*no such date"),
        (("2025-01-01 10:00 CET", "2025-01-01 11:00 QQT"), "days", "row 3.*zone.*not known"),
    ],
)
def test_doubtful_dates_are_refused(read, cells, unit, message):
    with pytest.raises(InputError, match=message):
        read(column(*cells, name="date")).times("date", unit)
