"""The numbers by which a kind's runs are compared across cases, and those that searches share."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

RunValues = Mapping[str, Any]  # a run's single JSON values, as `closed_loop.release_nse`
COUNT = ",.10g"  # the format of a count, whose median may end in a half


@dataclass(frozen=True)
class RunScore:
    """One number of a run's row. Where neither direction is `better`, nothing is ranked by it."""

    column: str
    label: str
    unit: str  # a record's; a score in % is stored as a share
    better: Literal["higher", "lower"] | None
    meaning: str
    number_format: str = ""  # where three or more significant digits do not suit
    of_front: bool = False  # it holds for a trade-off's whole run, and not for one of its points
    # Works it out, if no column holds it. `column` then only names it.
    derive: Callable[[RunValues], float | None] | None = field(default=None, compare=False)

    def of(self, values: RunValues) -> float | None:
        """A run's score in `unit`, if it has one."""
        value = self.derive(values) if self.derive else values.get(self.column)
        if not isinstance(value, int | float) or not math.isfinite(value):
            return None
        return 100.0 * value if self.unit == "%" else float(value)


SEARCH_COSTS = (
    RunScore(
        "evaluations",
        "Evaluations",
        "",
        "lower",
        "How often a run evaluated the model.",
        COUNT,
        of_front=True,
    ),
    RunScore(
        "seconds",
        "Time of the search",
        "s",
        "lower",
        "How long a run's search took, which also depends on what ran beside it.",
        of_front=True,
    ),
)
