"""Routes a flood, at each of its scales, through a reservoir's gates and spillway."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date, timedelta
from functools import cached_property
from threading import Event
from typing import Any

import numpy as np

from reservoirs.errors import InputError
from reservoirs.models.floods.dam import Dam
from reservoirs.models.floods.routing import Routed, route
from reservoirs.models.floods.scores import FloodScores, LargestScales, largest_scales, score_flood
from reservoirs.models.reservoir.catalog import draft_for
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.plots.spreadsheet import to_csv
from reservoirs.records import AmbiguousFile, Record
from reservoirs.studies.common.running.journal import NO_JOURNAL, Journal
from reservoirs.studies.common.running.lake import SimulatedLake
from reservoirs.studies.common.running.named_inputs import InputSource, NamedInputsStudy
from reservoirs.studies.common.running.study import (
    OnProgress,
    RunResult,
    Runs,
    RunSpec,
    fingerprint,
)
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.flood.hydrograph import duration, is_record
from reservoirs.studies.flood.inputs import CAUTION, UNREAD, FloodInputs, prepare_inputs
from reservoirs.studies.flood.name import NAME, TITLE
from reservoirs.studies.flood.settings import FloodSettings
from reservoirs.studies.flood.warnings import flood_warnings

METHOD = "level-pool"
GATES = {
    "rule": "The gates release water above the flood curve, up to the safe release and their "
    "capacity, and open fully above the full pool.",
    "open": "The gates are fully open throughout.",
    "closed": "The gates are closed throughout.",
}


class FloodSummary(LargestScales):
    floods: list[FloodScores]
    start_level_ft: float
    step_hours: float


class FloodStudy(NamedInputsStudy[FloodSettings, FloodInputs]):
    kind, label = NAME, TITLE
    settings_model = FloodSettings
    unread_parameters = UNREAD
    inputs_type = FloodInputs
    prepare_from = staticmethod(prepare_inputs)

    @classmethod
    def suggest(cls, record: Record | None) -> SettingValues:
        return {"plant": draft_for(record) if record else ReservoirDescription(name="Reservoir")}

    @classmethod
    def in_place_of_record(cls, reference: str, source: InputSource) -> SettingValues:
        try:
            table = source.table(reference)[1]
        except AmbiguousFile:
            raise
        except InputError as error:
            try:
                source.record(reference)
            except InputError:
                raise error from None
            return {}
        return {} if is_record(table) else {"hydrograph": reference}

    @classmethod
    def method_label(cls, method: str) -> str:
        return "Level pool"

    @cached_property
    def dam(self) -> Dam:
        return Dam(self.inputs.plant, self.settings.gates)

    @cached_property
    def routed(self) -> list[Routed]:
        """A flood for each scale."""
        return route(self.dam, self.inputs.flood, self.settings.scales)

    @property
    def start_level_ft(self) -> float:
        return float(self.dam.level_ft(self.inputs.flood.start_af))

    @property
    def simulated_lake(self) -> SimulatedLake:
        return SimulatedLake(self.inputs.plant)

    @property
    def synthetic(self) -> bool:
        return self.inputs.synthetic

    @property
    def period(self) -> tuple[date, date] | None:
        start, hours = self.inputs.start, self.inputs.flood.hours[-1]
        return (start.date(), (start + timedelta(hours=hours)).date()) if start else None

    @property
    def subject(self) -> str:
        return f"{self.inputs.plant.name}, {self.inputs.flood_name}"

    def problem_identity(self, case: str) -> dict[str, object]:
        flood = self.inputs.flood
        return super().problem_identity(case) | {
            "the flood": fingerprint(flood.inflow_cfs, flood.curve_af, flood.step_s),
            "scales": self.settings.scales,
            "gates": self.settings.gates,
            "starting storage": flood.start_af,
            "plant": self.inputs.plant.model_dump(exclude={"name", *UNREAD}),
        }

    def method_text(self) -> str:
        return (
            "The flood is routed through a level pool by the modified Puls method, in steps of "
            f"{duration(self.inputs.flood.step_s)}. The level follows the rating, and the ungated "
            f"outflow follows the spillway's table. {GATES[self.settings.gates]} The largest "
            f"floods are multiples of the whole hydrograph, from the same starting level. {CAUTION}"
        )

    def plan(self) -> list[RunSpec]:
        return [RunSpec(METHOD, self.settings.seed)]

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        return RunResult(1.0, details=self._scores[0])

    def summarize(self) -> FloodSummary:
        return {
            "floods": self._scores,
            **largest_scales(self.dam, self.inputs.flood),
            "start_level_ft": self.start_level_ft,
            "step_hours": self.inputs.flood.step_s / 3600,
        }

    def result_warnings(self, runs: Runs, summary: Any) -> list[str]:
        floods, crest_scale = summary.get("floods", ()), summary.get("largest_scale_within_crest")
        return list(flood_warnings(self.dam, self.inputs.flood, floods, crest_scale))

    def describe_run(self, spec: RunSpec, result: RunResult) -> Mapping[str, object]:
        return {"method": spec.method, **result.details}

    def series_csv(self) -> str:
        """The first scale's steps."""
        columns = asdict(self.routed[0])
        return to_csv([list(columns), *np.column_stack(list(columns.values())).tolist()])

    @cached_property
    def _scores(self) -> list[FloodScores]:
        each = zip(self.settings.scales, self.routed, strict=True)
        return [score_flood(self.dam, self.inputs.flood, *flood) for flood in each]
