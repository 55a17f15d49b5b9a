"""The inputs that release rules may read. Earlier releases are never among them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from algorithms.problem import Floats
from reservoirs.models.releases.seasons import Seasons, on_dates
from reservoirs.models.water.calendar import MEAN_YEAR_DAYS

LEAD_DAYS = 30  # the furthest that a plain mean looks back
WARM_UP_DAYS = 365  # of inflow, for the exponential means
_WINDOWS = (7, 14, 30)


@dataclass(frozen=True)
class Input:
    """The mean of a series over `days` days that end `lag` days ago, or a wave of the season.

    Inputs of any `form` but "plain" are those of the guided methods, and need their `Seasons`.
    The role "extra" is that of a column of the user's own.
    """

    name: str
    label: str
    unit: str
    role: str
    meaning: str
    days: int = 1
    lag: int = 0
    form: str = "plain"

    @property
    def column(self) -> str:
        """The name of its series. An extra input's is set apart from those of the lake."""
        return f"extra:{self.name}" if self.role == "extra" else f"{self.role}_{self.unit}"


def _series_inputs(role: str, unit: str, lag: int) -> list[Input]:
    end = "yesterday" if lag else "today"
    when = "at the end of yesterday" if lag else "over yesterday"
    before = Input(
        f"{role}_yesterday_{unit}", f"yesterday's {role}", unit, role, f"{role} {when}", 1, 1
    )
    return [before] + [
        Input(
            f"{role}_{days}_day_{unit}",
            f"{days}-day {role}",
            unit,
            role,
            f"mean {role} of the {days} days that end with {end}",
            days,
            lag,
        )
        for days in _WINDOWS
    ]


def _earlier_inflow(days: int) -> Input:
    name, label = f"inflow_{days}_day_to_yesterday_cfs", f"{days}-day inflow to yesterday"
    meaning = f"mean inflow of the {days} days that end with yesterday"
    return Input(name, label, "cfs", "inflow", meaning, days, lag=1)


def _exponential_input(days: int) -> Input:
    meaning = f"a running mean that each day moves 1/{days} of the way to that day's inflow"
    name, label = f"inflow_smoothed_{days}_day_cfs", f"{days}-day smoothed inflow"
    return Input(name, label, "cfs", "inflow", meaning, days, form="exponential")


def _seasonal_input(name: str, label: str, unit: str, meaning: str) -> Input:
    return Input(name, label, unit, "season", meaning, form="seasonal")


_ANGLE = f"2 * pi * day of the year / {MEAN_YEAR_DAYS}"
INPUTS: dict[str, Input] = {
    each.name: each
    for each in (
        Input("inflow_cfs", "inflow", "cfs", "inflow", "inflow over today"),
        *_series_inputs("inflow", "cfs", lag=0),
        *map(_earlier_inflow, _WINDOWS),
        Input("season_sine", "season sine", "", "season", f"sin({_ANGLE}); 1 on 1 April"),
        Input("season_cosine", "season cosine", "", "season", f"cos({_ANGLE}); 1 at New Year"),
        *_series_inputs("storage", "af", lag=1),
        *_series_inputs("elevation", "ft", lag=1),
        *map(_exponential_input, (5, 20, 90)),
        _seasonal_input(
            "usual_release_cfs",
            "usual release",
            "cfs",
            "the training years' mean release for today's date",
        ),
        _seasonal_input("weekend", "weekend", "", "1 on Saturday and Sunday, otherwise 0"),
        _seasonal_input("half_year_sine", "half-year sine", "", f"sin(2 * {_ANGLE})"),
        _seasonal_input("half_year_cosine", "half-year cosine", "", f"cos(2 * {_ANGLE})"),
        Input(
            "storage_above_guide_af",
            "storage above guide",
            "af",
            "storage",
            "storage at the end of yesterday, less the guide curve for today's date",
            lag=1,
            form="guide",
        ),
    )
}


def paper_inputs(roles: Collection[str]) -> tuple[Input, ...]:
    """The dissertation's inputs: of each series, yesterday's value and three means to yesterday."""
    return tuple(
        each for each in INPUTS.values() if each.role in roles and each.lag and each.form == "plain"
    )


def choose_inputs(
    input_set: str, roles: Collection[str], previous_inflow: bool = False
) -> tuple[Input, ...]:
    """The `seasonal` inputs that these series allow, or `paper` as releases 1 and 2 had it.

    That read today's inflow, unlike `paper_inputs`; release 2 added the `previous_inflow`.
    """

    def belongs(each: Input) -> bool:
        if each.form != "plain":
            return False
        if each.role == "season":
            return input_set == "seasonal"
        if each.role not in roles:
            return False
        if each.role == "inflow":
            if each.lag and each.days > 1:
                return False
            return input_set == "seasonal" or previous_inflow or each.lag == 0
        return input_set == "paper" or each.days == 1

    return tuple(filter(belongs, INPUTS.values()))


def extras_among(inputs: Sequence[Input]) -> tuple[Input, ...]:
    """Return those that are columns of the user's own."""
    return tuple(each for each in inputs if each.role == "extra")


def guided_inputs(given: Sequence[Input], extended: bool = False) -> tuple[Input, ...]:
    """Return the guide-curve inputs of the series that `given` reads; `extended` adds a few."""
    names = ["inflow_cfs", "inflow_yesterday_cfs"]
    names += [f"inflow_smoothed_{days}_day_cfs" for days in (5, 20, 90)]
    names += ["usual_release_cfs", "season_sine", "season_cosine", "weekend"]
    if extended:
        names += ["half_year_sine", "half_year_cosine"]
    names += ["elevation_yesterday_ft", "storage_above_guide_af", "storage_yesterday_af"]
    roles = {"season", *(each.role for each in given)}
    return (*(INPUTS[name] for name in names if INPUTS[name].role in roles), *extras_among(given))


def inputs_of(method: str, given: Sequence[Input]) -> tuple[Input, ...]:
    """Return the inputs that a method's rules read, in a study of the `given` ones."""
    if method in ("gmt-guided", "ensemble"):
        return guided_inputs(given, extended=method == "ensemble")
    return tuple(each for each in given if each.role != "extra" or method != "rule-curve")


def input_values(
    inputs: Sequence[Input],
    series: pd.DataFrame,
    seasons: Seasons | None = None,
    inflow_cfs: pd.Series | None = None,
) -> Floats:
    """A row for each day of `series` after its first LEAD_DAYS; NaN where a value is lacking.

    Exponential means read `inflow_cfs`, which may start before `series`, if it is given.
    """
    dates = series.index[LEAD_DAYS:]
    values = np.empty((len(dates), len(inputs)))
    if any(each.form == "exponential" for each in inputs):
        assert seasons is not None
        inflow = series["inflow_cfs"] if inflow_cfs is None else inflow_cfs
        warmed = with_usual_inflow(inflow, dates, WARM_UP_DAYS, seasons).to_numpy()
    for column, each in enumerate(inputs):
        if each.role == "season":
            values[:, column] = _calendar_values(each.name, dates, seasons)
        elif each.form == "exponential":
            values[:, column] = exponential_mean(warmed, each.days)[WARM_UP_DAYS:]
        else:
            # Each window is summed afresh: a running sum would carry rounding from year to year.
            means = sliding_window_view(series[each.column].to_numpy(), each.days)
            start = LEAD_DAYS + 1 - each.days - each.lag
            values[:, column] = means[start : start + len(values)].mean(axis=1)
        if each.form == "guide":
            assert seasons is not None
            values[:, column] -= on_dates(seasons.storage_af, dates)
    return values


def with_usual_inflow(
    inflow_cfs: pd.Series, dates: pd.DatetimeIndex, lead_days: int, seasons: Seasons
) -> pd.Series:
    """Return inflow on `dates` and the days before, with the seasonal mean where it is missing."""
    span = pd.date_range(end=dates[-1], periods=lead_days + len(dates), unit="us")
    known_cfs = inflow_cfs.reindex(span).to_numpy()
    usual_cfs = on_dates(seasons.inflow_cfs, span)
    return pd.Series(np.where(np.isnan(known_cfs), usual_cfs, known_cfs), span)


def exponential_mean(values: Floats, days: int) -> Floats:
    """Return the running mean that each day moves 1 / `days` of the way to that day's value."""
    return np.asarray(pd.Series(values).ewm(alpha=1 / days, adjust=False).mean())


def _calendar_values(name: str, dates: pd.DatetimeIndex, seasons: Seasons | None) -> Floats:
    if name == "usual_release_cfs":
        assert seasons is not None
        return on_dates(seasons.release_cfs, dates)
    if name == "weekend":
        return np.asarray(dates.day_of_week >= 5, np.float64)
    angle = 2 * np.pi * dates.day_of_year.to_numpy() / MEAN_YEAR_DAYS
    if name.startswith("half_year"):
        angle = 2 * angle
    return np.asarray(np.sin(angle) if name.endswith("_sine") else np.cos(angle))
