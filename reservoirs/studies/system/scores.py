"""The scores by which systems and their plans are compared across cases."""

from reservoirs.studies.common.scores import SEARCH_COSTS, RunScore, RunValues

_INDEX = "The weighted mean squared shortage of all claims, as shares of their asks."


def _judged_index(values: RunValues) -> float | None:
    index: float | None = values.get("test.shortage_index", values.get("shortage_index"))
    return index


SCORES = (
    RunScore(
        "shortage_index",
        "Shortage index",
        "",
        "lower",
        f"{_INDEX} For a tuned plan, it is that of the unseen years.",
        derive=_judged_index,
    ),
    RunScore("drier_test.shortage_index", "Shortage index, drier test", "", "lower", _INDEX),
    RunScore("training.shortage_index", "Shortage index, training years", "", "lower", _INDEX),
    RunScore(
        "energy_gwh_a_year", "Energy", "GWh a year", "higher", "Of all plants, in a mean year."
    ),
    RunScore(
        "firm_energy_gwh", "Firm energy", "GWh", "higher", "Of all plants, in the worst year."
    ),
    *SEARCH_COSTS,
)
