"""Run rules over a grid of inflow volume and timing, and over synthetic records."""

from datetime import date
from threading import Event
from typing import Any, TypeVar, cast

import numpy as np

from reservoirs.models.scenarios.operator import least_release_warning
from reservoirs.models.scenarios.stress import (
    DAYS_EARLIER,
    RUN_YEARS,
    VOLUME_PERCENTS,
    Parts,
    Stress,
    StressTest,
)
from reservoirs.records import Record
from reservoirs.studies.common.running.journal import NO_JOURNAL, Journal
from reservoirs.studies.common.running.rules_study import AnyInputs, OneRunStudy, RulesStudy
from reservoirs.studies.common.running.study import (
    OnProgress,
    RunResult,
    Runs,
    RunSpec,
    fingerprint,
)
from reservoirs.studies.stress.former import former_details, former_inputs
from reservoirs.studies.stress.inputs import StressInputs, failure_text, prepare_inputs
from reservoirs.studies.stress.name import NAME, TITLE
from reservoirs.studies.stress.results import (
    RARE_SHARE,
    StressDetails,
    StressRunJson,
    grid_cells,
    synthetic_details,
)
from reservoirs.studies.stress.settings import StressOptions, StressSettings
from reservoirs.text import counted, listed

Settings = TypeVar("Settings", bound=StressOptions)


class AnyStressStudy(OneRunStudy[Settings, AnyInputs]):
    """The stress test of one lake's rules or of a river system."""

    kind, label = NAME, TITLE
    runs_words = "The rules run"
    test: Stress[Any]
    starting: Any  # the storage, as `test` takes it
    records: int

    @property
    def least_delivery(self) -> float:
        return self.settings.least_delivery_percent / 100

    @property
    def failure_text(self) -> str:
        return failure_text(self.settings, self.demand_basis)

    @property
    def period(self) -> tuple[date, date]:
        return self.test.dates[0].date(), self.test.dates[-1].date()

    def problem_identity(self, case: str) -> dict[str, object]:
        return super().problem_identity(case) | {
            "demand": fingerprint(self.test.demand_cfs),
            "what counts as failing": self.least_delivery,
            "synthetic records": (self.records, self.settings.years, self.settings.seed),
        }

    def method_text(self) -> str:
        text = (
            f"{self.runs_words} through the recorded inflow, scaled from {VOLUME_PERCENTS[0]}% to "
            f"{VOLUME_PERCENTS[-1]}% and moved up to {DAYS_EARLIER[-1]} days earlier, while demand "
            f"and the flood curve keep their dates. {self.failure_text}"
        )
        if self.records:
            text += (
                f" {'It also runs' if self.of_system else 'They also run'} through "
                f"{counted(self.records, 'synthetic record')} of "
                f"{self.settings.years} years, made by Kirsch's monthly bootstrap and Nowak's "
                "daily disaggregation, with the mean demand and flood curve of each calendar day."
            )
        return text

    @property
    def uses_seed(self) -> bool:
        return bool(self.records)

    def citations(self) -> list[str]:
        if not self.records:
            return []
        return [
            "Kirsch, Characklis and Zeff (2013). Evaluating the impact of alternative "
            "hydro-climate scenarios on transfer agreements. Journal of Water Resources Planning "
            "and Management, 139(4), 396–406.",
            "Nowak, Prairie, Rajagopalan and Lall (2010). A nonparametric stochastic approach for "
            "multisite disaggregation of annual to daily streamflow. Water Resources Research, "
            "46, W08529.",
        ]

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        grid = self.test.grid(self.starting)
        details: StressDetails = {"grid": grid, "cells": grid_cells(grid, self.least_delivery)}
        if parts := grid.pop("parts", None):
            by_cell = (each for row in zip(*parts, strict=True) for each in row)
            for cell, each in zip(details["cells"], by_cell, strict=True):
                cell.update(self.describe_parts(each, 1, len(self.test.years)))
        result = RunResult(1 / (1 + self.records), details=details)
        if self.records:
            report(result)
            for totals in self.test.ensemble(
                self.starting, self.least_delivery, self.records, self.settings.years, spec.seed
            ):
                done = (1 + totals["records"]) / (1 + self.records)
                synthetic = synthetic_details(self.test, totals, self.settings.years)
                synthetic["synthetic"].update(
                    self.describe_parts(totals["parts"], totals["records"], self.settings.years)
                )
                report(result := RunResult(done, details={**details, **synthetic}))
                if stop.is_set():
                    break
        return result

    def describe_parts(self, parts: Parts, runs: int, years_each: int) -> Any:
        """Further fields of the JSON, from a system's scores summed over some runs."""
        return {}

    def details_of(self, result: RunResult) -> StressDetails | None:
        return cast(StressDetails, result.details) or None

    def result_warnings(self, runs: Runs, summary: object) -> list[str]:
        details = self.details_of(runs[0][1])
        if not details:
            return []
        return _least_release_warnings(details, self.settings.years) + _drought_warnings(details)

    def describe_run(self, spec: RunSpec, result: RunResult) -> StressRunJson:
        details = self.details_of(result)
        return {
            "rule": spec.method,
            "seed": spec.seed,
            "years": len(self.test.years),
            "year_starts": self.test.year_starts,
            "grid": details["cells"] if details else [],
            "synthetic": details.get("synthetic") if details else None,
        }


class StressStudy(
    AnyStressStudy[StressSettings, StressInputs], RulesStudy[StressSettings, StressInputs]
):
    settings_model = StressSettings
    inputs_type = StressInputs
    prepare = staticmethod(prepare_inputs)
    former_inputs = staticmethod(former_inputs)

    def __init__(
        self, settings: StressSettings, record: Record | None, inputs: StressInputs | None = None
    ) -> None:
        super().__init__(settings, record, inputs)
        inputs, start = self.inputs, self.inputs.start
        self.test = StressTest(
            self.rules,
            inputs.days,
            inputs.usable,
            start.earlier_cfs,
            inputs.monthly_inflow_cfs,
            start.monthly_gain_af,
        )
        self.records, self.starting = inputs.records, self.start_af

    @property
    def subject(self) -> str:
        return f"{self.record.name}, {self.rules.label} under stress"

    def details_of(self, result: RunResult) -> StressDetails | None:
        details = result.details
        if details and "cells" not in details:
            details = former_details(details, self.settings, self.inputs)
        return cast(StressDetails, details) or None


def _least_release_warnings(details: StressDetails, years_each: int) -> list[str]:
    missing = [cell for cell in details["cells"] if cell.get("days_below_least")]
    made, where = details.get("synthetic"), []
    for cell in missing:
        if (cell["volume_percent"], cell["days_earlier"]) == (100, 0):
            where.append(f"on {counted(cell['days_below_least'], 'day')} as recorded")
    if missing:
        most = counted(max(cell["days_below_least"] for cell in missing), "day")
        where.append(f"in {len(missing)} of the {len(details['cells'])} cells (at worst {most})")
    if made and (days := made.get("days_below_least")):
        percent = 100 * days / (365.25 * years_each * made["records"])
        where.append(f"on {percent:.3g}% of the synthetic days")
    return [least_release_warning(listed(where))] if where else []


def _drought_warnings(details: StressDetails) -> list[str]:
    if "synthetic" not in details:
        return []
    recorded = details["synthetic"]["recorded_flows"]
    driest_cfs, mean_cfs = np.array(recorded["driest_cfs"]), np.mean(recorded["monthly_mean_cfs"])
    # The band is known only to about a thousandth of the mean flow.
    slack_cfs = np.maximum(0.01 * np.abs(driest_cfs), 0.001 * abs(mean_cfs))
    is_milder = details["driest_band_cfs"][0] > driest_cfs + slack_cfs
    if not is_milder.any():
        return []
    return [
        f"The record's driest {RUN_YEARS[is_milder.argmax()]}-year run is drier than that of "
        f"{1 - RARE_SHARE:.0%} of the synthetic records, so they may understate failure."
    ]
