"""What every kind of study provides: settings -> runs -> summary."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from threading import Event
from time import monotonic
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from algorithms.advice import Advice, recommend
from algorithms.catalog import OPTIMIZERS
from algorithms.problem import Problem
from algorithms.progress import Progress
from reservoirs.models.releases import RELEASE_METHODS
from reservoirs.records import Record
from reservoirs.studies.journal import FORGETFUL, Journal
from reservoirs.studies.settings import SearchSettings, StudySettings
from reservoirs.version import __version__

if TYPE_CHECKING:
    from algorithms.search import Search

DISSERTATION = (
    "Rahnamay Naeini (2019). A Framework for Optimization and Simulation of Reservoir Systems "
    "Using Advanced Optimization and Data Mining Tools. Dissertation, University of California, "
    "Irvine."
)

# A checkpoint can be megabytes, so they come ever more rarely as a run goes on.
_FIRST_CHECKPOINT_S, _LONGEST_UNSAVED_S = 1.0, 30.0

Settings = TypeVar("Settings", bound=StudySettings)
Searching = TypeVar("Searching", bound=SearchSettings)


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


@dataclass(frozen=True)
class Goal:
    """One of several objectives."""

    label: str
    unit: str = ""
    maximize: bool = False

    @property
    def in_a_sentence(self) -> str:
        """The label, without its capital unless it is an acronym."""
        return self.label if self.label[:2].isupper() else self.label[:1].lower() + self.label[1:]


def beats(values: NDArray[np.float64], reference: ArrayLike, goals: Sequence[Goal]) -> Any:
    """For each row: no worse than the reference in any objective, and better in one."""
    lead = (values - np.asarray(reference)) * np.array(
        [1 if goal.maximize else -1 for goal in goals]
    )
    return (lead >= 0).all(axis=1) & (lead > 0).any(axis=1)


Report = Callable[[RunResult], None]


class Study(ABC, Generic[Settings]):
    """A study ready to run. Building one checks its input and raises InputError."""

    kind: ClassVar[str]
    label: ClassVar[str]
    settings_model: ClassVar[type[StudySettings]]
    needs_record: ClassVar[bool] = True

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

    def summarize(self) -> dict[str, Any]:
        """Results that need no run, such as references. Computed beside the runs."""
        return {}

    def describe_summary(self, summary: dict[str, Any]) -> dict[str, Any]:
        """The summary as the JSON output gives it."""
        return summary

    @abstractmethod
    def describe_run(self, spec: RunSpec, result: RunResult) -> dict[str, Any]:
        """A run as the JSON output gives it, apart from its status."""


class SearchStudy(Study[Searching]):
    """A study whose runs are optimizers on a Problem."""

    front_optimizers: ClassVar[tuple[str, ...]] = ("mo-sahel",)  # the default for a trade-off
    evaluation_s: ClassVar[float] = 1e-5  # roughly, for recommending an optimizer

    @abstractmethod
    def problem(self, case: str) -> Problem: ...

    @property
    @abstractmethod
    def dimension(self) -> int:
        """The number of variables, known without compiling the problem."""

    @property
    def budget(self) -> int:
        return self.settings.budget

    def advice(self) -> Advice:
        return recommend(self.budget, self.dimension, self.evaluation_s, len(self.goals))

    @classmethod
    def count_objectives(cls, values: Mapping[str, Any]) -> int:
        """From settings that have not been checked yet."""
        return len(values.get("objectives") or "1")

    @property
    def goals(self) -> tuple[Goal, ...]:
        """The objectives of a trade-off, in the problem's order; none in a study of one."""
        return ()

    def reference_point(
        self, case: str, results: Sequence[RunResult]
    ) -> tuple[str, NDArray[np.float64]] | None:
        """A named point to mark beside the fronts, such as observed operation."""
        return None

    @property
    def true_front(self) -> NDArray[np.float64] | None:
        """Rows of objectives, where the best possible front is known."""
        return None

    def identity(self, case: str) -> dict[str, Any]:
        return super().identity(case) | {"objectives": self.goals}

    def setup(self, method: str) -> dict[str, Any]:
        return {"budget": self.budget} | self.settings.options.get(method, {})

    def citations(self) -> list[str]:
        return list(dict.fromkeys(OPTIMIZERS[name].citation for name in self.settings.optimizers))

    def plan(self) -> list[RunSpec]:
        # Repeats come last, so that every optimizer is on the plots early.
        return [
            RunSpec(optimizer, self.settings.seed + repeat, case)
            for repeat in range(self.settings.repeats)
            for case in self.cases
            for optimizer in self.settings.optimizers
        ]

    def execute(
        self, spec: RunSpec, report: Report, stop: Event, journal: Journal = FORGETFUL
    ) -> RunResult:
        search = self.new_search(spec, self.problem(spec.case))
        # Another version may search differently, so its checkpoint is not taken up.
        if (kept := journal.checkpoint()) and kept["software"] == __version__:
            search.restore(kept["search"])
        started_s = monotonic()
        due_s = started_s + _FIRST_CHECKPOINT_S

        def keep_and_report(result: RunResult) -> None:
            nonlocal due_s
            report(result)
            now_s = monotonic()
            if result.fraction_done < 1 and (now_s >= due_s or stop.is_set()):
                if state := search.checkpoint():
                    journal.keep({"software": __version__, "search": state})
                due_s = now_s + min(now_s - started_s, _LONGEST_UNSAVED_S)

        return self.follow(search, keep_and_report, stop)

    def new_search(self, spec: RunSpec, problem: Problem, spent: int = 0) -> "Search":
        from algorithms.search import Search

        options = self.settings.options.get(spec.method)
        return Search(
            problem, spec.method, budget=self.budget - spent, seed=spec.seed, settings=options
        )

    def follow(self, search: "Search", report: Report, stop: Event) -> RunResult:
        final = search.run(lambda progress: report(self.result_of(progress)), stop)
        if final.evaluations and final.failures == final.evaluations:
            raise RuntimeError(f"Every evaluation failed. The first: {final.first_failure}")
        return self.result_of(final)

    def result_of(self, progress: Progress) -> RunResult:
        finished = progress.ending not in (None, "stopped")
        return RunResult(1.0 if finished else progress.evaluations / self.budget, progress)

    def describe_run(self, spec: RunSpec, result: RunResult) -> dict[str, Any]:
        search = result.search
        found = search if search is not None and search.evaluations > search.failures else None
        front: dict[str, Any] = {"front": [], "front_x": []} if self.goals else {}
        if search and search.front:
            front = {"front": search.front.values.tolist(), "front_x": search.front.x.tolist()}
        return front | {
            "optimizer": spec.method,
            "seed": spec.seed,
            "best": found.best if found else None,
            "feasible": bool(found and found.feasible),
            "evaluations": search.evaluations if search else 0,
            "failed_evaluations": search.failures if search else 0,
            "seconds": search.seconds if search else 0.0,
            "ending": search.ending if search else None,
            "x": found.x.tolist() if found else [],
        }


def fingerprint(*series: ArrayLike) -> str:
    """The same for the same values, even after a trip through other units."""
    values = np.concatenate([np.ravel(each) for each in series]).astype(float)
    return hashlib.sha256(np.nan_to_num(values.round(2) + 0.0, nan=-1e300).tobytes()).hexdigest()


def method_label(name: str) -> str:
    method = OPTIMIZERS.get(name) or RELEASE_METHODS.get(name)
    return method.label if method else name
