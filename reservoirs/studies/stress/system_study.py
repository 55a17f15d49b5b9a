"""The stress test of a river system."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from algorithms.problem import Integers
from reservoirs.models.scenarios.stress import Parts
from reservoirs.models.scenarios.systems import SystemStressTest
from reservoirs.models.system.system import System
from reservoirs.records import Record
from reservoirs.records.filling import MAX_MISSING_YEAR_DAYS
from reservoirs.records.findings import Findings
from reservoirs.records.water_years import water_years
from reservoirs.studies.common.running.named_inputs import InputSource
from reservoirs.studies.common.systems.plan_inputs import OpenedPlan
from reservoirs.studies.common.systems.plan_study import DEMAND_BASIS, PlanInputs, PlanStudy
from reservoirs.studies.common.systems.size import check_size
from reservoirs.studies.stress.inputs import (
    check_records,
    days_outside_text,
    failure_text,
    require_two_years,
    synthetic_records,
    whole_years,
)
from reservoirs.studies.stress.settings import SystemStressSettings
from reservoirs.studies.stress.study import AnyStressStudy
from reservoirs.text import listed


@dataclass(frozen=True, eq=False)
class SystemStressInputs(PlanInputs):
    usable: Integers  # the years that synthetic records draw from, counted from the first
    records: int  # the synthetic ones to run


class SystemStressStudy(
    AnyStressStudy[SystemStressSettings, SystemStressInputs],
    PlanStudy[SystemStressSettings, SystemStressInputs],
):
    settings_model = SystemStressSettings
    inputs_type = SystemStressInputs
    runs_words = "The system runs"

    def __init__(
        self,
        settings: SystemStressSettings,
        record: Record | None,
        inputs: SystemStressInputs | None = None,
    ) -> None:
        super().__init__(settings, record, inputs)
        self.test = SystemStressTest(self.system, self.inputs.usable, self.least_delivery)
        self.records, self.starting = self.inputs.records, self.storages_af

    @staticmethod
    def prepare_from(
        settings: SystemStressSettings, record: Record | None, source: InputSource
    ) -> tuple[SystemStressSettings, None, SystemStressInputs]:
        check_records(settings)
        plan = OpenedPlan(settings, record, source)
        system, found = plan.resolved(plan.period)
        month = system.year_starts
        used = whole_years(*plan.period, month)
        require_two_years(used[1].year - used[0].year + (month == 1), month)
        if used != plan.period:
            system, found = plan.resolved(used)
            is_chosen = any(
                day not in others for day, *others in zip(plan.period, used, plan.span, strict=True)
            )
            text = (days_outside_text(plan.period, used),)
            found += Findings(warnings=text) if is_chosen else Findings(notes=text)
        usable, of_gaps = _usable_years(plan, system)
        records, of_records = synthetic_records(settings, len(usable))
        if records:
            check_size(system.description, 366 * settings.years, "years")
        notes = (
            f"{failure_text(settings, DEMAND_BASIS)} A claim's own year fails by its own ask.",
            "The grid may include years that the drought plan was made from, which flatters it.",
        )
        found = Findings(notes=notes) + found + of_gaps + of_records
        inputs = SystemStressInputs(
            system,
            plan.storage_bases(),
            usable,
            records,
            notes=found.notes,
            warnings=found.warnings,
        )
        return plan.settings, None, inputs

    @property
    def subject(self) -> str:
        return f"{self.rules_label} under stress"

    def method_text(self) -> str:
        text = super().method_text() + " The grid changes every node's inflow alike."
        if self.records:
            text += (
                " A synthetic month is drawn for the sum of the dated inflows, and all of them "
                "take its days from one recorded month, which keeps the link between sites."
            )
        return text

    def describe_parts(self, parts: Parts, runs: int, years_each: int) -> Any:
        description, years = self.system.description, runs * years_each

        def rows(*keys: str) -> Iterator[tuple[float, ...]]:
            return zip(*(parts[key].tolist() for key in keys), strict=True)

        claims = zip(
            description.claims, rows("failed_years", "shortage_af", "asked_af"), strict=True
        )
        lakes = zip(description.reservoir, rows("lowest_storage_af", "years_empty"), strict=True)
        stages = zip(description.stage, rows("stage_years"), strict=True)
        return {
            "claims": {
                claim.name: {
                    "failed_year_share": failures / years,
                    "shortage_af_a_year": short_af / years,
                    "volume_reliability": 1 - short_af / asked_af if asked_af else 1.0,
                }
                for claim, (failures, short_af, asked_af) in claims
            },
            "reservoirs": {
                lake.name: {"lowest_storage_af": low_af / runs, "empty_year_share": empty / years}
                for lake, (low_af, empty) in lakes
            },
            "stages": {stage.name: {"year_share": count / years} for stage, (count,) in stages},
        }


def _usable_years(plan: OpenedPlan[Any], system: System) -> tuple[Integers, Findings]:
    """The years with little of any inflow missing, counted from the first."""
    is_missing = pd.Series(~system.dates.isin(plan.days_with_inflow(system.dates)))
    is_lost = is_missing.groupby(water_years(system.dates, system.year_starts)).sum()
    is_lost = is_lost > MAX_MISSING_YEAR_DAYS
    lost, usable = [str(year) for year in is_lost.index[is_lost]], np.flatnonzero(~is_lost)
    if not lost:
        return usable, Findings()
    warning = (
        f"Some inflow is missing for long in {listed(lost, most=len(lost))}. The grid runs on "
        "what stands in for it, and synthetic records draw nothing from there."
    )
    return usable, Findings(warnings=(warning,))
