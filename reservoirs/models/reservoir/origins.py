"""Keeps a parameter's mark only as long as the parameter keeps its value."""

import math
from collections.abc import Collection

from reservoirs.models.reservoir.catalog import named_plants
from reservoirs.models.reservoir.description import (
    PAGE_PARAMETERS,
    PARAMETERS,
    TYPED,
    Origin,
    ReservoirDescription,
)
from reservoirs.models.reservoir.proposal import editable_plant
from reservoirs.models.water.rating import FITTED_TO_RECORD

_TAKEN = ("proposed", "recorded")
_SIZES = ("capacity_mw", "rated_head_ft", "turbine_max_cfs", "efficiency", "tailwater", "rating")
_ROUNDING = 1e-6  # what a value may lose on its way through SI units in a form


def mark_changes(edited: ReservoirDescription, start: ReservoirDescription) -> ReservoirDescription:
    """Return `edited`, with whatever differs from `start` marked as typed."""
    origins = {
        parameter: origin
        for parameter, origin in edited.origins.items()
        if origin != start.origins.get(parameter)
        or is_same_value(getattr(edited, parameter), getattr(start, parameter))
    }
    kept = {f: origin for f, origin in origins.items() if not _is_edited_copy(edited, f, origin)}
    typed = {
        parameter: TYPED
        for parameter in PARAMETERS
        if getattr(edited, parameter) not in (None, ())
        and not is_same_value(getattr(edited, parameter), getattr(start, parameter))
    }
    return edited.model_copy(update={"origins": typed | kept})


def without_proposals(plant: ReservoirDescription) -> ReservoirDescription:
    """Return the plant with whatever was taken from a whole record open again.

    Such parameters would carry the test years into a study's training years.
    """
    taken = {name for name in plant.origins if is_taken(plant, name)} - set(PAGE_PARAMETERS)
    return plant.without(taken) if taken else plant


def is_taken(plant: ReservoirDescription, parameter: str) -> bool:
    """Whether Headrace took a parameter from a record."""
    is_fitted = parameter == "rating" and has_fitted_rating(plant)
    return is_fitted or plant.origin(parameter).status in _TAKEN


def with_parameters(
    plant: ReservoirDescription, other: ReservoirDescription, names: Collection[str]
) -> ReservoirDescription:
    """Return `plant` with these parameters, and their marks, as `other` has them."""
    origins = {name: origin for name, origin in plant.origins.items() if name not in names}
    origins |= {name: origin for name, origin in other.origins.items() if name in names}
    values = {name: getattr(other, name) for name in names}
    return plant.model_copy(update=values | {"origins": origins})


def has_fitted_rating(plant: ReservoirDescription) -> bool:
    """Whether Headrace fitted its rating to a record, rather than the plant's author."""
    origin = plant.origin("rating")
    return origin.status == "fitted" and origin.source.startswith(FITTED_TO_RECORD)


def with_earlier_sizes(
    edited: ReservoirDescription, earlier: ReservoirDescription
) -> ReservoirDescription:
    """Return `edited` with the sizes once proposed for `earlier`, unless their basis was edited."""
    start = editable_plant(earlier)
    if all(is_same_value(getattr(edited, name), getattr(start, name)) for name in _SIZES):
        return edited.model_copy(update={name: getattr(earlier, name) for name in _SIZES})
    return edited


def _is_edited_copy(plant: ReservoirDescription, parameter: str, origin: Origin) -> bool:
    """Whether a shipped plant's mark stands beside a value that no shipped plant has with it."""
    values = [
        getattr(p, parameter) for p in named_plants().values() if p.origin(parameter) == origin
    ]
    return bool(values) and not any(
        is_same_value(getattr(plant, parameter), value) for value in values
    )


def is_same_value(one: object, other: object) -> bool:
    """Whether two values or tables are equal, but for a form's rounding."""
    if isinstance(one, tuple | list) and isinstance(other, tuple | list):
        return len(one) == len(other) and all(map(is_same_value, one, other))
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(is_same_value(one[k], other[k]) for k in one)
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=_ROUNDING)
    return one == other
