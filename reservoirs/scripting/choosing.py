"""What a script names, looked up among the choices that the page would offer."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from reservoirs.errors import InputError
from reservoirs.plots.panels import Switch
from reservoirs.plots.units import Units
from reservoirs.text import counted, listed, quote

_MOST_LISTED = 20

Item = TypeVar("Item")


class UnknownName(InputError, KeyError):
    """A name that is none of the choices. A dictionary's callers expect a KeyError."""

    __str__ = BaseException.__str__  # KeyError's would put the message in quotes


class Named(dict[str, Item]):
    """Results by name. It shows only the names, and lists them when another is asked for."""

    def __init__(self, noun: str, items: Mapping[str, Item]) -> None:
        super().__init__(items)
        self._noun = noun

    def __missing__(self, name: object) -> Item:
        raise _unknown(self._noun, name, self)

    def __repr__(self) -> str:
        return f"<{counted(len(self), self._noun)}: {list(self)}>"


def chosen(noun: str, name: object, choices: Mapping[str, Item]) -> Item:
    if isinstance(name, str) and name in choices:
        return choices[name]
    raise _unknown(noun, name, choices)


def _unknown(noun: str, name: object, choices: Collection[str]) -> UnknownName:
    remedy = f"Choose {listed(list(map(quote, choices)), 'or', _MOST_LISTED)}." if choices else ""
    return UnknownName(f"There is no {noun} {quote(str(name))}. {remedy or 'Leave it out.'}")


def check_view(
    view: Mapping[str, str], switches: Iterable[Switch], typed: Collection[str] = ()
) -> None:
    """The page ignores a switch that it does not know, which would hide a script's slip."""
    options = {switch.key: switch.options for switch in switches}
    for key, value in view.items():
        if known := chosen("switch", key, options | {entry: {} for entry in typed}):
            chosen(key, value, known)


def unit_system(name: str) -> Units:
    return chosen("system of units", str(name).lower(), {each.value: each for each in Units})


def id_of(result: object, maker: str) -> str:
    found = result.get("id") if isinstance(result, Mapping) else result
    if not isinstance(found, str):
        raise InputError(f"Give an id, or the dictionary that {maker} returned.")
    return found
