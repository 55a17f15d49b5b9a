"""Checks of the numbers in a plant file or a file of rules, which anyone may have edited."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.water.tables import MAX_FLOW_CFS

# No measure or fitted weight is beyond these, and products of such numbers stay finite.
_LARGEST, _LEAST_IN_TABLE = 1e30, 1e-30
_LEAST_PARAMETER = 1e-6
_MAX_LOSS_INCHES = 100


def check_numbers(
    content: Mapping[str, Any], flags: Collection[str] = (), largest: float = _LARGEST
) -> None:
    """Raise ValueError for a number that is too large, or true or false outside of `flags`."""
    for place, number in _numbers({k: v for k, v in content.items() if k not in flags}):
        if isinstance(number, bool):  # it would pass for 1 or 0
            raise ValueError(f"{_words(place)} cannot be true or false")
        if not abs(number) <= largest:
            limit = f"{largest:,.0f}" if largest < 1e12 else f"{largest:g}"
            raise ValueError(f"{_words(place)} must be a finite number, within ±{limit}")


def check_divisors(parameters: Mapping[str, Any]) -> None:
    """Raise ValueError for a lake's number that is not zero, yet too small to divide by."""
    for place, number in _numbers(parameters):
        if 0 < abs(number) < (_LEAST_IN_TABLE if place[1:] else _LEAST_PARAMETER):
            raise ValueError(f"{_words(place)} is {number:g}, too small to be a real value")


def check_lake_numbers(lake: ReservoirDescription) -> None:
    """Raise ValueError for a number that a description allows, but no lake has."""
    check_divisors(lake.model_dump(exclude={"flood_drawdown"}))  # which only multiplies
    flows = lake.model_dump(include={"least_release_by_season", "demand_by_season"})
    check_numbers(flows, largest=MAX_FLOW_CFS)
    check_numbers({"losses in inches a day": lake.losses}, largest=_MAX_LOSS_INCHES)


def _numbers(content: Mapping[str, Any]) -> Iterator[tuple[tuple[str | int, ...], float]]:
    """Each number with its keys. It does not recurse, since a file may nest deeply."""
    waiting: list[tuple[tuple[str | int, ...], Any]] = [((), content)]
    while waiting:
        place, holder = waiting.pop()
        for key, item in holder.items() if isinstance(holder, Mapping) else enumerate(holder):
            if isinstance(item, int | float):
                yield (*place[:6], key), item
            elif isinstance(item, Mapping | list | tuple):
                waiting.append(((*place[:6], key), item))


def _words(place: tuple[str | int, ...]) -> str:
    name = ".".join(key[:40] for key in place if isinstance(key, str))
    rows = [key for key in place if isinstance(key, int)]
    return f"{name}, row {rows[0] + 1}," if rows else name
