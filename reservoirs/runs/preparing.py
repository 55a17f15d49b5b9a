"""Makes a study that is ready to run from its kind, its record and the settings given."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from algorithms.catalog import OPTIMIZERS
from algorithms.sizing import check_size
from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import TYPED, ReservoirDescription
from reservoirs.models.reservoir.si import us_spelling
from reservoirs.records import Record
from reservoirs.runs.page_settings import PAGE_LAKE, page_settings
from reservoirs.runs.plants import Plants
from reservoirs.studies.common.running.named_inputs import InputSource, NamedInputs
from reservoirs.studies.common.running.search_study import SearchStudy
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.building import build_settings, needs_turbines
from reservoirs.studies.common.settings.fields import parse_number
from reservoirs.studies.common.settings.lake_fields import has_plant


def prepare_study(
    plants: Plants,
    kind: type[Study[Any]],
    record: Record | None,
    given: Mapping[str, Any],
    source: InputSource | None = None,
) -> Study[Any]:
    """`given` has been through the kind's `read_files`. Raises InputError."""
    source = source or NamedInputs()
    if PAGE_LAKE in given:
        return with_room(kind.build(page_settings(plants, kind, record, given), record, source))
    if record and "plant" in kind.settings_model.model_fields:
        given = _with_plant(plants, kind, record, given)
    elif isinstance(name := given.get("plant"), str | Path) and has_plant(kind):
        given = {**given, "plant": plants.find(str(name))}
    return with_room(kind.build(build_settings(kind, record, given), record, source))


def with_room(study: Study[Any]) -> Study[Any]:
    """The study, unless an optimizer's settings need too much memory for its variables."""
    if isinstance(study, SearchStudy) and any(study.is_searched(s.method) for s in study.plan()):
        for name in study.settings.optimizers:
            try:
                check_size(OPTIMIZERS[name], study.settings.options.get(name, {}), study.dimension)
            except ValueError as error:
                raise SettingsError({f"options.{name}": str(error)}) from error
    return study


def _with_plant(
    plants: Plants, kind: type[Study[Any]], record: Record, given: Mapping[str, Any]
) -> dict[str, Any]:
    """`given` with the plant that it names, else the record's, and the settings saved with that."""
    others = {key: value for key, value in given.items() if key != "plant"}
    plant, name, changes = given.get("plant") or {}, None, {}
    if isinstance(plant, ReservoirDescription):
        return {"plant": plant, **others}
    if isinstance(plant, str | Path):
        name = str(plant)
        plant = plants.find(name, record)
    elif isinstance(plant, Mapping):
        changes = {f"plant.{parameter}": value for parameter, value in plant.items()}
        plant = (plants.for_record if needs_turbines(kind) else plants.draft_for_record)(record)
    else:
        raise InputError("Give `plant` as a file's path, a plant's name, or its parameters.")
    saved = plants.settings_with(record, name)
    kept = {key: saved[key] for key in kind.settings_model.kept_with_plant if key in saved}
    if _has_no_dead_pool(changes | others):  # as the default is 0 too, one would be proposed
        marked = {"dead_pool_af": 0.0, "origins": plant.origins | {"dead_pool_af": TYPED}}
        plant = plant.model_copy(update=marked)
    return {"plant": plant, **kept, **changes, **others}


def _has_no_dead_pool(given: Mapping[str, Any]) -> bool:
    """Whether these settings give a dead pool of zero, in any unit."""
    for key, value in given.items():
        if us_spelling(key.replace("-", "_").removeprefix("plant."))[0] == "dead_pool_af":
            with suppress(ValueError):  # building the settings explains it
                return parse_number(str(value)) == 0
    return False
