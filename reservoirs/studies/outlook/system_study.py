"""The outlook of a river system."""

from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from reservoirs.models.scenarios.outlook import Traces, same_days_in
from reservoirs.models.scenarios.outlook_allocation import promised_share
from reservoirs.models.scenarios.outlook_system_allocation import (
    SystemAllocation,
    allocate_system,
    demand_shares,
)
from reservoirs.models.scenarios.systems import (
    SystemTraces,
    Totals,
    dated_inflows,
    run_system_traces,
    system_ahead,
    with_inflows,
)
from reservoirs.models.system.simulation import simulate
from reservoirs.models.system.system import System
from reservoirs.records import Record
from reservoirs.studies.common.running.study import Runs
from reservoirs.studies.common.systems.plan_study import PlanStudy
from reservoirs.studies.outlook.settings import SystemOutlookSettings
from reservoirs.studies.outlook.study import ALLOCATION_METHOD, AnyOutlookStudy, OutlookSummary
from reservoirs.studies.outlook.system_inputs import SystemOutlookInputs, prepare_inputs
from reservoirs.text import counted, listed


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
        self.forecast = self.inputs.forecast
        self.years = list(self.forecast.years if self.forecast else self.inputs.years)
        self.dates = pd.date_range(self.inputs.first, periods=self.settings.days)

    @cached_property
    def systems(self) -> dict[int, System]:
        """The days ahead in each trace, by its key."""
        dates, nodes = self.dates, list(dated_inflows(self.system))
        systems = [system_ahead(self.system, same_days_in(y, dates), dates) for y in self.years]
        if self.forecast:
            inflows = (dict(zip(nodes, rows, strict=True)) for rows in self.forecast.inflow_cfs)
            systems = list(map(with_inflows, systems, inflows))
        return dict(zip(self.keys, systems, strict=True))

    @property
    def subject(self) -> str:
        return f"{self.rules_label} from {self.start.day} {self.start:%b %Y}"

    def method_text(self) -> str:
        return (
            f"From {self.start}, the system runs for {counted(self.settings.days, 'day')} through "
            "the inflows, asks and flood curves of the same calendar days in each of "
            f"{counted(len(set(self.years)), 'historical year')}. Every site takes the same year, "
            f"and storage is that of all the lakes together. {self.basis} {ALLOCATION_METHOD}"
        )

    def traces(self) -> SystemTraces:
        return run_system_traces(list(self.systems.values()))

    def allocation(self) -> SystemAllocation:
        traces = list(self.systems.values())
        return allocate_system(traces, self.carryover_af, self.settings.confidence_percent)

    def daily(self, key: int) -> pd.DataFrame:
        return Totals(simulate(self.systems[key])).daily()

    def result_warnings(self, runs: Runs, summary: object) -> list[str]:
        warnings, details = super().result_warnings(runs, summary), runs[0][1].details
        if "demand_limits" not in details:
            return warnings
        share = promised_share(details["largest_share"], self.settings.confidence_percent)
        shares = demand_shares(self.system, details["demand_asked_af"].mean(axis=0), share)
        is_short = details["demand_limits"].any(axis=0)
        short = [name for name, limits in zip(shares, is_short, strict=True) if limits]
        unserved = [name for name, own in shares.items() if own == 0 and name not in short]
        if short and unserved:
            warnings.append(
                f"The allocation is limited by what can reach {listed(short)}, and so leaves "
                f"nothing for {listed(unserved)}. Water that cannot reach the former may still "
                "serve the latter: see each claim's chance of a shortage."
            )
        return warnings

    def shortages_af(self, traces: Traces) -> list[float]:
        return list(cast(SystemTraces, traces)["claim_shortage_af"].sum(axis=1).tolist())

    def summary_of(self, traces: Traces) -> SystemOutlookSummary:
        own, description = cast(SystemTraces, traces), self.system.description
        asked_af, short_af = own["claim_asked_af"], own["claim_shortage_af"]
        met = 1 - np.divide(short_af, asked_af, out=np.zeros_like(short_af), where=asked_af > 0)

        def chance(days: Any, place: int) -> float:
            return float((days[:, place] > 0).mean())

        summary: SystemOutlookSummary = {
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
        if "allocation_share" in summary:
            self._add_allocation(summary, cast(SystemAllocation, traces))
        return summary

    def _add_allocation(self, summary: SystemOutlookSummary, found: SystemAllocation) -> None:
        asked_af = found["demand_asked_af"].mean(axis=0)
        shares = demand_shares(self.system, asked_af, summary["allocation_share"])
        for place, (name, share) in enumerate(shares.items()):
            summary["claims"][name] |= {
                "allocation_share": share,
                "allocation_af": float(share * asked_af[place]),
                "week_delivery_cfs": float(np.median(found["demand_week_cfs"][:, place])),
            }
        for place, lake in enumerate(summary["reservoirs"].values()):
            lake["week_release_cfs"] = float(np.median(found["lake_week_release_cfs"][:, place]))
