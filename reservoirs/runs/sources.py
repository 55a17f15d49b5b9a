"""Where the inputs that a study names are found: for a page, and for a command or a script."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.reservoir.file import read_plant_draft
from reservoirs.paths import is_file
from reservoirs.records import AmbiguousFile, ReadOptions, Record, read_record
from reservoirs.runs.given_inputs import GivenInput
from reservoirs.runs.library import FOLDER, SAVED, Library
from reservoirs.runs.plants import Plants
from reservoirs.runs.uploaded_inputs import UploadedInputs
from reservoirs.studies.common.running.input_types import INPUT_TYPES, PLANT, RECORD, label_of
from reservoirs.studies.common.running.named_inputs import (
    InputSource,
    NamedInputs,
    built_in,
    digest,
    named_inputs_of,
    own_plant_name,
    with_plant,
    with_records,
)
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.settings.base import MAX_NAME_LENGTH

_UPLOADED, _BUILT_IN = "uploaded:", "built-in:"
_PLACES = (_UPLOADED, SAVED, FOLDER, _BUILT_IN)  # in the order in which a bare name is sought
_MOST_NAMES_SHOWN = 12


@dataclass(frozen=True)
class Holdings:
    """What a workspace has by name. No name is ever used as a path.

    A name that several places have means the first's. With a place's prefix, it means that one's.
    """

    library: Library
    plants: Plants
    uploaded: UploadedInputs
    folder: Path  # the workspace's own

    def listed(self, input_type: str) -> Iterator[tuple[str, str, str]]:
        """The place, name and label of each input of this type."""
        if input_type == PLANT:
            yield from ((SAVED, name, name) for name in self.plants.by_name())
            return
        described = INPUT_TYPES[input_type]
        for each in self.uploaded.entries():
            if each.input_type == input_type:
                yield _UPLOADED, each.name, each.name
        built_ins = dict(described.built_ins)
        if input_type == RECORD or described.of_record:
            built_ins |= INPUT_TYPES[RECORD].built_ins
            for key, label in self.library.labels().items():
                if key.startswith(SAVED):
                    yield SAVED, key.removeprefix(SAVED), label
        yield from ((FOLDER, name, name) for name in self.library.folder_files(described.suffixes))
        yield from ((_BUILT_IN, name, f"{name} (synthetic)") for name in built_ins)

    def get(self, input_type: str, reference: str) -> tuple[str, Any] | None:
        """The name to keep and the input, if there is one."""
        asked = [(place, reference) for place in _PLACES]
        asked += [(p, reference.removeprefix(p)) for p in _PLACES if reference.startswith(p)]
        return next(filter(None, (self._at(*each, input_type) for each in asked)), None)

    def plant(self, name: str, record: Record | None) -> tuple[str, ReservoirDescription] | None:
        name = name.removeprefix(SAVED)
        plant = self.plants.named(name, record)
        return (name, plant) if plant else None

    def add(self, input_type: str, filename: str, value: Any) -> str:
        """Keep an upload, and return its name after its place's prefix."""
        if input_type == RECORD:
            return self.library.add(value)
        name = filename.replace("\\", "/").rpartition("/")[2].strip() or label_of(input_type)
        return _UPLOADED + self.uploaded.add(input_type, name[-MAX_NAME_LENGTH:], value)

    def names(self, input_type: str) -> str:
        """Some of the names at hand, for a message."""
        names = list(dict.fromkeys(name for _, name, _ in self.listed(input_type)))
        more = ", ..." if len(names) > _MOST_NAMES_SHOWN else ""
        return ", ".join(names[:_MOST_NAMES_SHOWN]) + more

    def _at(self, place: str, name: str, input_type: str) -> tuple[str, Any] | None:
        described = INPUT_TYPES[input_type]
        if place == _UPLOADED:
            return self.uploaded.get(input_type, name)
        if place == FOLDER:
            path = self.library.folder_files(described.suffixes).get(name)
            return _read_file(input_type, path) if path else None
        if place == _BUILT_IN:
            value = with_records(built_in, input_type, name)
            return None if value is None else (name.lower(), value)
        if input_type != RECORD and not described.of_record:
            return None
        content = self.library.saved_bytes(name.encode(errors="replace").decode())
        return None if content is None else _saved_record(input_type, content)


@dataclass(frozen=True)
class PageSource(InputSource):
    """For text from a browser, which can name nothing but what is listed.

    `earlier` are the inputs of the saved study that the form was filled from, and come first.
    """

    holdings: Holdings
    earlier: NamedInputs = field(default_factory=NamedInputs)

    def find(self, input_type: str, reference: str) -> tuple[str, Any]:
        if (value := self.earlier.get(input_type, reference)) is not None:
            return reference, value
        stem, _, suffix = reference.rpartition(".")
        found = self.holdings.get(input_type, reference)
        if not found and f".{suffix.lower()}" in INPUT_TYPES[input_type].suffixes:
            found = self.holdings.get(input_type, SAVED + stem)  # as its upload was named
        if not found:
            raise self._missing(input_type, reference, "Upload its file, or choose another.")
        return found

    def plant(
        self, reference: str | None, record: Record | None
    ) -> tuple[str | None, ReservoirDescription]:
        if (plant := self.earlier.get(PLANT, reference or own_plant_name(record))) is not None:
            return reference, plant
        if reference is None:
            return None, self.holdings.plants.draft_for_record(with_plant(record))
        if found := self.holdings.plant(reference, record):
            return found
        raise self._missing(PLANT, reference, f"Choose one of: {self.holdings.names(PLANT)}.")

    def choices(self, input_type: str) -> dict[str, str]:
        """Reference -> label, of all that can be chosen. Each reference finds what it is for."""
        kept = {e.name: e.value for e in self.earlier.chosen if e.input_type == input_type}
        choices = {name: f"{name}, as saved with this study" for name in kept}
        seen = {name.lower() for name in kept}
        for place, name, label in self.holdings.listed(input_type):
            if name in kept and self._is_unchanged(input_type, place + name, kept.pop(name)):
                choices[name] = label
            elif name.lower() in seen:
                choices[place + name] = f"{label} ({_WHERE[place]})"
            else:
                choices[name] = label
            seen.add(name.lower())
        return choices

    def reference(self, input_type: str, key: str) -> str:
        """The choice for what `Holdings.add` returned."""
        return key if key in self.choices(input_type) else key.partition(":")[2]

    def _is_unchanged(self, input_type: str, key: str, kept: Any) -> bool:
        try:
            found = self.plant(key, None) if input_type == PLANT else self.find(input_type, key)
        except InputError:
            return False
        return digest(found[1]) == digest(kept)

    @staticmethod
    def _missing(input_type: str, reference: str, remedy: str) -> InputError:
        label = label_of(input_type)
        return InputError(f"The workspace has no {label} called '{reference[:80]}'. {remedy}")


def earlier_inputs(plants: Plants, saved: SavedStudy) -> NamedInputs:
    """A study's inputs for its form, less any record's own plant that has been edited since."""
    named = named_inputs_of(saved.study)
    records = [saved.study.record, *(each.value for each in named if each.input_type == RECORD)]
    edited = {
        own_plant_name(record)
        for record in records
        if named.entries and record and (plants.saved_at(record) or saved.created) > saved.created
    }
    return NamedInputs(tuple(each for each in named if each.name not in edited))


_WHERE = {
    _UPLOADED: "uploaded",
    SAVED: "in the workspace",
    FOLDER: "in the data folder",
    _BUILT_IN: "built in",
}


@dataclass(frozen=True)
class FileSource(InputSource):
    """For commands and scripts: a script's own value, else a file, else a name in the workspace.

    Paths start from `folder`. `read_options` are meant for the main record, so they reach another
    file only if it leaves something open, or with `options_for_all`.
    """

    holdings: Holdings
    given: Mapping[str, GivenInput] = field(default_factory=dict)
    read_options: ReadOptions | None = None
    options_for_all: bool = False
    folder: Path = Path()

    def holds(self, reference: str) -> bool:
        """Whether this is a script's value or a file, and not a name in the workspace."""
        return reference in self.given or is_file(self.folder / reference)

    def find(self, input_type: str, reference: str) -> tuple[str, Any]:
        try:
            options = self.read_options if self.options_for_all else None
            return self._find(input_type, reference, options)
        except AmbiguousFile:
            if self.read_options is None or self.options_for_all:
                raise
            return self._find(input_type, reference, self.read_options)

    def plant(
        self, reference: str | None, record: Record | None
    ) -> tuple[str | None, ReservoirDescription]:
        if reference is None:
            return None, self.holdings.plants.draft_for_record(with_plant(record))
        if reference in self.given:
            return self.given[reference].read(PLANT, None)
        if is_file(path := self.folder / reference):
            return _file_name(path), read_plant_draft(path)
        if found := self.holdings.plant(reference, record):
            return found
        raise self._missing(PLANT, reference)

    def _find(
        self, input_type: str, reference: str, options: ReadOptions | None
    ) -> tuple[str, Any]:
        if reference in self.given:
            return self.given[reference].read(input_type, options)
        if is_file(path := self.folder / reference):
            return _read_file(input_type, path, options)
        if found := self.holdings.get(input_type, reference):
            return found
        raise self._missing(input_type, reference)

    def _missing(self, input_type: str, reference: str) -> InputError:
        names = self.holdings.names(input_type)
        return InputError(
            f"'{reference[:200]}' is neither a file nor a {label_of(input_type)} in the workspace. "
            f"Give a file's path{f', or one of: {names}' if names else ''}."
        )


def _file_name(path: Path) -> str:
    return path.name.encode(errors="replace").decode()


def _read_file(input_type: str, path: Path, options: ReadOptions | None = None) -> tuple[str, Any]:
    try:
        if options:
            return _file_name(path), _read(input_type, path, options)
        status = path.stat()
        stamp = (status.st_mtime_ns, status.st_size)
        return _file_name(path), _read_unless_unchanged(input_type, path.absolute(), stamp)
    except OSError as error:
        raise InputError(
            f"{_file_name(path)} cannot be read ({error.strerror}). Check its permissions."
        ) from error


@lru_cache(maxsize=32)  # as a form asks at every edit
def _saved_record(input_type: str, content: bytes) -> tuple[str, Any]:
    record, of_record = Record.from_bytes(content), INPUT_TYPES[input_type].of_record
    return record.name, of_record(record) if of_record else record


@lru_cache(maxsize=32)
def _read_unless_unchanged(input_type: str, path: Path, stamp: tuple[int, int]) -> Any:
    return _read(input_type, path, None)


def _read(input_type: str, path: Path, options: ReadOptions | None) -> Any:
    if input_type == RECORD:
        return read_record(path, options)
    _refuse_if_large(input_type, path.stat().st_size, _file_name(path))
    with path.open("rb") as file:
        content = file.read(INPUT_TYPES[input_type].max_bytes + 1)  # a pipe has no size
    return read_input(input_type, content, _file_name(path), options)


def _refuse_if_large(input_type: str, size_bytes: int, filename: str) -> None:
    if size_bytes > (most := INPUT_TYPES[input_type].max_bytes):
        raise InputError(f"{filename} is over {most // 1_000_000} MB. Save fewer rows or columns.")


def read_input(input_type: str, content: bytes, filename: str, options: ReadOptions | None) -> Any:
    """The input that a file holds. Raises InputError."""
    _refuse_if_large(input_type, len(content), filename)
    return INPUT_TYPES[input_type].read(content, filename, options)
