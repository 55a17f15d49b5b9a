"""What a batch keeps of its records and settings, so that any process can make its members."""

import json
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import to_jsonable_python

from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.reservoir.file import plant_from_json, plant_json, read_plant_draft
from reservoirs.paths import is_file
from reservoirs.records import ReadOptions, Record, read_record
from reservoirs.runs.batches.plan import Case, LakeSource, lake_identity
from reservoirs.runs.library import Library
from reservoirs.runs.sources import Holdings
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.settings.base import SettingsError, SettingValues

_WHOLE_PLANT = "$plant"


@dataclass(frozen=True)
class Lake:
    """A file, which is read when its turn comes; a copy of a record; or why there is neither."""

    label: str = ""
    key: str = ""
    path: str | None = None
    content: bytes | None = None
    refusal: str | None = None

    def read(self, options: ReadOptions | None) -> Record | None:
        if self.refusal:
            raise InputError(self.refusal)
        if self.path:
            return read_record(self.path, options)
        return Record.from_bytes(self.content) if self.content else None


def lakes_of(
    library: Library, cases: Sequence[Case], roles: tuple[str, ...], from_page: bool
) -> tuple[list[Lake], list[int]]:
    """The distinct lakes, each with a label of its own, and the position of each case's."""
    places: dict[object, int] = {}
    lakes: list[Lake] = []
    positions = []
    for case in cases:
        record = case.record
        identity = (lake_identity(record), case.label)
        if identity not in places:
            places[identity] = len(lakes)
            lake = _lake(library, record, roles, from_page)
            lakes.append(replace(lake, label=case.label or lake.label))
        positions.append(places[identity])
    return _told_apart(lakes), positions


def _lake(
    library: Library, record: LakeSource | None, roles: tuple[str, ...], from_page: bool
) -> Lake:
    if record is None:
        return Lake()
    if isinstance(record, InputError):
        return Lake("DataFrame", refusal=_valid(str(record)))
    if isinstance(record, Record):
        return Lake(record.name, content=record.to_bytes())
    reference = str(record)
    try:
        if from_page:
            key, path = reference, library.folder_file(reference)
        else:
            key, path = "", Path(reference) if is_file(reference) else None
        if path:
            return Lake(_valid(path.stem), key, str(path.absolute()))
        key, found = (key, library.get(key)) if from_page else library.find(reference, None, roles)
    except (InputError, OSError) as error:
        return Lake(_valid(reference), refusal=_valid(str(error)))
    return Lake(found.name, key, content=found.to_bytes())


def _told_apart(lakes: list[Lake]) -> list[Lake]:
    """Files of one name take their folder and extension. Labels that still repeat are numbered."""
    repeats, seen, labelled = Counter(lake.label for lake in lakes), Counter[str](), []
    for lake in lakes:
        label = lake.label
        if repeats[label] > 1 and lake.path:
            label = _valid("/".join(Path(lake.path).parts[-2:]))
        seen[label] += 1
        numbered = f"{label} ({seen[label]})" if seen[label] > 1 else label
        labelled.append(replace(lake, label=numbered))
    return labelled


def _valid(text: str) -> str:
    """SQLite takes only valid text, which a file's name need not be."""
    return text.encode(errors="replace").decode()


def pack_settings(holdings: Holdings, kind: type[Study[Any]], case: Case, from_page: bool) -> bytes:
    """The case's settings, with the content of any file that they name. A page names none."""
    given, plants = kind.spelled_out(case.settings), holdings.plants
    given.pop("name", None)  # it is the batch's
    if not from_page:
        read = kind.read_files(kind.find_saved(given, holdings.folder))
        if lost := [key for key in case.varied if key in given and key not in read]:
            raise SettingsError({lost[0]: "This cannot be varied. Run a batch for each."})
        given = read
    plant = given.get("plant")
    if isinstance(plant, str | Path):
        if from_page:
            if (plant := plants.by_name().get(str(plant))) is None:
                raise SettingsError({"plant": "That plant is no longer saved. Choose another."})
        elif is_file(plant):
            plant = read_plant_draft(str(plant))
        else:
            plants.find(str(plant))  # an unknown name is refused once, not for every lake
    if isinstance(plant, ReservoirDescription):
        given["plant"] = {_WHOLE_PLANT: plant_json(plant)}
    return zlib.compress(json.dumps(to_jsonable_python(given, fallback=_plain)).encode())


def unpack_settings(packed: bytes) -> SettingValues:
    given: SettingValues = json.loads(zlib.decompress(packed))
    if isinstance(plant := given.get("plant"), Mapping) and _WHOLE_PLANT in plant:
        given["plant"] = plant_from_json(plant[_WHOLE_PLANT])
    return given


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise InputError(f"A {type(value).__name__} is no setting. Give numbers, text, dates or lists.")
