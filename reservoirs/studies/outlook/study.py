"""Run rules from one day and storage through each historical year's inflow."""

from abc import abstractmethod
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from threading import Event
from typing import Any, NotRequired, TypedDict, TypeVar, cast

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.models.scenarios.operator import least_release_warning
from reservoirs.models.scenarios.outlook import Traces, run_traces
from reservoirs.models.scenarios.outlook_allocation import (
    Allocation,
    allocate,
    lake_holder,
    promised_share,
    traces_needed,
)
from reservoirs.models.water.days import Days
from reservoirs.records import AF_PER_CFS_DAY, Record
from reservoirs.studies.common.running.journal import NO_JOURNAL, Journal
from reservoirs.studies.common.running.named_inputs import NamedInputsStudy, digest
from reservoirs.studies.common.running.prepared import SavedValue
from reservoirs.studies.common.running.rules_study import AnyInputs, OneRunStudy, RulesStudy
from reservoirs.studies.common.running.study import OnProgress, RunResult, Runs, RunSpec
from reservoirs.studies.outlook.forecast_inputs import FEW_TRACES, NO_FORECAST, ForecastTraces
from reservoirs.studies.outlook.former import former_inputs
from reservoirs.studies.outlook.inputs import OutlookInputs, prepare_inputs
from reservoirs.studies.outlook.name import NAME, TITLE
from reservoirs.studies.outlook.settings import OutlookOptions, OutlookSettings
from reservoirs.text import counted

_NOTICED_SHARE = 0.05  # of the highest storage under the rules
ALLOCATION_METHOD = (
    "The allocation is found by holding one share of demand through each trace instead, to 0.001."
)


class OutlookSummary(TypedDict):
    """Chances are shares of the traces. `years` has the historical year that each draws on."""

    first: str
    last: str
    start_storage_af: float
    traces: int
    years: list[int]
    final_storage_af: list[float]
    level_af: float
    chance_of_shortage: float
    chance_of_spill: float
    chance_below_level: float
    # An outlook of an earlier release has none of these.
    allocation_share: NotRequired[float]
    allocation_kept: NotRequired[float]  # the share of the traces that keep it
    week_release_cfs: NotRequired[float]  # under the allocation, in the median trace
    confidence_percent: NotRequired[float]
    carryover_af: NotRequired[float]
    forecast_issued: NotRequired[str]  # with an ensemble
    volume_af: NotRequired[list[float]]  # with a season's volume: each trace's, and what has come
    observed_volume_af: NotRequired[float]


def allocation_in(traces: Traces) -> Allocation | None:
    """None for an outlook of an earlier release."""
    return cast(Allocation, traces) if "largest_share" in traces else None


Settings = TypeVar("Settings", bound=OutlookOptions)


class AnyOutlookStudy(OneRunStudy[Settings, AnyInputs]):
    """The outlook of one lake's rules or of a river system."""

    kind, label = NAME, TITLE
    years: list[int]  # that each trace draws on
    dates: pd.DatetimeIndex
    forecast: ForecastTraces | None

    @abstractmethod
    def traces(self) -> Traces: ...

    @abstractmethod
    def allocation(self) -> Allocation: ...

    @abstractmethod
    def daily(self, key: int) -> pd.DataFrame:
        """The days behind one trace, by one of the `keys`."""

    @abstractmethod
    def shortages_af(self, traces: Traces) -> list[float]: ...

    @cached_property
    def _results(self) -> Traces:
        return cast(Traces, {**self.traces(), **self.allocation()})

    @property
    def has_members(self) -> bool:
        return bool(self.forecast and self.forecast.ensemble)

    @property
    def keys(self) -> list[int]:
        """What tells the traces apart: an ensemble's members, from 1, or else their years."""
        return list(range(1, len(self.years) + 1)) if self.has_members else self.years

    @property
    def basis(self) -> str:
        return self.forecast.basis if self.forecast else NO_FORECAST

    @property
    def carryover_af(self) -> float:
        return self.settings.carryover_af or 0.0

    @property
    def start(self) -> date:
        return self.dates[0].date()

    @property
    def end(self) -> date:
        return self.dates[-1].date()

    @property
    def level_af(self) -> float:
        return self.start_af if self.settings.level_af is None else self.settings.level_af

    @property
    def period(self) -> tuple[date, date]:
        return self.start, self.end

    def problem_identity(self, case: str) -> dict[str, object]:
        return super().problem_identity(case) | {
            "historical years": self.years,
            "the level to stay above": round(self.level_af),
            "the forecast": self.forecast and digest(self.forecast.inflow_cfs),
        }

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        return RunResult(1.0, details=dict(self._results))

    def summarize(self) -> OutlookSummary:
        return self.summary_of(self._results)

    def result_warnings(self, runs: Runs, summary: object) -> list[str]:
        details, warnings = runs[0][1].details, list[str]()
        if (largest := details.get("largest_share")) is not None:
            warnings += self._allocation_warnings(largest)
        if (days := details.get("days_below_least")) is not None and days.any():
            noun = "member" if self.has_members else "year"
            among = f"{(days > 0).sum()} of the {counted(len(days), noun)}"
            worst = counted(int(days.max()), "day")
            under = "" if largest is None else " without the allocation"
            warnings.append(least_release_warning(f"in {among} (at worst {worst}){under}"))
        return warnings

    def _allocation_warnings(self, largest: Floats) -> list[str]:
        count, confidence = len(largest), self.settings.confidence_percent
        needed, warnings = traces_needed(count, confidence), []
        if (possible := int((largest >= 0).sum())) < needed:
            warnings.append(
                f"Nothing can be promised: with no demand met at all, only {possible} of the "
                f"{counted(count, 'trace')} keep the carryover without running dry. Lower the "
                "carryover or the confidence."
            )
        if count >= FEW_TRACES and needed == count and confidence < 100:
            warnings.append(
                f"The allocation rests on the worst of {count} traces, which are too few to show "
                f"a confidence of {confidence:g}%."
            )
        if confidence < 1:
            warnings.append(f"The confidence is {confidence:g}%. For nine in ten, enter 90.")
        return warnings

    def summary_of(self, traces: Traces) -> OutlookSummary:
        final_af = traces["storage_af"][:, -1]
        summary = OutlookSummary(
            first=self.start.isoformat(),
            last=self.end.isoformat(),
            start_storage_af=self.start_af,
            traces=len(final_af),
            years=self.years,
            final_storage_af=final_af.tolist(),
            level_af=self.level_af,
            chance_of_shortage=float((traces["days_short"] > 0).mean()),
            chance_of_spill=float((traces["days_spilling"] > 0).mean()),
            chance_below_level=float((final_af < self.level_af).mean()),
        )
        if allocation := allocation_in(traces):
            largest, confidence = allocation["largest_share"], self.settings.confidence_percent
            summary["allocation_share"] = share = promised_share(largest, confidence)
            summary["allocation_kept"] = float((largest >= share).mean())
            summary["week_release_cfs"] = float(np.median(allocation["week_release_cfs"]))
            summary["confidence_percent"], summary["carryover_af"] = confidence, self.carryover_af
        if self.forecast and (ensemble := self.forecast.ensemble):
            summary["forecast_issued"] = ensemble.issued.isoformat()
        if self.forecast and (season := self.forecast.season):
            summary["volume_af"] = season.volume_af.tolist()
            summary["observed_volume_af"] = season.observed_af
        return summary

    def describe_run(self, spec: RunSpec, result: RunResult) -> dict[str, object]:
        each_trace = {key: row.tolist() for key, row in result.details.items() if row.ndim == 1}
        return {"rule": spec.method, **each_trace}


class OutlookStudy(
    AnyOutlookStudy[OutlookSettings, OutlookInputs],
    RulesStudy[OutlookSettings, OutlookInputs],
    NamedInputsStudy[OutlookSettings, OutlookInputs],
):
    needs_record = True
    record: Record
    settings_model = OutlookSettings
    inputs_type = OutlookInputs
    prepare_from = staticmethod(prepare_inputs)
    former_inputs = staticmethod(former_inputs)

    def __init__(
        self, settings: OutlookSettings, record: Record | None, inputs: OutlookInputs | None = None
    ) -> None:
        super().__init__(settings, record, inputs)
        self.forecast = self.inputs.forecast
        self.years = list(self.forecast.years if self.forecast else self.inputs.years)
        self.dates = self.inputs.years[self.years[0]].dates

    @cached_property
    def days(self) -> dict[int, Days]:
        """Each trace's, by its key."""
        days = [self.inputs.years[year] for year in self.years]
        if self.forecast:
            days = list(map(Days.with_inflow, days, self.forecast.inflow_cfs[:, 0]))
        return dict(zip(self.keys, days, strict=True))

    @property
    def synthetic(self) -> bool:
        return super().synthetic or self.inputs.named.synthetic

    @property
    def subject(self) -> str:
        start = self.start
        return f"{self.record.name}, {self.rules.label} from {start.day} {start:%b %Y}"

    def method_text(self) -> str:
        return (
            f"From {self.start}, the rules run for {counted(self.settings.days, 'day')} through "
            "the inflow, demand and flood curve of the same calendar days in each of "
            f"{counted(len(set(self.years)), 'historical year')}. Inflow before the start only "
            f"feeds the rules' running means. {self.basis} {ALLOCATION_METHOD}"
        )

    def saved_values(self, runs: Runs, summary: Any) -> Iterator[SavedValue]:
        yield SavedValue("starting storage", summary.get("start_storage_af"), self.start_af, "af")
        yield SavedValue("number of years", summary.get("traces"), len(self.years))

    def traces(self) -> Traces:
        start, years = self.inputs.start, list(self.days.values())
        return run_traces(
            self.rules, years, start.earlier_cfs, self.start_af, start.monthly_gain_af
        )

    def allocation(self) -> Allocation:
        gain_af = self.inputs.start.monthly_gain_af
        lakes = (self.rules.bare_lake(days, gain_af) for days in self.days.values())
        holders = [lake_holder(reservoir, days, self.start_af) for reservoir, days in lakes]
        return allocate(holders, self.carryover_af, self.settings.confidence_percent)

    def result_warnings(self, runs: Runs, summary: object) -> list[str]:
        warnings, traces = super().result_warnings(runs, summary), cast(Traces, runs[0][1].details)
        if self.rules.has_flood_curve or not (allocation := allocation_in(traces)):
            return warnings
        held_af = allocation["allocated_storage_af"]
        from_best = np.lexsort((held_af[:, -1], allocation["largest_share"]))[::-1]
        deciding = from_best[traces_needed(len(held_af), self.settings.confidence_percent) - 1]
        above_af = held_af[deciding] - traces["storage_af"].max(axis=0)
        if above_af.max() > _NOTICED_SHARE * traces["storage_af"].max():
            warnings.append(
                "The allocation counts on holding the lake higher than the learnt rules do in any "
                "trace, and they have no flood curve to forbid it. If the lake has one, tune a "
                "rule on the Operations page and use that."
            )
        return warnings

    def daily(self, key: int) -> pd.DataFrame:
        start, days = self.inputs.start, self.days[key]
        return self.rules.daily(days, start.earlier_cfs, start.storage_af, start.monthly_gain_af)

    def shortages_af(self, traces: Traces) -> list[float]:
        demand_af = [d.demand_cfs.sum() * AF_PER_CFS_DAY for d in self.days.values()]
        return list(((1 - traces["delivery"]) * demand_af).tolist())
