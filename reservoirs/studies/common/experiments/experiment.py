"""What a chapter of the dissertation gives the code that runs, shows and reports it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from reservoirs.plots.panels import Panel
from reservoirs.plots.tables import Table
from reservoirs.records import Record
from reservoirs.studies.common.experiments.findings import Finding
from reservoirs.studies.common.experiments.lakes import KnownLake
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.saving.saved import SavedStudy, StudyEntry
from reservoirs.studies.common.settings.base import SettingValues


@dataclass(frozen=True)
class LakePlan:
    """How one record would be studied."""

    settings: SettingValues
    coverage: int  # how many of the values that it could use the record has
    work_s: float  # processor seconds, at the speed that `machine_speed` calls 1
    remark: str = ""  # how that departs from the dissertation


def figure_key(number: str) -> str:
    """The key of a figure's panel, and of its switch if it has one."""
    return f"figure-{number.replace('.', '-')}"


class Outcome(ABC):
    """What an experiment's studies show, in one view."""

    @property
    @abstractmethod
    def figures(self) -> dict[str, Panel]:
        """By their numbers in the dissertation."""

    @abstractmethod
    def findings(self) -> list[Finding]:
        """Empty if too few runs have finished."""

    @abstractmethod
    def tables(self) -> list[Table]: ...

    @abstractmethod
    def warnings(self) -> list[str]:
        """How these studies depart from the experiment."""

    @abstractmethod
    def notes(self) -> list[str]:
        """How the experiment itself departs from the dissertation."""


class Experiment(ABC):
    """One study of each of its lakes. Those of several lakes run as a batch."""

    chapter: ClassVar[str]
    title: ClassVar[str]
    kind: ClassVar[str]
    most_threads: ClassVar[float]  # beyond which it runs no faster

    @property
    def name(self) -> str:
        return f"Dissertation, Chapter {self.chapter}"

    @property
    def is_batch(self) -> bool:
        return len(self.lakes) > 1

    @property
    @abstractmethod
    def description(self) -> str: ...

    @property
    @abstractmethod
    def lakes(self) -> tuple[KnownLake, ...]: ...

    @abstractmethod
    def plan(self, lake: KnownLake, record: Record) -> LakePlan:
        """Raises InputError, saying what the record lacks."""

    @abstractmethod
    def outcome(self, studies: Sequence[tuple[str, SavedStudy]], view: View) -> Outcome:
        """`studies` come with their lakes' names."""

    def may_be(self, entry: StudyEntry) -> bool:
        """Whether a study outside any batch is worth opening, to ask `is_run_by`."""
        return False

    def is_run_by(self, saved: SavedStudy) -> bool:
        """Whether this study is the experiment, however it was started and whatever its name."""
        return False
