"""One reservoir's daily series, in cfs, acre-feet, feet and millimetres."""

from __future__ import annotations

import json
import zlib
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NotRequired, TypedDict

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.demo_series import is_demo_data
from reservoirs.records.extras import extra_name
from reservoirs.records.pools import PublishedPool
from reservoirs.records.quality import quality_notes
from reservoirs.records.roles import ROLES

SYNTHETIC_LINE = "# Synthetic data"
MONTHLY_LINE = "# Monthly data spread evenly over the days"
_FORMAT_TAG = b"HRR\x01"


class SeriesSummary(TypedDict):
    """One series' unit, and its days with and without a value."""

    unit: str
    valid: int
    missing: int


class RecordSummary(TypedDict):
    """What `Record.describe` returns. Dates are ISO text, and `series` is keyed by role."""

    name: str
    first: str
    last: str
    series: dict[str, SeriesSummary]
    notes: list[str]
    source: str
    synthetic: bool
    monthly: bool


class _Metadata(TypedDict):
    """Everything in a record but its values."""

    name: str
    source: str
    notes: tuple[str, ...]
    synthetic: bool
    first: str
    days: int
    columns: list[str]
    monthly: NotRequired[bool]
    extras: NotRequired[list[str]]
    pools: NotRequired[tuple[PublishedPool, ...]]


@dataclass(frozen=True, eq=False)
class Record:
    """Daily series on a complete date index, with gaps as NaN.

    `frame` has a float64 column, named by `Role.column`, for each series that exists. `source` is
    a file's name or an agency, never a path. `notes` say whatever reading changed. The days
    of a `monthly` record repeat their month's mean. `extras` are the file's other columns of
    numbers, under their headings and in their own units, on the same days as `frame`. `pools`
    are the flood curve and pools that the lake's agency publishes.
    """

    name: str
    frame: pd.DataFrame
    source: str
    notes: tuple[str, ...] = ()
    synthetic: bool = False
    monthly: bool = False
    extras: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    pools: tuple[PublishedPool, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        known = [role.column for role in ROLES.values()]
        if unknown := [column for column in self.frame if column not in known]:
            raise ValueError(f"A record's columns are among {known}, not {unknown}.")
        index = self.frame.index
        if not isinstance(index, pd.DatetimeIndex) or index.empty:
            raise ValueError("A record needs an index of one or more dates.")
        days = pd.date_range(index[0].date(), periods=len(index), name="date", unit="us")
        if not (index == days).all():
            raise ValueError("A record needs every day, once and in order.")
        frame = self.frame[[column for column in known if column in self.frame]]
        object.__setattr__(self, "frame", frame.astype("float64").set_axis(days))
        object.__setattr__(self, "notes", tuple(self.notes))
        if len(self.extras.columns):
            if any(name in known or not name or extra_name(name) != name for name in self.extras):
                raise ValueError("A record's extra columns need plain names of their own.")
            object.__setattr__(self, "extras", self.extras.astype("float64").reindex(days))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record):
            return NotImplemented
        return self._metadata() == other._metadata() and self.every_column.equals(
            other.every_column
        )

    def __hash__(self) -> int:
        return hash((self.name, self.source, self.first, self.last))

    @property
    def first(self) -> date:
        return self.frame.index[0].date()

    @property
    def last(self) -> date:
        return self.frame.index[-1].date()

    @property
    def every_column(self) -> pd.DataFrame:
        """The series, and then the extra columns."""
        return self.frame.join(self.extras) if len(self.extras.columns) else self.frame

    def has(self, role: str) -> bool:
        """Whether the record holds any value for this role."""
        column = ROLES[role].column
        return column in self.frame and bool(self.frame[column].notna().any())

    def require_daily(self, user: str) -> None:
        """Raises InputError if the record is monthly. `user` is what needs it, as "This study"."""
        if self.monthly:
            raise InputError(
                f"{self.name} is a monthly record. {user} needs daily data, since a month's mean "
                "hides its floods and each day's release. Choose a daily record."
            )

    def between(self, first: date | str, last: date | str) -> Record:
        """The record's days from `first` to `last`, both included."""
        start, end = pd.Timestamp(first), pd.Timestamp(last)
        frame = self.frame.loc[start:end]
        if frame.empty:
            raise InputError(
                f"{self.name} has no days from {start.date()} to {end.date()}. "
                f"Choose a period within {self.first} to {self.last}."
            )
        return replace(self, frame=frame.copy())

    def describe(self) -> RecordSummary:
        """What was read, ready for JSON."""
        valid = self.frame.count()
        return {
            "name": self.name,
            "first": self.first.isoformat(),
            "last": self.last.isoformat(),
            "series": {
                role.name: {
                    "unit": role.unit,
                    "valid": int(valid[role.column]),
                    "missing": len(self.frame) - int(valid[role.column]),
                }
                for role in ROLES.values()
                if role.column in self.frame
            },
            "notes": [*self.notes, *quality_notes(self, self.monthly)],
            "source": self.source,
            "synthetic": self.synthetic,
            "monthly": self.monthly,
        }

    def to_csv(self, with_extras: bool = False) -> str:
        """`date` and a column a series, with every digit needed to read back the same."""
        table = self.every_column if with_extras or self.frame.columns.empty else self.frame
        text = table.to_csv(lineterminator="\n", float_format=_format_float)
        if self.monthly:
            text = f"{MONTHLY_LINE}\n{text}"
        # The demonstration is known by its values. Other synthetic data has to say so.
        needs_label = self.synthetic and not is_demo_data(self.frame)
        return f"{SYNTHETIC_LINE}\n{text}" if needs_label else text

    def to_bytes(self) -> bytes:
        """An exact, compact form: a format tag, then compressed JSON and float64 values."""
        values = self.every_column.to_numpy(dtype="<f8").tobytes(order="F")
        return _FORMAT_TAG + zlib.compress(json.dumps(self._metadata()).encode() + b"\n" + values)

    @classmethod
    def from_bytes(cls, content: bytes) -> Record:
        try:
            if content[: len(_FORMAT_TAG)] != _FORMAT_TAG:
                raise ValueError("unknown format")
            head, _, body = zlib.decompress(content[len(_FORMAT_TAG) :]).partition(b"\n")
            metadata = json.loads(head)
            days = pd.date_range(metadata["first"], periods=metadata["days"])
            columns, extras = metadata["columns"], metadata.get("extras", [])
            values = np.frombuffer(body, "<f8").reshape(len(columns) + len(extras), len(days))
            table = pd.DataFrame(values.T, index=days, columns=[*columns, *extras], copy=True)
            return cls(
                metadata["name"],
                table[columns],
                metadata["source"],
                metadata["notes"],
                metadata["synthetic"],
                metadata.get("monthly", False),
                table[extras],
                tuple(PublishedPool(n, s, tuple(af)) for n, s, af in metadata.get("pools", ())),
            )
        except (ValueError, KeyError, zlib.error) as error:
            raise InputError(
                "This saved record is damaged, or comes from a newer Headrace. "
                "Load its file again, or update Headrace."
            ) from error

    def _metadata(self) -> _Metadata:
        metadata: _Metadata = {
            "name": self.name,
            "source": self.source,
            "notes": self.notes,
            "synthetic": self.synthetic,
            "first": self.first.isoformat(),
            "days": len(self.frame),
            "columns": list(self.frame),
        }
        if self.monthly:
            metadata["monthly"] = True
        if len(self.extras.columns):
            metadata["extras"] = list(self.extras)
        if self.pools:
            metadata["pools"] = self.pools
        return metadata


def _format_float(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
