"""Firm yield, storage needed and storage-yield curves from a record's inflow."""

from collections.abc import Iterator, Mapping
from datetime import date
from threading import Event
from typing import Any, TypedDict

import numpy as np

from reservoirs.models.firm_yield import reliability, sequent_peak
from reservoirs.models.reservoir.catalog import draft_for
from reservoirs.models.reservoir.description import (
    FLOOD_PARAMETERS,
    TURBINE_PARAMETERS,
    ReservoirDescription,
)
from reservoirs.models.reservoir.origins import with_parameters
from reservoirs.records import Record
from reservoirs.studies.common.running.journal import NO_JOURNAL, Journal
from reservoirs.studies.common.running.lake import SimulatedLake
from reservoirs.studies.common.running.prepared import PreparedStudy, SavedValue
from reservoirs.studies.common.running.study import (
    OnProgress,
    RunResult,
    Runs,
    RunSpec,
    fingerprint,
)
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.common.settings.periods import period_label
from reservoirs.studies.firm_yield.former import former_inputs
from reservoirs.studies.firm_yield.inputs import YieldInputs, prepare_inputs, suggested_period
from reservoirs.studies.firm_yield.name import NAME, TITLE
from reservoirs.studies.firm_yield.operated import NOT_OPERATED, OperatedYield
from reservoirs.studies.firm_yield.settings import YieldSettings

METHOD = "sequent-peak"
_CURVE_POINTS = 20


class Curves(TypedDict):
    """Yield at each active storage, by the percentage of years without a shortage."""

    storage_af: list[float]
    yield_cfs: dict[str, list[float]]


class YieldSummary(OperatedYield):
    """`critical_period` is the first and lowest day of the drought at `critical_yield_cfs`."""

    firm_yield_cfs: float | None
    active_storage_af: float | None
    storage_needed_af: float | None
    critical_period: list[str] | None
    critical_yield_cfs: float | None
    mean_inflow_cfs: float
    losses_counted: bool


class YieldStudy(PreparedStudy[YieldSettings, YieldInputs]):
    kind, label = NAME, TITLE
    settings_model = YieldSettings
    takes_monthly_records = True
    unread_parameters = (*TURBINE_PARAMETERS, *FLOOD_PARAMETERS)
    inputs_type = YieldInputs
    prepare = staticmethod(prepare_inputs)
    former_inputs = staticmethod(former_inputs)

    def __init__(
        self, settings: YieldSettings, record: Record | None, inputs: YieldInputs | None = None
    ) -> None:
        super().__init__(settings, record, inputs)
        pools, classic = self.inputs.pools, self.inputs.classic
        self.supply, self.active_af = self.inputs.supply, pools[1] - pools[0] if pools else None
        self.firm_cfs, self.needed_af = classic.firm_cfs, classic.needed_af
        self.drought = classic.drought
        self.years = reliability.year_numbers(self.inputs.dates)
        self.year_count = int(self.years[-1]) + 1

    @property
    def simulated_lake(self) -> SimulatedLake:
        """The yield takes the demand's place, so the operated lake's demand is only a stand-in."""
        given, lake = self.settings.plant, self.inputs.lake
        demand = ("demand_by_season", "demand_from")
        return SimulatedLake(
            with_parameters(lake.reservoir.plant, given, demand) if lake else given
        )

    @classmethod
    def suggest(cls, record: Record | None) -> SettingValues:
        """The suggested period, and the record's own reservoir."""
        if record is None:
            return {
                "first": date(2000, 10, 1),
                "last": date(2020, 9, 30),
                "plant": ReservoirDescription(name="New reservoir"),
            }
        first, last = suggested_period(record)
        return {"first": first, "last": last, "plant": draft_for(record)}

    @classmethod
    def method_label(cls, method: str) -> str:
        return "Sequent peak"

    @property
    def subject(self) -> str:
        return f"{self.record.name}, {period_label(self.settings.first, self.settings.last)}"

    def day(self, number: int) -> date:
        """The date of a day of the record taken twice."""
        day: date = self.inputs.dates[number % len(self.years)].date()
        return day

    def problem_identity(self, case: str) -> dict[str, object]:
        lake = self.inputs.lake
        return super().problem_identity(case) | {
            "period": self.period,
            "inflow less losses": fingerprint(self.supply.net_inflow_cfs),
            "the yield's pattern": fingerprint(self.supply.shape),
            "active storage": self.active_af,
            "the wanted yield": self.settings.yield_cfs,
            "plant": lake
            and lake.reservoir.plant.model_dump(exclude={"name", "origins", *FLOOD_PARAMETERS}),
            "starting storage": lake and lake.start_af,
        }

    def method_text(self) -> str:
        operated = (
            "The yield as operated is the largest demand that the standard rule meets on every "
            "day, under the lake's flood curve, least release, losses and outlets. "
        )
        return (operated if self.inputs.lake else "") + (
            "The storage that a yield needs is found by the sequent peak method, day by day over "
            "the record taken twice. The firm yield is the greatest that the storage between dead "
            "and full pool can give. Reliability is the share of years with no day short, in a "
            "simulation that supplies the yield while water lasts. No yield exceeds mean inflow."
        )

    def plan(self) -> list[RunSpec]:
        return [RunSpec(METHOD, self.settings.seed)]

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        marked_af = [af for af in (self.active_af, self.needed_af) if af]
        usual_af = sequent_peak.storage_needed_af(self.supply, 0.8 * self.supply.mean_cfs)
        top_af = 2 * max(marked_af) if marked_af else usual_af or 1.0
        # Closer together near zero, where the curves bend most.
        storages_af = np.union1d(top_af * np.linspace(0, 1, _CURVE_POINTS) ** 2, marked_af).tolist()
        allowed = reliability.short_years_allowed(self.year_count)
        curves: dict[str, list[float]] = {}
        result = RunResult()
        for percent, years in allowed.items():
            if stop.is_set():
                break
            curves[str(percent)] = [
                reliability.reliable_yield_cfs(self.supply, self.years, af, years)
                for af in storages_af
            ]
            result = RunResult(
                len(curves) / len(allowed),
                details=Curves(storage_af=storages_af, yield_cfs=dict(curves)),
            )
            report(result)
        return result

    def summarize(self) -> YieldSummary:
        drought, lake = self.drought, self.inputs.lake
        return {
            **(lake.find_yield() if lake else NOT_OPERATED),
            "firm_yield_cfs": self.firm_cfs,
            "active_storage_af": self.active_af,
            "storage_needed_af": self.needed_af,
            "critical_period": [str(self.day(n)) for n in (drought.first, drought.lowest)]
            if drought
            else None,
            "critical_yield_cfs": drought.yield_cfs if drought else None,
            "mean_inflow_cfs": self.supply.mean_cfs,
            "losses_counted": self.settings.count_losses,
        }

    def result_warnings(self, runs: Runs, summary: Any) -> list[str]:
        return list(summary.get("operated_warnings", ()))

    def describe_summary(self, summary: Any) -> Mapping[str, object]:
        return {key: value for key, value in summary.items() if key != "operated_warnings"}

    def describe_run(self, spec: RunSpec, result: RunResult) -> Mapping[str, object]:
        return {"method": spec.method, "curves": dict(result.details) or None}

    def saved_values(self, runs: Runs, summary: Any) -> Iterator[SavedValue]:
        yield SavedValue("firm yield", summary.get("firm_yield_cfs"), self.firm_cfs, "cfs")
        yield SavedValue("storage needed", summary.get("storage_needed_af"), self.needed_af, "af")
        yield SavedValue("mean inflow", summary.get("mean_inflow_cfs"), self.supply.mean_cfs, "cfs")
