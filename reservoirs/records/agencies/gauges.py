"""A river gauge as a lake's inflow or outflow: its role, its scale, and joining it to the lake."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies.series import DailySeries
from reservoirs.records.record import Record
from reservoirs.records.roles import ROLES
from reservoirs.text import counted, quote

FLOWS = ("inflow", "outflow")
DISCHARGE_ROLE = "inflow"  # the cache holds a discharge unscaled under this, whatever its use
_SCALES = (0.001, 1000)


@dataclass(frozen=True)
class GaugeUse:
    """What the user has said of a gauge. `flow` is empty until they say."""

    flow: str = ""
    scale: float = 1.0

    def __post_init__(self) -> None:
        if self.flow not in ("", *FLOWS):
            raise InputError(f"A gauge is inflow or outflow, not {quote(self.flow)}. Choose one.")
        if not _SCALES[0] <= self.scale <= _SCALES[1]:
            raise InputError(
                f"A gauge's scale is from {_SCALES[0]} to {_SCALES[1]:,}, not {self.scale:g}. "
                "Give the lake's catchment area divided by the gauge's."
            )

    @classmethod
    def remembered(cls, chosen: Mapping[str, str]) -> "GaugeUse":
        """The use that `as_chosen` left in a cache."""
        try:
            return cls(chosen.get("flow", ""), float(chosen.get("scale", 1)))
        except (InputError, ValueError, TypeError):
            return cls()

    def changed(self, flow: str | None, scale: float | None) -> "GaugeUse":
        return GaugeUse(flow or self.flow, self.scale if scale is None else scale)

    def as_chosen(self) -> dict[str, str]:
        return {"flow": self.flow, "scale": repr(self.scale)}

    def apply(self, by_role: Mapping[str, DailySeries]) -> dict[str, DailySeries]:
        """The series, with the discharge scaled and in its role."""
        result = dict(by_role)
        if discharge := result.pop(DISCHARGE_ROLE, None):
            method = ["the gauge's daily mean discharge."]
            if not self.flow:
                method.append("assumed to enter the lake. Below a dam, download it as outflow.")
            if self.scale != 1:
                method.append(f"multiplied by {self.scale:g}.")
            rows = discharge.rows.assign(value=discharge.rows["value"] * self.scale)
            result[self.flow or FLOWS[0]] = DailySeries(rows, (*method, *discharge.method))
        return result


def join_gauge(lake: Record, gauge: Record) -> Record:
    """A new record: the lake's, with the gauge's flow, and any other series that the lake lacks."""
    lake.require_daily("Joining a gauge")
    roles = [name for name in ROLES if gauge.has(name) and (name in FLOWS or not lake.has(name))]
    if not roles or gauge.first > lake.last or gauge.last < lake.first:
        raise InputError(
            f"{gauge.name} was saved, but adds nothing to {lake.name} from {lake.first} to "
            f"{lake.last}. Download it for that period, or join it to another record."
        )
    days = pd.date_range(min(lake.first, gauge.first), max(lake.last, gauge.last))
    frame, notes, stale = lake.frame.reindex(days), [], []
    for name in roles:
        role = ROLES[name]
        frame[role.column] = gauge.frame[role.column]
        stale.append(f"{role.label}:")
        note = f"{role.label}: taken from {gauge.name}"
        if lake.has(name):
            note += f", in place of {lake.name}'s own"
        if gaps := int(frame[role.column].reindex(lake.frame.index).isna().sum()):
            note += f". It lacks {counted(gaps, 'day')} of {lake.name}'s period"
        notes.append(f"{note}.")
    notes += [note for note in gauge.notes if note.startswith(tuple(stale))]
    notes += [note for note in lake.notes if not note.startswith(tuple(stale))]
    name, source = f"{lake.name} + {gauge.name}", f"{lake.source} and {gauge.source}"
    return replace(lake, name=name, frame=frame, source=source, notes=tuple(notes))
