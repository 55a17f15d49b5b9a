"""The plants at hand, shipped or saved in the workspace, and the records that they belong to."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import chain, count

import numpy as np
import pandas as pd

from reservoirs.models.reservoir.catalog import draft_for, named_plants, plant_for
from reservoirs.models.reservoir.description import Plant, ReservoirDescription
from reservoirs.models.reservoir.file import (
    folsom_plant,
    plant_from_json,
    plant_json,
    read_plant_draft,
)
from reservoirs.models.reservoir.origins import without_proposals
from reservoirs.models.reservoir.proposal import complete_plant
from reservoirs.models.reservoir.published import with_published_pools
from reservoirs.paths import is_file
from reservoirs.records import Record
from reservoirs.runs.database import Database

_SAMPLED_DAYS = 600
_LEAST_SHARED_DAYS = 3
_AGREEING_SHARE = 0.8  # agencies revise a few values
_STORAGE = "storage_af"


@dataclass(frozen=True)
class _Entry:
    """A plant, and the studies' settings that were saved with it, such as its zones."""

    plant: ReservoirDescription
    settings: dict[str, str] = field(default_factory=dict)
    saved_at: str = field(default="", compare=False)  # ISO 8601; releases 1 and 2 kept none

    @classmethod
    def from_json(cls, text: str) -> "_Entry":
        fields = json.loads(text)
        plant = plant_from_json(fields.get("plant", text))
        return cls(plant, fields.get("settings", {}), fields.get("saved_at", ""))

    def to_json(self) -> str:
        text = plant_json(self.plant)
        return json.dumps({"plant": text, "settings": self.settings, "saved_at": self.saved_at})


class Plants:
    """Plants by their label: the plant's name, with its record's added if another lake has that.

    A record is known by a sample of its values, which outlasts a new name or more days.
    """

    def __init__(self, database: Database) -> None:
        self._database = database

    def saved(self) -> dict[str, ReservoirDescription]:
        return {label: entry.plant for label, entry in self._saved_entries().items()}

    def by_name(self) -> dict[str, ReservoirDescription]:
        """A saved plant stands in for a shipped one of its name."""
        return {**named_plants(), **self.saved()}

    def save(
        self,
        plant: ReservoirDescription,
        record: Record | None = None,
        settings: Mapping[str, str] | None = None,
    ) -> str:
        """Keep the plant, as `record`'s from now on, and return its label.

        It replaces a plant of its name, unless that is another lake's. Settings that were saved
        with the record's plant stay, unless `settings` replaces or empties them.
        """
        merged = {**(self.settings_with(record) if record else {}), **(settings or {})}
        kept = {name: text for name, text in merged.items() if text.strip()}
        entry = _Entry(plant, kept, datetime.now(UTC).isoformat())
        label = self._free_label(entry, record)
        with self._database.connect() as connection:
            connection.execute("DELETE FROM plants WHERE name = ?", (label,))
            if entry.settings or plant != named_plants(record).get(label):
                connection.execute("INSERT INTO plants VALUES (?, ?)", (label, entry.to_json()))
            if record is not None:
                sample = _sample(record)
                connection.execute("DELETE FROM record_plants WHERE record = ?", (sample,))
                connection.execute("INSERT INTO record_plants VALUES (?, ?)", (sample, label))
        return label

    def for_record(self, record: Record) -> Plant:
        """The plant last saved with this record, else its lake's, else a proposed one."""
        entry = self._entry(record)
        plant = with_published_pools(record, entry.plant) if entry else plant_for(record)
        return plant if isinstance(plant, Plant) else complete_plant(record, plant)

    def draft_for_record(self, record: Record) -> ReservoirDescription:
        """The same, but with nothing proposed."""
        entry = self._entry(record)
        draft = without_proposals(entry.plant if entry else draft_for(record))
        return with_published_pools(record, draft)

    def find(self, reference: str, record: Record | None = None) -> ReservoirDescription:
        """The plant in a file, which may leave parameters open, else the one with that name."""
        entry = self._entry(record, reference)
        return entry.plant if entry else read_plant_draft(reference)

    def named(self, name: str, record: Record | None = None) -> ReservoirDescription | None:
        """The shipped or saved plant with this name. No file is looked for."""
        entry = self._listed_entry(record, name)
        return entry.plant if entry else None

    def settings_with(self, record: Record, reference: str | None = None) -> dict[str, str]:
        """The settings saved with the plant that `find` gives, by default the record's own."""
        entry = self._entry(record, reference)
        return entry.settings if entry else {}

    def saved_at(self, record: Record) -> datetime | None:
        """When the record's plant was last saved, if that is known."""
        entry = self._entry(record)
        return datetime.fromisoformat(entry.saved_at) if entry and entry.saved_at else None

    def saved_settings(self, label: str) -> dict[str, str]:
        entry = self._saved_entries().get(label)
        return entry.settings if entry else {}

    def _saved_entries(self) -> dict[str, _Entry]:
        with self._database.connect() as connection:
            rows = connection.execute("SELECT name, plant FROM plants ORDER BY name").fetchall()
        return {row["name"]: _Entry.from_json(row["plant"]) for row in rows}

    def _entries(self, record: Record | None) -> dict[str, _Entry]:
        """Shipped and saved plants, by their label in lower case."""
        shipped = {label: _Entry(plant) for label, plant in named_plants(record).items()}
        return {label.lower(): each for label, each in (shipped | self._saved_entries()).items()}

    def _links(self) -> list[tuple[str, str]]:
        """Each record's sample and its plant's label in lower case, the newest first."""
        with self._database.connect() as connection:
            query = "SELECT record, plant FROM record_plants ORDER BY rowid DESC"
            return [(row["record"], row["plant"].lower()) for row in connection.execute(query)]

    def _entry(self, record: Record | None, reference: str | None = None) -> _Entry | None:
        """The record's own plant, or the one with this name. Of several, the record's own."""
        if reference is not None and is_file(reference):
            return None
        return self._listed_entry(record, reference)

    def _listed_entry(self, record: Record | None, reference: str | None) -> _Entry | None:
        entries = self._entries(record)
        linked = (label for sample, label in self._links() if record and _agrees(record, sample))
        own = entries.get(next(linked, ""))
        if reference is None:
            return own
        name = reference.lower()
        is_own = own and own.plant.name.lower() == name != folsom_plant().name.lower()
        return own if is_own else entries.get(name)

    def _free_label(self, entry: _Entry, record: Record | None) -> str:
        """The first label that is free, is this lake's, or holds the same already."""
        name, entries = entry.plant.name, self._entries(record)
        taken = {folsom_plant().name.lower()}  # the dissertation's plant is never replaced
        if record is not None:
            taken |= {label for sample, label in self._links() if not _agrees(record, sample)}
            taken |= {label.lower() for label in named_plants() if label != draft_for(record).name}
        owner = record.name if record else "edited"
        labels = chain([name, f"{name} ({owner})"], (f"{name} ({owner}, {n})" for n in count(2)))
        return next(
            label
            for label in labels
            if label.lower() not in taken or entries.get(label.lower(), entry) == entry
        )


def _positive(record: Record, column: str) -> pd.Series:
    values = record.frame.reindex(columns=[column])[column]
    return values[values > 0]


def _sample(record: Record) -> str:
    """JSON of storage by date, on days spread over the record. Another series is under its name."""
    columns = (_STORAGE, *record.frame)
    column = next((c for c in columns if len(_positive(record, c)) >= _LEAST_SHARED_DAYS), _STORAGE)
    values = _positive(record, column)
    values = values.iloc[:: len(values) // _SAMPLED_DAYS + 1]
    by_date = dict(zip(values.index.astype(str), values.tolist(), strict=True))
    return json.dumps(by_date if column == _STORAGE else {column: by_date})


def _agrees(record: Record, sample: str) -> bool:
    by_date, column = json.loads(sample), _STORAGE
    if len(by_date) == 1 and isinstance(next(iter(by_date.values())), dict):
        [(column, by_date)] = by_date.items()
    then = np.array(list(by_date.values()))
    now = _positive(record, column).reindex(pd.DatetimeIndex(list(by_date))).to_numpy()
    shared = np.isfinite(now)
    if shared.sum() < _LEAST_SHARED_DAYS:
        return False
    return bool(np.isclose(now, then, rtol=1e-4)[shared].mean() >= _AGREEING_SHARE)
