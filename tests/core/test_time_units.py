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
        ("Laufzeit (Tage)", "days"),
        ("Durée (heures)", "hours"),
        ("Tag", None),
        ("time_min", "minutes"),
        ("t_s", "seconds"),
        ("Time/h", "hours"),
        ("min_time", None),
        ("Hours since service (days)", "days"),
        ("cycles (×10³)", "1000 cycles"),
        ("cycles_x1000", "1000 cycles"),
        ("Life (million cycles)", "1e+06 cycles"),
        ("Time (1,000 h)", "1000 hours"),
        ("second_test", None),
        ("hours (1000s)", "1000 hours"),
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
        ("cycles", "1e+06 cycles", 1e6),
    ],
)
def test_conversion(own, source, factor):
    assert TimeUnit.named(own).factor_from(TimeUnit.named(source), "a", "b") == pytest.approx(factor)
