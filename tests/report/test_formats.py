"""Digits that the interval supports. The expected texts are rounded by hand."""

import numpy as np
import pytest

from wearline.report import formats

ESTIMATES = [
    ((1234.56, 1101.2, 1399.1), "1,230 (1,100 to 1,400)"),
    ((1234.56, 1230.26, 1238.81), "1,235 (1,230 to 1,239)"),
    ((2.0312, 1.6789, 2.3011), "2.03 (1.67 to 2.31)"),
    ((123.4, 0.5178, 90123), "120 (0.51 to 91,000)"),
    ((0.0012, -0.512, 0.601), "0 (-0.6 to 0.7)"),
    ((0.25, 0.2, 0.1 + 0.2), "0.25 (0.20 to 0.30)"),
    ((3.456e-7, 1.29e-7, 8.01e-7), "3.5e-7 (1.2e-7 to 8.1e-7)"),
    ((4567, 1299, None), "4,600 (1,200 or more)"),
    ((3, 0, 8), "3.0 (0 to 8.0)"),
    ((1.5, 1.5, 1.5), "1.5"),
]
RELIABILITIES = [
    ((0.91234, 0.8567, 0.9512), "0.91 (0.85 to 0.96)"),
    ((0.9996, 0.8, 0.999981), "0.9996 (0.80 to 0.99999)"),
    ((0.9999912, 0.999978, 0.9999969), "0.999991 (0.999978 to 0.999997)"),
    ((0.9996, 0.9912, 1.0), "0.9996 (0.991 or more)"),
    ((0.97, 0.628, 0.9999999), "0.97 (0.62 or more)"),
    ((0.0034, 1e-7, 0.212), "0.003 (0 to 0.22)"),
    ((1.0, 1.0, 1.0), "> 0.999999999"),
    ((0.0, 0.0, 1e-9), "< 0.0001"),
]


@pytest.mark.parametrize(("figures", "text"), ESTIMATES)
def test_an_estimate_has_the_digits_of_its_interval(figures, text):
    assert str(formats.estimate(*figures)) == text


@pytest.mark.parametrize(("figures", "text"), RELIABILITIES)
def test_a_reliability_never_reads_as_certain(figures, text):
    assert str(formats.reliability_estimate(*figures)) == text


def test_a_printed_interval_holds_the_true_one_and_the_printed_estimate():
    random = np.random.default_rng(0)
    for _ in range(500):
        figures = np.sort(random.normal(random.uniform(-3, 12), 10 ** random.uniform(-3, 0), 3))
        for style, (lower, value, upper) in (
            (formats.estimate, np.exp(figures)),
            (formats.estimate, figures),
            (formats.reliability_estimate, 1 / (1 + np.exp(-figures))),
        ):
            shown = style(value, lower, upper)
            texts = (*shown.span.replace("or more", "to inf").split(" to "), shown.value)
            low, high, middle = (float(text.replace(",", "")) for text in texts)
            assert low <= min(lower, middle)
            assert high >= max(upper, middle)
            assert style is formats.estimate or 1 not in (high, middle)


def test_single_limits_round_to_the_safe_side():
    assert [formats.reliability_at_least(x) for x in (0.98996, 0.9999968, 0.9)] == [
        "0.989",
        "0.9999968",
        "0.900",
    ]
    assert [formats.at_least(1299.9), formats.at_most(0.012301), formats.at_least(200)] == [
        "1,290",
        "0.0124",
        "200",
    ]


def test_numbers_without_an_interval():
    assert [formats.number(x) for x in (123456.7, 100, 0.25, 1e-5)] == ["123,457", "100", "0.25", "1e-5"]
    assert [formats.rough(x) for x in (123456.7, 0.01234, None)] == ["120,000", "0.012", "–"]
    assert [formats.percent(share) for share in (0.05, 0.9996, 1e-5)] == ["5 %", "> 99.9 %", "< 0.1 %"]
