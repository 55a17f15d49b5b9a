"""How each kind of study arranges its form."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from reservoirs.records import Record
from reservoirs.studies.periods import FOLSOM_SPRINGS, covers, spring

Presets = dict[str, dict[str, Any]]  # label -> path -> value


@dataclass(frozen=True)
class Form:
    """`rows` are always in view. Each fold takes the settings under one prefix."""

    title: str
    invitation: str
    explanation: str
    rows: tuple[tuple[str, ...], ...]
    folds: dict[str, str]
    rest: str = "Name and seed"  # the fold for whatever is left
    roles: tuple[str, ...] = ()  # the series that a record needs for this study
    presets: Callable[[Record], Presets] = lambda record: {}


def _springs(record: Record) -> Presets:
    """Presets name real years' conditions, so a synthetic record gets none."""
    periods = {label: spring(year) for label, year in FOLSOM_SPRINGS.items()}
    return {
        label: {"first": first, "last": last}
        for label, (first, last) in periods.items()
        if not record.synthetic and covers(record, first, last)
    }


FORMS = {
    "hydropower": Form(
        title="Hydropower",
        invitation="Find the releases that make the most energy",
        explanation="The form is filled in: press Run. Optimizers then choose each day's release "
        "within the reservoir's rules, and you watch convergence, complex allocation and storage "
        "as they search.",
        rows=(("first", "last"), ("optimizers",), ("budget", "repeats")),
        folds={"Plant": "plant.", "Rules": "rules."},
        roles=("inflow", "outflow", "storage"),
        presets=_springs,
    ),
    "releases": Form(
        title="Releases",
        invitation="Learn how the reservoir is operated",
        explanation="Press Run. Model trees learn release rules from the record, then simulate "
        "years that they have not seen. You get the rules as a tree to read, test and save.",
        rows=(("first", "last"), ("methods",), ("inputs",), ("validation",)),
        folds={},
        rest="More settings",
        roles=("outflow",),
    ),
}
