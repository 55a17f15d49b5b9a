"""A saved forecast rule, run through a record or for one day, by a command or a script."""

import warnings
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.firo.rule_file import CAUTION, SavedForecastRule
from reservoirs.models.firo.simulation import RULE, Episode
from reservoirs.models.firo.today import Today, day_after, todays_release
from reservoirs.models.reservoir.checks import lake_warnings
from reservoirs.models.reservoir.days import prepare_days
from reservoirs.models.scenarios.fitted import FittedRules, daily_record, input_numbers
from reservoirs.models.scenarios.learnt import MAX_INFLOW_SCALE
from reservoirs.models.scenarios.operator import Replay, inflow_span
from reservoirs.models.scenarios.reading import read_rules_content
from reservoirs.records import Record
from reservoirs.records.filling import GapPolicy
from reservoirs.records.findings import Findings
from reservoirs.records.forecast import Forecast
from reservoirs.records.forecast_checks import forecast_warnings
from reservoirs.records.forecast_files.reading import read_forecast
from reservoirs.records.prepare import prepare_record
from reservoirs.text import counted


def rule_findings(saved: SavedForecastRule, forecast: Forecast, record: Record | None) -> Findings:
    """What must be known before this rule is trusted with this forecast."""
    found = forecast_warnings(forecast, record)
    if forecast.leads < len(saved.risk):
        found.append(
            f"The rule reads {counted(len(saved.risk), 'day')} ahead, and this forecast has "
            f"{forecast.leads}, so it may release too late."
        )
    if saved.equal_flood_risk is None:
        found.append("This rule's flood risk was not checked in any design flood.")
    elif not saved.equal_flood_risk:
        found.append("In its study's design floods, this rule was less safe than the flood curve.")
    return Findings(notes=(CAUTION,), warnings=tuple(found))


def replay_forecasts(
    saved: SavedForecastRule, record: Record, forecast: Forecast, asked: Replay
) -> tuple[pd.DataFrame, Findings]:
    """Daily inflow, release and storage through a record, and what may make them wrong."""
    if asked.inflow_record is not None:
        raise InputError("A forecast belongs to its own inflow. Give that inflow as the record.")
    reservoir, (first, last) = saved.reservoir, inflow_span(record, asked.first, asked.last)
    days, recorded_af, _, found, _ = prepare_days(
        record, reservoir, first, last, reads_operation=False, keeps_lost_years=True
    )
    full_af, start_af = reservoir.full_pool_af, asked.start_storage_af
    if start_af is not None:
        recorded_af = None
    elif recorded_af is not None:
        start_af = min(recorded_af, full_af)
    else:
        raise InputError(
            f"{record.name} has no storage to start from on {first}. Give a starting one."
        )
    if not 0 <= start_af <= full_af:
        raise InputError(
            Text("Start with a storage from 0 to the full pool, ", Amount(full_af, "af"), ".")
        )
    episode = Episode(record.name, days, forecast, len(saved.risk), start_af)
    outcome = saved.rule.run(episode, RULE, asked.inflow_scale)
    table = outcome.operation.to_frame()[["inflow_cfs", "release_cfs", "storage_af"]]
    doubts = lake_warnings(record, saved.record, full_af, recorded_af)
    if without := int((~episode.has_forecast).sum()):
        doubts.append(
            f"{without:,} of the {counted(len(days), 'day')} had no forecast from the day before, "
            "and followed the flood curve."
        )
    if outcome.excess_af > 0:
        doubts.append(Text(Amount(outcome.excess_af, "af"), " passed above the safe release."))
    notes = ("The forecasts are scaled with the inflow.",) if asked.inflow_scale != 1 else ()
    return table, Findings(notes, tuple(doubts)) + found + rule_findings(saved, forecast, record)


def replay_today(
    saved: SavedForecastRule,
    record: Record,
    forecast: Forecast,
    day: date | None,
    storage_af: float | None,
) -> tuple[pd.DataFrame, Findings]:
    """The row of one day, by default that after the newest issue, from the recorded storage."""
    day, full_af, recorded_af = day or day_after(forecast), saved.reservoir.full_pool_af, None
    if storage_af is None:
        recorded_af = prepare_record(record, GapPolicy.PAST_ONLY).storage_before(day)
        if recorded_af is None:
            raise InputError(f"{record.name} has no storage before {day}. Give a starting one.")
        storage_af = min(recorded_af, full_af)
    today = todays_release(saved.rule, forecast, storage_af, day)
    row = {name: getattr(today, name) for name in ("inflow_cfs", "release_cfs", "storage_af")}
    basis = Text(
        "The day starts from ",
        Amount(storage_af, "af"),
        ". Its inflow is the forecast's median, and its demand and flood curve are the rule's own.",
    )
    doubts = lake_warnings(record, saved.record, full_af, recorded_af)
    found = Findings((str(today), basis), tuple(doubts)) + rule_findings(saved, forecast, record)
    return pd.DataFrame(row, pd.DatetimeIndex([day])), found


class FittedForecastRule(FittedRules):
    """A forecast-informed flood rule in its lake, in cfs and acre-feet.

    A forecast is a `Forecast` or a file's path. If it is left out, the study's own is used.
    """

    formats = ("json",)
    inputs = ("date", "storage_af", "inflow_cfs")

    def __init__(self, saved: SavedForecastRule, forecast: Forecast | None = None) -> None:
        self._saved, self._forecast = saved, forecast
        self.forecast_pool_af, self.risk = saved.forecast_pool_af, saved.risk

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Self:
        """The rule in a file that `--rules-out` or `save` wrote."""
        return cls(SavedForecastRule.from_dict(read_rules_content(Path(path))))

    def today(
        self,
        forecast: Any = None,
        *,
        storage_af: float,
        day: date | str | None = None,
        inflow_cfs: float | None = None,
    ) -> Today:
        """The release on the day after the forecast's newest issue, from the morning's storage."""
        chosen = self._chosen(forecast)
        _raise_warnings(rule_findings(self._saved, chosen, None))
        return todays_release(self._saved.rule, chosen, storage_af, _day(day), inflow_cfs)

    def simulate(
        self,
        record: Any,
        first: Any = None,
        last: Any = None,
        *,
        start_storage_af: float | None = None,
        inflow_scale: float = 1.0,
        inflow_record: Any = None,
        forecast: Any = None,
    ) -> pd.DataFrame:
        """Daily inflow, release and storage through a record, as `headrace simulate` gives them."""
        if not 0 <= inflow_scale <= MAX_INFLOW_SCALE:
            raise InputError(f"Give an inflow_scale from 0 to {MAX_INFLOW_SCALE:g}, such as 0.8.")
        own, chosen = daily_record(record), self._chosen(forecast)
        period = own.between(first or own.first, last or own.last)
        asked = Replay(period.first, period.last, inflow_scale, start_storage_af)
        asked = replace(asked, inflow_record=inflow_record)
        table, found = replay_forecasts(self._saved, own, chosen, asked)
        _raise_warnings(found)
        table.attrs = {
            "warnings": list(map(str, found.warnings)),
            "notes": list(map(str, found.notes)),
            "synthetic": self._saved.synthetic or own.synthetic or chosen.synthetic,
        }
        return table

    def __str__(self) -> str:
        saved = self._saved
        return (
            f"Forecast-informed flood rule for {saved.record}\n"
            f"Forecast pool: {Amount(saved.forecast_pool_af, 'af')}\n"
            f"Risk by lead, from one day: {', '.join(f'{each:.3g}' for each in saved.risk)}\n"
            f"{CAUTION}"
        )

    def _release_cfs(self, columns: Any) -> Any:
        rule, forecast = self._saved.rule, self._chosen(None)
        numbers = (input_numbers(name, columns[name]) for name in self.inputs[1:])
        return np.array(
            [
                todays_release(rule, forecast, storage_af, _day(day), inflow_cfs).release_cfs
                if np.isfinite(storage_af + inflow_cfs) and not pd.isna(day)
                else np.nan
                for day, storage_af, inflow_cfs in zip(columns["date"], *numbers, strict=True)
            ]
        )

    def _file(self, extension: str) -> bytes:
        return self._saved.to_json().encode()

    def _chosen(self, forecast: Any) -> Forecast:
        if forecast is None and self._forecast is None:
            raise InputError("Give a forecast to `today` or `simulate`, as a file's path.")
        chosen = self._forecast if forecast is None else forecast
        return chosen if isinstance(chosen, Forecast) else read_forecast(chosen)


def _day(given: Any) -> date | None:
    try:
        return None if given is None else pd.Timestamp(str(given)).date()
    except ValueError:
        raise InputError("Give each date as a date, or as text such as 2015-04-01.") from None


def _raise_warnings(found: Findings) -> None:
    for text in found.warnings:
        warnings.warn("".join(text), stacklevel=3)  # a plain string, which any logger takes


read_forecast_rule = FittedForecastRule.read
