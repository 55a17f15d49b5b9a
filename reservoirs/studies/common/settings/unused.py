"""The warning for a reservoir's parameters that were entered, and that a study does not read."""

from collections.abc import Iterable

from reservoirs.amounts import Text
from reservoirs.models.reservoir.description import FLOOD_PARAMETERS, ReservoirDescription
from reservoirs.text import listed


def unused_warnings(plant: ReservoirDescription, parameters: Iterable[str], why: str) -> list[str]:
    """One warning that names those of `parameters` that were entered, or none."""
    titles = [plant.title(name) for name in parameters if plant.is_entered(name)]
    if not titles:
        return []
    verb = "has" if len(titles) == 1 else "have"
    return [Text(f"The {listed(titles, most=len(titles))} {verb} no effect here: ", why, ".")]


def spillway_warnings(plant: ReservoirDescription) -> list[str]:
    """For a spillway or crest that was typed in. A plant file may hold them for other studies."""
    typed = filter(plant.is_typed, FLOOD_PARAMETERS)
    return unused_warnings(plant, typed, "water above the full pool spills at once")
