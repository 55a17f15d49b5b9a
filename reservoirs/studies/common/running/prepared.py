"""A study that prepares its record once, and is saved with what it prepared."""

import logging
import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar, cast

import numpy as np

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.records import Record
from reservoirs.studies.common.running.study import Runs, Settings, Study

RECOMPUTED = "This study was saved by an earlier Headrace, and has been recomputed."
_SAME = 1e-4
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, kw_only=True)
class StudyInputs:
    """All that a study takes from its record. Give a field that is added later a default."""

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class SavedValue(NamedTuple):
    """A number that an earlier release saved, and the same one from rebuilt inputs."""

    name: str
    saved: float | None
    rebuilt: float | None
    unit: str = ""


Inputs = TypeVar("Inputs", bound=StudyInputs)


class PreparedStudy(Study[Settings], Generic[Settings, Inputs]):
    """Given its `inputs`, it neither prepares nor checks anything."""

    inputs_type: ClassVar[type[StudyInputs]]
    needs_record: ClassVar[bool] = True
    record: Record
    _prepared_anew = False

    def __init__(
        self, settings: Settings, record: Record | None, inputs: Inputs | None = None
    ) -> None:
        if inputs is None:
            settings, record, inputs = self.prepare(settings, record)
        if record is None and self.needs_record:
            raise ValueError("The study's record is missing.")
        self.settings, self.record, self.inputs = settings, cast(Record, record), inputs
        self.notes, self.warnings = inputs.notes, inputs.warnings

    @staticmethod
    @abstractmethod
    def prepare(settings: Settings, record: Record | None) -> tuple[Settings, Record, Inputs]:
        """Return the settings with nothing left open, the record's slice to save, and the inputs.

        Only this screens, fills, proposes and checks. It raises InputError, and calls no kernel.
        """

    @staticmethod
    def former_inputs(settings: Settings, record: Record) -> Inputs:
        """The inputs as the releases that stored none made them, from the saved slice."""
        raise ValueError("No release saved this kind of study without its inputs.")

    @classmethod
    def reopen(cls, settings: Settings, record: Record | None) -> Self:
        """A study that was saved without its inputs."""
        try:
            assert record is not None
            study = cls(settings, record, cls.former_inputs(settings, record))
        except Exception:  # whatever the cause, a study that opens is worth more than an error
            _log.debug("The former inputs could not be rebuilt", exc_info=True)
            study = cls(settings, record)
            study._prepared_anew = True
        study.is_former = True
        return study

    def saved_values(self, runs: Runs, summary: Any) -> Iterable[SavedValue]:
        """For a former study, the saved numbers that its rebuilt inputs should give again."""
        return ()

    def recomputed_warnings(self, runs: Runs, summary: Any) -> list[str]:
        if not self.is_former:
            return []
        changes = [
            Text(
                f"The {name} was saved as ",
                _amount(saved, unit),
                ", and is now ",
                _amount(now, unit),
                ".",
            )
            for name, saved, now, unit in self.saved_values(runs, summary)
            if saved is not None and (now is None or not _is_same(saved, now))
        ]
        return [Text.joined(" ", [RECOMPUTED, *changes])] if changes or self._prepared_anew else []


def require_no_gaps(*series: Floats) -> None:
    """Raises ValueError for a gap in inputs that kernels read, as a damaged zip could hold."""
    if not all(np.isfinite(each).all() for each in series):
        raise ValueError("A prepared series has gaps.")


def _is_same(saved: float, rebuilt: float) -> bool:
    return math.isclose(saved, rebuilt, rel_tol=_SAME, abs_tol=1e-6)


def _amount(value: float | None, unit: str) -> Amount | str:
    if value is None:
        return "unknown"
    return Amount(value, unit, ",.0f" if abs(value) >= 1e5 else ",.5g")
