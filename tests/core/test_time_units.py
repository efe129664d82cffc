import pytest

from wearline.core.time_units import TimeUnit


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("hours", "hours"),
        ("run_hrs", "hours"),
        ("Time (s)", "seconds"),
        ("RunHours", "hours"),
        ("age [min]", "minutes"),
        ("time_in_cycles", "cycles"),
        ("megacycles", "megacycles"),
        ("time", None),
        ("time_min", None),
        ("second_test", None),
        ("hours (1000s)", None),
        ("hours_per_day", None),
    ],
)
def test_the_unit_that_a_header_states(header, name):
    assert getattr(TimeUnit.of_header(header), "name", None) == name


@pytest.mark.parametrize(
    ("own", "source", "factor"),
    [
        ("s", "Hours", 3600),
        ("ms", "s", 1000),
        ("km", "miles", 1.609344),
        ("cycles", "kilocycles", 1000),
        ("flights", "flight", 1),
    ],
)
def test_conversion(own, source, factor):
    assert TimeUnit.named(own).factor_from(TimeUnit.named(source), "a", "b") == pytest.approx(factor)
