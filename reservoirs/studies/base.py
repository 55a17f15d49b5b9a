"""What every kind of study provides: settings -> runs -> summary."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from algorithms.catalog import OPTIMIZERS
from algorithms.progress import Progress
from reservoirs.models.releases import RELEASE_METHODS
from reservoirs.records import Record
from reservoirs.studies.journal import FORGETFUL, Evaluation, Journal
from reservoirs.studies.settings import StudySettings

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
    """What a run has found so far. `details` holds JSON values and numpy arrays."""

    fraction_done: float = 0.0
    search: Progress | None = None
    details: dict[str, Any] = field(default_factory=dict)


Report = Callable[[RunResult], None]


class Study(ABC, Generic[Settings]):
    """A study ready to run. Building one checks its input and raises InputError."""

    kind: ClassVar[str]
    label: ClassVar[str]
    settings_model: ClassVar[type[StudySettings]]
    needs_record: ClassVar[bool] = True
    keeps_evaluations: ClassVar[bool] = False  # each one, in its run's journal
    computes_in_its_thread: ClassVar[bool] = True  # rather than waiting on another program

    settings: Settings
    record: Record | None  # the slice in use, which is saved with the study
    notes: tuple[str, ...] = ()

    @abstractmethod
    def __init__(self, settings: Settings, record: Record | None) -> None: ...

    @classmethod
    def reopen(cls, settings: Settings, record: Record | None) -> Self:
        """The study again, from the settings and the slice that were saved with it."""
        return cls(settings, record)

    @classmethod
    def suggest(cls, record: Record | None) -> dict[str, Any]:
        """Defaults that depend on the record, such as a period that it covers."""
        return {}

    @property
    def synthetic(self) -> bool:
        return self.record is not None and self.record.synthetic

    @property
    def cases(self) -> dict[str, str]:
        """Case -> its label."""
        return {"": self.subject}

    @property
    @abstractmethod
    def subject(self) -> str:
        """What is studied, in a few words. It is the default name."""

    def identity(self, case: str) -> dict[str, Any]:
        """Aspect, in plain words -> value. Runs can be compared only where all of these agree."""
        return {"kind of study": self.kind}

    def setup(self, method: str) -> dict[str, Any]:
        """The settings that shape a method's runs. Runs with the same ones are repeats."""
        return {}

    @abstractmethod
    def method_text(self) -> str:
        """A paragraph for a report's methods."""

    def citations(self) -> list[str]:
        return []

    @abstractmethod
    def plan(self) -> list[RunSpec]: ...

    @abstractmethod
    def execute(
        self, spec: RunSpec, report: Report, stop: Event, journal: Journal = FORGETFUL
    ) -> RunResult:
        """Make one run, reporting as it goes. Once `stop` is set, return what was found."""

    def check_can_run(self) -> None:
        """Raises InputError if a reopened study lacks something that its runs need."""

    def check_evaluations(self, evaluations: list[Evaluation]) -> None:
        """Raises ValueError unless these, from elsewhere, can be of this study's model."""
        if evaluations:
            raise ValueError("This kind of study keeps no evaluations.")

    def summarize(self) -> dict[str, Any]:
        """Results that need no run, such as references. Computed beside the runs."""
        return {}

    def describe_summary(self, summary: dict[str, Any]) -> dict[str, Any]:
        """The summary as the JSON output gives it."""
        return summary

    @abstractmethod
    def describe_run(self, spec: RunSpec, result: RunResult) -> dict[str, Any]:
        """A run as the JSON output gives it, apart from its status."""


def fingerprint(*series: ArrayLike) -> str:
    """The same for the same values, even after a trip through other units."""
    values = np.concatenate([np.ravel(each) for each in series]).astype(float)
    return hashlib.sha256(np.nan_to_num(values.round(2) + 0.0, nan=-1e300).tobytes()).hexdigest()


def method_label(name: str) -> str:
    method = OPTIMIZERS.get(name) or RELEASE_METHODS.get(name)
    return method.label if method else name
