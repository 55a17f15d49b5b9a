"""The scores by which hydropower runs are compared across lakes and periods."""

from functools import partial

from reservoirs.studies.common.scores import SEARCH_COSTS, RunScore, RunValues
from reservoirs.studies.hydropower.settings import GOALS


def _energy_over(name: str, less: float, values: RunValues) -> float | None:
    """A run's energy as a share of one that the summary gives for the run's own period."""
    energy_gwh = values.get("energy_gwh")
    other_gwh = values.get(f"summary.periods.{values.get('period')}.{name}")
    return energy_gwh / other_gwh - less if energy_gwh is not None and other_gwh else None


SCORES = (
    RunScore("energy_gwh", "Energy", "GWh", "higher", GOALS["energy"].meaning),
    RunScore("revenue_usd", "Revenue", "$", "higher", GOALS["revenue"].meaning),
    RunScore(
        "share_of_reference",
        "Energy, as a share of the reference",
        "%",
        "higher",
        "A run's energy over that of the period's reference schedule.",
        derive=partial(_energy_over, "reference_gwh", 0),
    ),
    RunScore(
        "gain_over_observed",
        "Gain over observed",
        "%",
        "higher",
        "The energy beyond that of the observed releases, which may have kept more water.",
        derive=partial(_energy_over, "observed_gwh", 1),
    ),
    *SEARCH_COSTS,
)
