"""The outlook of a river system."""

from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from reservoirs.models.scenarios.outlook import Traces, same_days_in
from reservoirs.models.scenarios.systems import (
    SystemTraces,
    Totals,
    run_system_traces,
    system_ahead,
)
from reservoirs.models.system.simulation import simulate
from reservoirs.models.system.system import System
from reservoirs.records import Record
from reservoirs.studies.common.systems.plan_study import PlanStudy
from reservoirs.studies.outlook.inputs import NO_FORECAST
from reservoirs.studies.outlook.settings import SystemOutlookSettings
from reservoirs.studies.outlook.study import AnyOutlookStudy, OutlookSummary
from reservoirs.studies.outlook.system_inputs import SystemOutlookInputs, prepare_inputs
from reservoirs.text import counted


class SystemOutlookSummary(OutlookSummary):
    """Its storages are combined. Each list has a value for each trace."""

    claims: dict[str, dict[str, Any]]
    reservoirs: dict[str, dict[str, Any]]
    stages: dict[str, dict[str, Any]]  # a trace counts once it reaches that stage or a later one


class SystemOutlookStudy(
    AnyOutlookStudy[SystemOutlookSettings, SystemOutlookInputs],
    PlanStudy[SystemOutlookSettings, SystemOutlookInputs],
):
    settings_model = SystemOutlookSettings
    inputs_type = SystemOutlookInputs
    prepare_from = staticmethod(prepare_inputs)

    def __init__(
        self,
        settings: SystemOutlookSettings,
        record: Record | None,
        inputs: SystemOutlookInputs | None = None,
    ) -> None:
        super().__init__(settings, record, inputs)
        self.years = list(self.inputs.years)
        self.dates = pd.date_range(self.inputs.first, periods=self.settings.days)

    @cached_property
    def systems(self) -> dict[int, System]:
        """The days ahead, by the year whose series they have."""
        dates = self.dates
        return {y: system_ahead(self.system, same_days_in(y, dates), dates) for y in self.years}

    @property
    def subject(self) -> str:
        return f"{self.rules_label} from {self.start.day} {self.start:%b %Y}"

    def method_text(self) -> str:
        return (
            f"From {self.start}, the system runs for {counted(self.settings.days, 'day')} through "
            "the inflows, asks and flood curves of the same calendar days in each of "
            f"{counted(len(self.years), 'historical year')}. Every site takes the same year, and "
            f"storage is that of all the lakes together. {NO_FORECAST}"
        )

    def traces(self) -> SystemTraces:
        return run_system_traces(list(self.systems.values()))

    def daily(self, year: int) -> pd.DataFrame:
        return Totals(simulate(self.systems[year])).daily()

    def shortages_af(self, traces: Traces) -> list[float]:
        return list(cast(SystemTraces, traces)["claim_shortage_af"].sum(axis=1).tolist())

    def summary_of(self, traces: Traces) -> SystemOutlookSummary:
        own, description = cast(SystemTraces, traces), self.system.description
        asked_af, short_af = own["claim_asked_af"], own["claim_shortage_af"]
        met = 1 - np.divide(short_af, asked_af, out=np.zeros_like(short_af), where=asked_af > 0)

        def chance(days: Any, place: int) -> float:
            return float((days[:, place] > 0).mean())

        return {
            **super().summary_of(traces),
            "claims": {
                claim.name: {
                    "chance_of_shortage": chance(own["claim_days_short"], place),
                    "shortage_af": short_af[:, place].tolist(),
                    "delivery": met[:, place].tolist(),
                }
                for place, claim in enumerate(description.claims)
            },
            "reservoirs": {
                name: {
                    "start_storage_af": start_af,
                    "final_storage_af": own["lake_storage_af"][:, place, -1].tolist(),
                    "chance_of_spill": chance(own["lake_days_spilling"], place),
                    "chance_of_empty": chance(own["lake_days_empty"], place),
                }
                for place, (name, start_af) in enumerate(self.storages_af.items())
            },
            "stages": {
                stage.name: {
                    "chance": chance(own["stage_days"], place),
                    "days": own["stage_days"][:, place].tolist(),
                }
                for place, stage in enumerate(description.stage)
            },
        }
