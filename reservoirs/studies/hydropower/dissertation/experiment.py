"""Chapter 3 as an experiment: one study of Folsom."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.studies.common.experiments.experiment import Experiment, LakePlan, Outcome
from reservoirs.studies.common.experiments.lakes import KnownLake, known_lakes
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.saving.saved import SavedStudy, StudyEntry
from reservoirs.studies.common.settings.periods import covers
from reservoirs.studies.hydropower.dissertation.design import OPTIMIZERS, Design
from reservoirs.studies.hydropower.dissertation.figures import SpringsOutcome
from reservoirs.studies.hydropower.name import NAME

_SECONDS_A_MILLION = 5.0  # of the budget, which most runs stop short of
_NEEDED = ("inflow", "outflow", "storage")


@dataclass(frozen=True)
class HydropowerExperiment(Experiment):
    design: Design = field(default_factory=Design)

    chapter, title, kind = "3", "Optimizing Folsom's hydropower", NAME
    most_threads = math.inf

    @property
    def description(self) -> str:
        return (
            "SC-SAHEL and each of its four cores alone schedule the releases of a dry, a "
            f"below-normal and a wet spring. Each search is repeated {self.design.repeats} times "
            f"with {self.design.budget:,} evaluations, which makes {self.design.run_count} runs."
        )

    @property
    def lakes(self) -> tuple[KnownLake, ...]:
        return (known_lakes()["Folsom"],)

    def plan(self, lake: KnownLake, record: Record) -> LakePlan:
        coverage, has_curve = 0, True
        for first, last in self.design.periods:
            days = record.between(first, last) if covers(record, first, last) else None
            if days is None or not all(map(days.has, _NEEDED)):
                raise InputError(f"It lacks the inflow, outflow or storage of spring {first.year}.")
            coverage += int(days.frame.filter(regex="^(inflow|outflow|storage|top)_").count().sum())
            has_curve &= days.has("top_of_conservation")
        work_s = _SECONDS_A_MILLION * self.design.run_count * self.design.budget / 1e6
        remark = "" if has_curve else "It has no rule curve, so Folsom's usual one stands in."
        return LakePlan(self.design.settings, coverage, work_s, remark)

    def outcome(self, studies: Sequence[tuple[str, SavedStudy]], view: View) -> Outcome:
        return SpringsOutcome(studies[0][1], view)

    def may_be(self, entry: StudyEntry) -> bool:
        size = (self.kind, self.design.run_count, self.design.budget)
        is_same_size = (entry.kind, entry.run_count, entry.budget) == size
        return is_same_size and set(entry.methods) == set(OPTIMIZERS)

    def is_run_by(self, saved: SavedStudy) -> bool:
        record = saved.study.record
        is_folsom = record is not None and self.lakes[0].is_lake_of(record)
        return is_folsom and self.design.is_followed_by(saved.study)
