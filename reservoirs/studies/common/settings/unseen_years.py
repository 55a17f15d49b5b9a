"""Parts the days at hand into years to tune on and years that are kept back for a test."""

from datetime import date, timedelta
from typing import Any

import pandas as pd

from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.periods import Period
from reservoirs.text import counted

DATES = ("first", "last", "test_first", "test_last")  # the settings that are read
_Ends = tuple[date | None, date | None]
_DAY = timedelta(1)
WHOLE_DAYS = 300  # of a water year
LEAST_TRAINING_DAYS, _LEAST_TEST_DAYS = 365, 30
_TRAINING_SHARE, _SHARE_SLACK = 2 / 3, 1 / 6


def check_dates(settings: Any, span: Period, subject: str = "The record") -> None:
    """Raises SettingsError for a date outside the span, or a period that runs backwards."""
    for name in DATES:
        if (day := getattr(settings, name)) and not span[0] <= day <= span[1]:
            runs = f"{subject} runs from {span[0]} to {span[1]}."
            raise SettingsError({name: f"{runs} Choose a day within it."})
    for opening, name in (DATES[:2], DATES[2:]):
        begins, ends = getattr(settings, opening), getattr(settings, name)
        if begins and ends and ends < begins:
            backwards = f"The period would run from {begins} back to {ends}."
            raise SettingsError({name: f"{backwards} Give the earlier day first."})


def training_and_test(
    settings: Any, usable: Period, days: pd.DatetimeIndex, month: int
) -> tuple[Period, Period]:
    """Dates left open keep clear of those given. `month` is the first of the water year."""
    first, last, test_first, test_last = (getattr(settings, name) for name in DATES)
    if not (last or test_first or test_last):
        training, test = _split(first or usable[0], max(usable[1], first or usable[1]), days, month)
    elif first and test_last and first < test_last and not (last or test_first):
        training, test = _split(first, test_last, days, month)
    elif not (first or last):
        test = _completed((test_first, test_last), (None, None), usable)
        training = _longer_side(test, usable, days)
    else:
        training = _completed((first, last), (test_first, test_last), usable)
        test = _longer_side(training, usable, days)
        if test_first or test_last:
            test = _completed((test_first, test_last), training, usable)
        elif count_days(days, test) < WHOLE_DAYS:  # the dates given take in about the whole record
            training, test = _split(*training, days, month)
    _check(training, test, days)
    return training, test


def _check(training: Period, test: Period, days: pd.DatetimeIndex) -> None:
    if (count := count_days(days, training)) < LEAST_TRAINING_DAYS:
        raise SettingsError(
            {
                "last": f"That leaves {counted(count, 'day')} to train on, and a "
                "rule needs a whole year, with more to test it. Choose other dates, or a longer "
                "record."
            }
        )
    if count_days(days, test) < _LEAST_TEST_DAYS:
        raise SettingsError(
            {
                "test_first": f"That leaves under {_LEAST_TEST_DAYS} days to test on. Shorten the "
                "training period, or lengthen the test."
            }
        )
    if training[0] <= test[1] and test[0] <= training[1]:
        raise SettingsError(
            {
                "test_first": f"The training and test years overlap from "
                f"{max(training[0], test[0])} to {min(training[1], test[1])}. A test needs years "
                "that tuning never saw, so move one of them."
            }
        )


def count_days(days: pd.DatetimeIndex, period: Period) -> int:
    """How many of `days` lie in the period."""
    first, after = days.searchsorted(pd.DatetimeIndex([period[0], period[1] + _DAY]))
    return max(int(after - first), 0)


def _completed(own: _Ends, other: _Ends, usable: Period) -> Period:
    """A period with its open end as far out as the usable years and the other period allow."""
    (first, last), (other_first, other_last) = own, other
    if first is None:
        assert last is not None
        first = min(usable[0], last)
        if other_last and other_last < last:
            first = max(first, other_last + _DAY)
    if last is None:
        last = max(usable[1], first)
        if other_first and other_first > first:
            last = min(last, other_first - _DAY)
    return first, last


def _longer_side(taken: Period, usable: Period, days: pd.DatetimeIndex) -> Period:
    after = (max(taken[1] + _DAY, usable[0]), usable[1])
    before = (usable[0], min(taken[0] - _DAY, usable[1]))
    return max(after, before, key=lambda side: count_days(days, side))


def _split(first: date, last: date, days: pd.DatetimeIndex, month: int) -> tuple[Period, Period]:
    """Two thirds and a third, parted at a water year's start if there are two years or more."""
    cut, total = (
        first + timedelta(((last - first).days + 1) * 2 // 3),
        count_days(days, (first, last)),
    )
    starts = (date(year, month, 1) for year in range(first.year, last.year + 1))
    before = {day: count_days(days, (first, day - _DAY)) for day in starts}
    shares = {
        day: count / total
        for day, count in before.items()
        if count >= LEAST_TRAINING_DAYS and total - count > WHOLE_DAYS
    }
    # Lost years move the cut only if they would leave one side with too few.
    nearest = min(
        shares,
        key=lambda day: (max(abs(shares[day] - _TRAINING_SHARE), _SHARE_SLACK), abs(day - cut)),
        default=cut,
    )
    return (first, nearest - _DAY), (nearest, last)
