"""A study whose settings name its inputs: further records, tables, plants and the like."""

import hashlib
from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import Any, Self, TypeVar

import numpy as np
from pydantic import Field

from reservoirs.amounts import Text
from reservoirs.errors import InputError
from reservoirs.models.reservoir.catalog import draft_for
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.records import Record
from reservoirs.studies.common.running.input_types import (
    INPUT_TYPES,
    PLANT,
    RECORD,
    NamedInput,
    label_of,
)
from reservoirs.studies.common.running.input_types import InputSource as InputSource
from reservoirs.studies.common.running.prepared import PreparedStudy, StudyInputs
from reservoirs.studies.common.running.study import Settings
from reservoirs.studies.common.saving.stored import to_stored
from reservoirs.studies.common.settings.base import SettingsError

MAX_REFERENCE_LENGTH = 4_096


@dataclass(frozen=True, eq=False)
class NamedInputs(InputSource):
    """What a study fetched. As a source it has these and the built-in inputs, and nothing else."""

    entries: tuple[NamedInput, ...] = ()

    def __iter__(self) -> Iterator[NamedInput]:
        return iter(self.entries)

    @property
    def synthetic(self) -> bool:
        return any(getattr(each.value, "synthetic", False) for each in self)

    @property
    def chosen(self) -> list[NamedInput]:
        """Those that the settings name, which leaves out the records' own plants."""
        return [each for each in self if not each.name.startswith(_OWN_PLANT)]

    def get(self, input_type: str, name: str) -> Any:
        """The input, or None."""
        return next((e.value for e in self if (e.input_type, e.name) == (input_type, name)), None)

    def find(self, input_type: str, reference: str) -> tuple[str, Any]:
        for lookup in (self.get, built_in):
            if (value := with_records(lookup, input_type, reference)) is not None:
                return reference, value
        raise self._missing(input_type, reference)

    def plant(
        self, reference: str | None, record: Record | None
    ) -> tuple[str | None, ReservoirDescription]:
        if reference is None:
            return None, self.get(PLANT, own_plant_name(record)) or draft_for(with_plant(record))
        if (plant := self.get(PLANT, reference)) is None:
            raise self._missing(PLANT, reference)
        return reference, plant

    @staticmethod
    def _missing(input_type: str, reference: str) -> InputError:
        label = label_of(input_type)
        return InputError(f"This study has no {label} called '{reference[:80]}'. Choose another.")


_OWN_PLANT = "\0"  # begins no name that a user can give


def own_plant_name(record: Record | None) -> str:
    """The name under which a record's own draft is kept."""
    return _OWN_PLANT + digest(with_plant(record))


def with_plant(record: Record | None) -> Record:
    """The record whose own plant is asked for. Raises InputError if there is none."""
    if record is None:
        raise InputError("Name a plant, or a record to take it from.")
    return record


def built_in(input_type: str, name: str) -> Any:
    """The synthetic input with this name, or None."""
    make = INPUT_TYPES[input_type].built_ins.get(name.lower())
    return make() if make else None


def with_records(lookup: Callable[[str, str], Any], input_type: str, name: str) -> Any:
    """What `lookup` has of this type and name, else a record that serves as one, else None."""
    value, of_record = lookup(input_type, name), INPUT_TYPES[input_type].of_record
    if value is None and of_record and (record := lookup(RECORD, name)) is not None:
        return of_record(record)
    return value


def numbered_names(name: str) -> Iterator[str]:
    """The name, and then the names for others that would have it."""
    return chain([name], (f"{name} ({number})" for number in count(2)))


def digest(value: Any) -> str:
    """What is equal for equal inputs, before and after they are stored."""
    hashed = hashlib.sha256()

    def add(stored: Any) -> None:
        if isinstance(stored, np.ndarray):
            hashed.update(repr(stored.shape).encode())
            hashed.update(np.where(stored == stored, stored, -1e300).tobytes())  # NaNs' bits vary
        elif isinstance(stored, dict | list | tuple):
            for item in stored.items() if isinstance(stored, dict) else stored:
                add(item)
        else:
            hashed.update(f"{stored}\0".encode(errors="replace"))

    add(to_stored(value))
    return hashed.hexdigest()


class _Fetching(InputSource):
    """Notes what a study takes from a source, and gives different inputs different names."""

    def __init__(self, source: InputSource) -> None:
        self._source = source
        self._found: dict[tuple[str, str], NamedInput] = {}  # by type and reference
        self.kept: dict[tuple[str, str], NamedInput] = {}  # by type and name

    def find(self, input_type: str, reference: str) -> tuple[str, Any]:
        if not (reference := reference.strip()):
            raise InputError(f"Choose a {label_of(input_type)}.")
        if (key := (input_type, reference)) not in self._found:
            self._found[key] = self._keep(input_type, *self._source.find(*key))
        return self._found[key].name, self._found[key].value

    def plant(
        self, reference: str | None, record: Record | None
    ) -> tuple[str | None, ReservoirDescription]:
        name, plant = self._source.plant((reference or "").strip() or None, record)
        kept = self._keep(PLANT, name or own_plant_name(record), plant)
        return name and kept.name, plant

    def _keep(self, input_type: str, name: str, value: Any) -> NamedInput:
        names = numbered_names(name)
        while True:
            name = next(names)
            kept = self.kept.setdefault((input_type, name), NamedInput(input_type, name, value))
            if kept.value is value or digest(kept.value) == digest(value):
                return kept


@dataclass(frozen=True, eq=False, kw_only=True)
class NamedStudyInputs(StudyInputs):
    """`named` is filled in with whatever `prepare_from` fetched."""

    named: NamedInputs = NamedInputs()


Inputs = TypeVar("Inputs", bound=NamedStudyInputs)


class NamedInputsStudy(PreparedStudy[Settings, Inputs]):
    """It is saved with every input that it fetched, and needs no main record."""

    needs_record = False
    record: Record | None  # type: ignore[assignment]

    @staticmethod
    @abstractmethod
    def prepare_from(
        settings: Settings, record: Record | None, source: InputSource
    ) -> tuple[Settings, Record | None, Inputs]:
        """As `prepare`. The settings returned hold the names that `source` gave."""

    @classmethod
    def build(cls, settings: Settings, record: Record | None, source: InputSource) -> Self:
        return cls(*cls.prepare(settings, record, source))

    @classmethod
    def prepare(  # type: ignore[override]
        cls, settings: Settings, record: Record | None, source: InputSource | None = None
    ) -> tuple[Settings, Record | None, Inputs]:
        """Without a source, the settings can name only built-in inputs."""
        fetching = _Fetching(source or NamedInputs())
        settings, record, inputs = cls.prepare_from(settings, record, fetching)
        return settings, record, replace(inputs, named=NamedInputs(tuple(fetching.kept.values())))

    @property
    def synthetic(self) -> bool:
        return super().synthetic or self.inputs.named.synthetic


def named_inputs_of(study: object) -> NamedInputs:
    """Empty for a kind that names none."""
    return study.inputs.named if isinstance(study, NamedInputsStudy) else NamedInputs()


@contextmanager
def for_setting(path: str, place: str = "") -> Iterator[None]:
    """Shows an InputError at this setting's field. `place`, such as "Row 2: ", goes before it."""
    try:
        yield
    except SettingsError:
        raise
    except InputError as error:
        raise SettingsError({path: Text(place, str(error))}) from error


def input_field(input_type: str, title: str, description: str, default: str = "") -> Any:
    """A `str` setting that names an input. The page shows a picker, with an Upload button."""
    return Field(
        default,
        title=title,
        description=description,
        max_length=MAX_REFERENCE_LENGTH,
        json_schema_extra={"input_type": input_type},
    )
