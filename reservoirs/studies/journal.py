"""What a run writes down as it goes, so that a break costs it nothing."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Evaluation:
    """One call of an expensive model. Without `values` it failed, and `error` says why."""

    x: list[float]
    values: list[float] | None
    violation: float
    seconds: float
    error: str | None = None
    timed_out: bool = False


class Journal:
    """This one forgets. The runner hands each run one that is kept in the workspace."""

    def evaluations(self) -> list[Evaluation]:
        return []

    def add(self, evaluation: Evaluation) -> None:
        """Saved before this returns."""

    def checkpoint(self) -> dict[str, Any] | None:
        return None

    def keep(self, checkpoint: dict[str, Any]) -> None:
        """In place of the last checkpoint."""


FORGETFUL = Journal()
