"""Dates from ages, on invented readings."""

from datetime import date, datetime, timedelta, timezone

import numpy as np
import pytest

from wearline.core.calendar import Pace, date_text, days_of


def pace(*units):
    ages, dates = (np.concatenate(each).astype(float) for each in zip(*units, strict=True))
    return Pace.of(ages, dates, np.array([len(own) for own, _ in units]))


@pytest.mark.parametrize("text", ["2023-05-08", "2023-05-08 06:00:01", "1969-12-31 23:00:00"])
def test_a_date_comes_back_as_it_was_written(text):
    assert date_text(days_of(datetime.fromisoformat(text))) == text


def test_days_count_from_1970_in_utc():
    assert days_of(date(1970, 1, 11)) == 10
    assert days_of(datetime(1970, 1, 2, 6, tzinfo=timezone(timedelta(hours=6)))) == 1
    assert date_text(np.nan) == date_text(np.inf) == ""


def test_usage_is_recent_and_a_unit_without_one_takes_the_typical():
    days = np.arange(100)
    faster = np.where(days < 50, days, 50 + 3 * (days - 50))
    idle = np.minimum(days, 33)
    found = pace((faster, days), (idle, days), (2 * days, days), ([5], [99]))
    assert found.rates().tolist() == pytest.approx([3, 1 / 3, 2, 2])
    assert found.rates(stated=7).tolist() == [7] * 4
    assert found.ages_on(109, found.rates())[2] == 218
    assert found.dates_at(np.full(4, 25.0), found.rates())[3] == 109


def test_silence_goes_by_each_units_own_rounds():
    daily = np.arange(60)
    monthly = np.arange(0, 60, 29)
    found = pace((daily, daily), (monthly, monthly))
    assert found.silent(65, grace=14).tolist() == [False, False]
    assert found.silent(80, grace=14).tolist() == [True, False]
    assert found.silent(150, grace=14).tolist() == [True, True]
