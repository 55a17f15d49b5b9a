"""What every kind of study provides: settings -> runs -> summary."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from algorithms.progress import Progress
from reservoirs.models.reservoir.description import FLOOD_PARAMETERS, ReservoirDescription
from reservoirs.plots.labels import optimizer_label
from reservoirs.records import Record
from reservoirs.studies.common.running.input_types import InputSource
from reservoirs.studies.common.running.journal import NO_JOURNAL, Evaluation, Journal
from reservoirs.studies.common.running.lake import SimulatedLake
from reservoirs.studies.common.settings.base import SettingValues, StudySettings
from reservoirs.studies.common.settings.periods import YEAR, years_as_periods

if TYPE_CHECKING:
    from reservoirs.models.scenarios.fitted import FittedRules

DISSERTATION = (
    "Rahnamay Naeini (2019). A Framework for Optimization and Simulation of Reservoir Systems "
    "Using Advanced Optimization and Data Mining Tools. Dissertation, University of California, "
    "Irvine."
)

Settings = TypeVar("Settings", bound=StudySettings)


@dataclass(frozen=True)
class RunSpec:
    """One run to make. `case` tells a study's problems apart, such as its periods."""

    method: str
    seed: int
    case: str = ""


@dataclass(frozen=True)
class RunResult:
    """What a run has found so far. `details` is its kind's TypedDict of JSON values and arrays."""

    fraction_done: float = 0.0
    search: Progress | None = None
    details: Mapping[str, Any] = field(default_factory=dict)


Runs = Sequence[tuple[RunSpec, RunResult]]
OnProgress = Callable[[RunResult], None]


class Study(ABC, Generic[Settings]):
    """A study ready to run. Building one checks its input and raises InputError."""

    kind: ClassVar[str]
    label: ClassVar[str]
    settings_model: ClassVar[type[StudySettings]]
    keeps_evaluations: ClassVar[bool] = False  # each one, in its run's journal
    computes_in_its_thread: ClassVar[bool] = True  # rather than waiting on another program
    takes_monthly_records: ClassVar[bool] = False
    of_system: ClassVar[bool] = False  # it runs a river system in place of one lake's rules
    unread_parameters: ClassVar[tuple[str, ...]] = FLOOD_PARAMETERS  # of its lake's description

    settings: Settings
    record: Record | None  # the slice in use, which is saved with the study
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # doubts about its input, which are saved with it
    is_former: bool = False  # it was saved without its inputs, by release 1 or 2

    @abstractmethod
    def __init__(self, settings: Settings, record: Record | None) -> None: ...

    @classmethod
    def build(cls, settings: Settings, record: Record | None, source: InputSource) -> Self:
        """A new study. `source` has whatever further inputs its settings name."""
        return cls(settings, record)

    @classmethod
    def reopen(cls, settings: Settings, record: Record | None) -> Self:
        """The study again, where only its settings and its record's slice were saved."""
        return cls(settings, record)

    @classmethod
    def suggest(cls, record: Record | None) -> SettingValues:
        """Defaults that depend on the record, such as a period that it covers."""
        return {}

    @classmethod
    def proposal_period(
        cls, record: Record, dates: Mapping[str, date | None], plant: ReservoirDescription
    ) -> tuple[date, date]:
        """The days from which a draft's open parameters are proposed. `dates` are a form's."""
        return dates.get("first") or record.first, dates.get("last") or record.last

    @classmethod
    def in_place_of_record(cls, reference: str, source: InputSource) -> SettingValues:
        """The settings that take a command's or script's first argument, if it is no record."""
        return {}

    @classmethod
    def spelled_out(cls, given: Mapping[str, Any]) -> SettingValues:
        """`given`, with any shorthand that this kind takes as the settings that it stands for."""
        takes_years = YEAR in given and "more_periods" in cls.settings_model.model_fields
        return years_as_periods(given) if takes_years else dict(given)

    @classmethod
    def count_runs(cls, values: Mapping[str, Any]) -> int:
        """About how many runs these settings make, whatever the record."""
        methods = values.get("optimizers") or values.get("methods") or ("",)
        return len(methods) * int(values.get("repeats") or 1)

    @classmethod
    def find_saved(cls, given: SettingValues, workspace_folder: Path) -> SettingValues:
        """`given`, with what it names of this kind's own saved things. `read_files` comes next."""
        return given

    @classmethod
    def read_files(cls, given: SettingValues) -> SettingValues:
        """`given`, after reading any files of this kind's own that it names.

        Only the command line and scripts call this, since a page may name no file.
        """
        return given

    @classmethod
    def method_label(cls, method: str) -> str:
        return optimizer_label(method)

    @property
    def simulated_lake(self) -> SimulatedLake:
        """For a study that has a lake."""
        return SimulatedLake(self.settings.plant)  # type: ignore[attr-defined]

    @property
    def synthetic(self) -> bool:
        return self.record is not None and self.record.synthetic

    @property
    def period(self) -> tuple[date, date] | None:
        """The first and last day studied. The saved record reaches a little further."""
        first, last = (getattr(self.settings, end, None) for end in ("first", "last"))
        return (first, last) if first and last else None

    @property
    def cases(self) -> dict[str, str]:
        """Case -> its label."""
        return {"": self.subject}

    @property
    @abstractmethod
    def subject(self) -> str:
        """What is studied, in a few words. It is the default name."""

    def problem_identity(self, case: str) -> dict[str, object]:
        """What defines the problem, by its plain name. Runs are ranked only where all agree."""
        return {"kind of study": self.kind}

    def method_settings(self, method: str) -> SettingValues:
        """The settings that shape a method's runs. Runs with the same ones are repeats."""
        return {}

    def is_searched(self, method: str) -> bool:
        """Whether a method's runs have a search. Others are only evaluated."""
        return False

    @property
    def used_settings(self) -> Settings:
        """The settings, with the values that were proposed in place of those left open."""
        if "plant" not in self.settings_model.model_fields:
            return self.settings
        return self.settings.model_copy(update={"plant": self.simulated_lake.plant})

    @property
    def searches(self) -> bool:
        return any(self.is_searched(spec.method) for spec in self.plan())

    @property
    def ranks_methods(self) -> bool:
        """Whether Compare ranks its methods. Otherwise it sets results side by side."""
        return self.searches

    @property
    def uses_seed(self) -> bool:
        return self.searches

    @abstractmethod
    def method_text(self) -> str:
        """A paragraph for a report's methods."""

    def citations(self) -> list[str]:
        return []

    @abstractmethod
    def plan(self) -> list[RunSpec]: ...

    @abstractmethod
    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        """Make one run, reporting as it goes. Once `stop` is set, return what was found."""

    def check_can_run(self) -> None:
        """Raises InputError if a reopened study lacks something that its runs need."""

    def unchosen_settings(self, record: Record) -> list[str]:
        """The names of the settings that this record, its whole one, would have supplied."""
        suggested = self.suggest(record).items()
        return [name for name, value in suggested if value == getattr(self.settings, name)]

    def rerun_warnings(self, earlier: Self) -> list[str]:
        """What its settings do not show, for one who made this study from `earlier`'s form."""
        return []

    def check_evaluations(self, evaluations: list[Evaluation]) -> None:
        """Raises ValueError unless these, from elsewhere, can be of this study's model."""
        if evaluations:
            raise ValueError("This kind of study keeps no evaluations.")

    def summarize(self) -> Mapping[str, object]:
        """Results that need no run, such as references. Computed beside the runs."""
        return {}

    def result_warnings(self, runs: Runs, summary: Any) -> list[str]:
        """Doubts about what the runs found, once none is running. `summary` may be empty."""
        return []

    def recomputed_warnings(self, runs: Runs, summary: Any) -> list[str]:
        """A warning if a former study no longer gives the numbers that it was saved with."""
        return []

    def saved_rules(self, runs: Runs) -> dict[str, Mapping[str, object]]:
        """Label -> a rules file's content, for the rules of these runs that can run a lake."""
        return {}

    def fitted_rules(self, runs: Runs) -> "dict[str, FittedRules | None]":
        """Each method's rules for a script, in the order chosen; None if it has none to give."""
        return {}

    def describe_summary(self, summary: Any) -> Mapping[str, object]:
        """The summary as the JSON output gives it."""
        return summary

    @abstractmethod
    def describe_run(self, spec: RunSpec, result: RunResult) -> Mapping[str, Any]:
        """A run as the JSON output gives it, apart from its status."""


def fingerprint(*series: ArrayLike) -> str:
    """A digest of the values, rounded so that it survives a trip through other units."""
    values = np.concatenate([np.ravel(each) for each in series]).astype(float)
    return hashlib.sha256(np.nan_to_num(values.round(2) + 0.0, nan=-1e300).tobytes()).hexdigest()
