"""Run rules from one day and storage through each historical year's inflow."""

from abc import abstractmethod
from collections.abc import Iterator
from datetime import date
from threading import Event
from typing import Any, TypedDict, TypeVar

import pandas as pd

from reservoirs.models.scenarios.operator import least_release_warning
from reservoirs.models.scenarios.outlook import Traces, run_traces
from reservoirs.records import AF_PER_CFS_DAY, Record
from reservoirs.studies.common.running.journal import NO_JOURNAL, Journal
from reservoirs.studies.common.running.prepared import SavedValue
from reservoirs.studies.common.running.rules_study import AnyInputs, OneRunStudy, RulesStudy
from reservoirs.studies.common.running.study import OnProgress, RunResult, Runs, RunSpec
from reservoirs.studies.outlook.former import former_inputs
from reservoirs.studies.outlook.inputs import NO_FORECAST, OutlookInputs, prepare_inputs
from reservoirs.studies.outlook.name import NAME, TITLE
from reservoirs.studies.outlook.settings import OutlookOptions, OutlookSettings
from reservoirs.text import counted


class OutlookSummary(TypedDict):
    """Chances are shares of the traces. Each trace is named for the year that it starts in."""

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


Settings = TypeVar("Settings", bound=OutlookOptions)


class AnyOutlookStudy(OneRunStudy[Settings, AnyInputs]):
    """The outlook of one lake's rules or of a river system."""

    kind, label = NAME, TITLE
    years: list[int]
    dates: pd.DatetimeIndex

    @abstractmethod
    def traces(self) -> Traces: ...

    @abstractmethod
    def daily(self, year: int) -> pd.DataFrame:
        """The days behind one trace."""

    @abstractmethod
    def shortages_af(self, traces: Traces) -> list[float]: ...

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
        }

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        return RunResult(1.0, details=self.traces())

    def summarize(self) -> OutlookSummary:
        return self.summary_of(self.traces())

    def result_warnings(self, runs: Runs, summary: object) -> list[str]:
        days = runs[0][1].details.get("days_below_least")
        if days is None or not days.any():
            return []
        years = f"{(days > 0).sum()} of the {counted(len(days), 'year')}"
        return [least_release_warning(f"in {years} (at worst {counted(int(days.max()), 'day')})")]

    def summary_of(self, traces: Traces) -> OutlookSummary:
        final_af = traces["storage_af"][:, -1]
        return OutlookSummary(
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

    def describe_run(self, spec: RunSpec, result: RunResult) -> dict[str, object]:
        each_trace = {key: row.tolist() for key, row in result.details.items() if row.ndim == 1}
        return {"rule": spec.method, **each_trace}


class OutlookStudy(
    AnyOutlookStudy[OutlookSettings, OutlookInputs], RulesStudy[OutlookSettings, OutlookInputs]
):
    settings_model = OutlookSettings
    inputs_type = OutlookInputs
    prepare = staticmethod(prepare_inputs)
    former_inputs = staticmethod(former_inputs)

    def __init__(
        self, settings: OutlookSettings, record: Record | None, inputs: OutlookInputs | None = None
    ) -> None:
        super().__init__(settings, record, inputs)
        self.years = list(self.inputs.years)
        self.dates = self.inputs.years[self.years[0]].dates

    @property
    def subject(self) -> str:
        start = self.start
        return f"{self.record.name}, {self.rules.label} from {start.day} {start:%b %Y}"

    def method_text(self) -> str:
        return (
            f"From {self.start}, the rules run for {counted(self.settings.days, 'day')} through "
            "the inflow, demand and flood curve of the same calendar days in each of "
            f"{counted(len(self.years), 'historical year')}. Inflow before the start only "
            f"feeds the rules' running means. {NO_FORECAST}"
        )

    def saved_values(self, runs: Runs, summary: Any) -> Iterator[SavedValue]:
        yield SavedValue("starting storage", summary.get("start_storage_af"), self.start_af, "af")
        yield SavedValue("number of years", summary.get("traces"), len(self.years))

    def traces(self) -> Traces:
        start, years = self.inputs.start, list(self.inputs.years.values())
        return run_traces(
            self.rules, years, start.earlier_cfs, self.start_af, start.monthly_gain_af
        )

    def daily(self, year: int) -> pd.DataFrame:
        start, days = self.inputs.start, self.inputs.years[year]
        return self.rules.daily(days, start.earlier_cfs, start.storage_af, start.monthly_gain_af)

    def shortages_af(self, traces: Traces) -> list[float]:
        demand_af = [d.demand_cfs.sum() * AF_PER_CFS_DAY for d in self.inputs.years.values()]
        return list(((1 - traces["delivery"]) * demand_af).tolist())
