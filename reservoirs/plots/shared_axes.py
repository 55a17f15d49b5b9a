"""Which axes of several panels measure the same thing, and the one scale that they then share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reservoirs.plots import theme

_TICKS = ("tickvals", "dtick", "nticks", "tickformat", "exponentformat")
# An axis that relabels its positions means something else by the same position.
_MEANING = ("type", "title", "ticktext", "labelalias", "autorange", "visible", "domain")


@dataclass(frozen=True)
class DrawnAxis:
    """An axis of one figure, with the positions that its traces take along it."""

    settings: theme.Layout
    positions: list[Any]

    @property
    def title(self) -> str:
        return self.settings.get("title", {}).get("text", "")

    @property
    def categories(self) -> list[str]:
        if self.settings.get("type") != "category":
            return []
        return list(dict.fromkeys([*self.settings.get("categoryarray", ()), *self.positions]))

    def can_share(self, other: "DrawnAxis") -> bool:
        """Whether one scale suits both. Dates and names must also overlap."""
        keys = (*_MEANING, "tickvals") if "ticktext" in self.settings else _MEANING
        if any(self.settings.get(key) != other.settings.get(key) for key in keys):
            return False
        if self.categories:
            return not set(self.categories).isdisjoint(other.categories)
        if self.settings.get("type") == "date" and self.positions and other.positions:
            ends = [(min(each.positions), max(each.positions)) for each in (self, other)]
            return max(first for first, _ in ends) <= min(last for _, last in ends)
        return self.settings.get("visible", True)


def sharing_groups(axes: Sequence[DrawnAxis | None]) -> list[list[int]]:
    """The places of the axes, in groups that share a scale. None shares with nothing."""
    groups: list[list[int]] = []
    for place, axis in enumerate(axes):
        if axis is None:
            continue
        for group in groups:
            if (first := axes[group[0]]) and first.can_share(axis):
                group.append(place)
                break
        else:
            groups.append([place])
    return groups


def common_scale(axes: Sequence[DrawnAxis]) -> theme.Layout:
    """The settings of an axis that holds what each of these holds."""
    every = [axis.settings for axis in axes]
    differing = {key for key in _TICKS if any(e.get(key) != every[0].get(key) for e in every)}
    common = {key: value for key, value in every[0].items() if key not in (*differing, "range")}
    ranges = [each["range"] for each in every if "range" in each]
    descends = any(first > last for first, last in ranges)
    ends = [end for each in ranges for end in each] if len(ranges) == len(every) else []
    if names := list(dict.fromkeys(name for axis in axes for name in axis.categories)):
        common["categoryarray"], ends = names, [-0.5, len(names) - 0.5]
    if ends:
        common["range"] = sorted((min(ends), max(ends)), reverse=descends)
    else:  # plotly stops ranging matched axes once any others have a range
        common.setdefault("autorange", True)
    if common.get("type") == "log":
        suited = theme.log_axis("", [position for axis in axes for position in axis.positions])
        common = {key: value for key, value in common.items() if key not in ("dtick", "nticks")}
        return suited | common
    return common | ({"nticks": 5} if "nticks" in differing else {})
