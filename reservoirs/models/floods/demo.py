"""The demonstration's dam: Folsom's lake, with a spillway and a crest that are made up."""

from reservoirs.models.reservoir.description import Origin, ReservoirDescription
from reservoirs.models.reservoir.file import folsom_plant
from reservoirs.models.reservoir.origins import is_same_value

SYNTHETIC = Origin(status="proposed", source="Synthetic, for the demonstration; not Folsom's")
_NAME = "Demonstration dam"
_SILL_FT, _CREST_FT = 466.0, 482.0
_WEIR = 3.6 * 1_000  # a coefficient, times a length in feet


def is_demo_lake(plant: ReservoirDescription) -> bool:
    """Whether it has the rating that the demonstration's record goes with."""
    return is_same_value(plant.rating, folsom_plant().rating)


def with_demo_spillway(plant: ReservoirDescription) -> ReservoirDescription:
    """The plant with a synthetic weir and crest, unless it has a spillway of its own."""
    if plant.spillway:
        return plant
    heads_ft = (0, 1, 2, 4, 6, 9, 12, 16, 20, 25, 30)
    rows = tuple((_SILL_FT + ft, round(_WEIR * ft**1.5, -2)) for ft in heads_ft)
    made = {"spillway": rows} | ({"crest_ft": _CREST_FT} if plant.crest_ft is None else {})
    origins = plant.origins | dict.fromkeys(made, SYNTHETIC)
    name = _NAME if plant.name == folsom_plant().name else plant.name
    return plant.model_copy(update=made | {"origins": origins, "name": name})
