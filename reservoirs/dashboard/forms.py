"""How each kind of study arranges its form."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from reservoirs.records import Record
from reservoirs.studies.periods import FOLSOM_SPRINGS, covers, spring


@dataclass(frozen=True)
class Preset:
    values: dict[str, Any]  # by path
    runs_at_once: bool = False


Presets = dict[str, Preset]  # by label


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
    presets = {
        label: Preset({"first": first, "last": last})
        for label, (first, last) in periods.items()
        if not record.synthetic and covers(record, first, last)
    }
    if len(presets) == len(periods):
        first_spring, *others = FOLSOM_SPRINGS.values()
        experiment: dict[str, Any] = dict(
            zip(("first", "last"), spring(first_spring), strict=True)
        ) | {
            "more_periods": ", ".join(map(str, others)),
            "optimizers": ("sc-sahel", "sp-uci", "sc-mfl", "sc-mgwo", "sc-de"),
            "repeats": 30,
            "name": "The dissertation's experiment",
        }
        presets["Run the dissertation's experiment (450 runs)"] = Preset(experiment, True)
    return presets


FORMS = {
    "hydropower": Form(
        title="Hydropower",
        invitation="Find the releases that make the most energy",
        explanation="The form is filled in: press Run. Optimizers then choose each day's release "
        "within the reservoir's rules, and you watch convergence, complex allocation and storage "
        "as they search.",
        rows=(
            ("first", "last"),
            ("more_periods",),
            ("objectives",),
            ("optimizers",),
            ("budget", "repeats"),
        ),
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
    "calibrate": Form(
        title="Calibration",
        invitation="Fit a rainfall-runoff model to a catchment",
        explanation="Press Run. Optimizers tune the model's parameters while you watch its "
        "hydrograph close on the observed one. Later years, which they never see, test the fit.",
        rows=(
            ("first", "last"),
            ("warm_up_months", "validation_years"),
            ("model", "score"),
            ("objectives",),
            ("optimizers",),
            ("budget", "repeats"),
        ),
        folds={"Parameter bounds": "bounds"},
        roles=("precipitation", "pet", "streamflow"),
    ),
    "cascade": Form(
        title="Cascade",
        invitation="Set energy targets for three reservoirs in series",
        explanation="Press Run. Optimizers choose 20 seasonal targets for turbines and pumps, "
        "judging each set over centuries of synthetic inflow. The system is an analogue of the "
        "Nestos cascade in Greece: most of its numbers are assumed.",
        rows=(("years", "inflow_seed"), ("optimizers",), ("budget", "repeats")),
        folds={"Prices": "prices."},
    ),
    "testbed": Form(
        title="Test functions",
        invitation="Try the optimizers where the answer is known",
        explanation="Choose a function and press Run: one of the SC-SAHEL paper's 29, the SEEAS "
        "paper's six for small budgets, or the MO-ASMO paper's 13 trade-offs. You see how close "
        "each optimizer comes to the known minimum, or to the true front.",
        rows=(("function",), ("dimension",), ("optimizers",), ("budget", "repeats")),
        folds={},
    ),
    "optimize": Form(
        title="Your model",
        invitation="Optimize a model of your own",
        explanation="Describe its variables and objective in a short Python file, which may call "
        "any program. `headrace example > basin.py` writes one to start from, and "
        "`headrace --model basin.py` brings it here.",
        rows=(("budget", "repeats"), ("optimizers",), ("timeout_s",)),
        folds={},
    ),
}
