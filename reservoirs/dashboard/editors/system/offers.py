"""What the editor's pickers offer, and what the chosen records and plants bring."""

import json
from contextlib import suppress
from typing import Any

from reservoirs.dashboard.editors.system.draft import Draft
from reservoirs.dashboard.editors.system.tables import changeable
from reservoirs.dashboard.input_picker import select_data
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.runs.sources import PageSource
from reservoirs.studies.common.running.input_types import PLANT, RECORD, TABLE

Offers = dict[str, Any]  # as `assets/system_editor.js` reads them

_SHOWN_PARAMETERS = ("full_pool_af", "dead_pool_af", "capacity_mw", "turbine_max_cfs")


def offers_key(draft: Draft) -> str:
    """What the offers depend on, apart from the workspace."""
    return json.dumps([draft["units"], draft["series"], _sources(draft)])


def offers_for(draft: Draft, source: PageSource) -> Offers:
    """A name that finds nothing brings nothing. The form's check explains it."""
    units, columns, brought = Units(draft["units"]), {}, {}
    for reference in {draft["series"], *(record for record, _ in _sources(draft))} - {""}:
        with suppress(InputError):
            table = source.table(reference)[1]
            columns[reference] = [name for name, unit in table.units.items() if unit == "cfs"]
    for reference, plant_name in filter(any, _sources(draft)):
        with suppress(InputError):
            record = source.record(reference)[1] if reference else None
            plant = source.plant(plant_name or None, record)[1]
            values = {key: getattr(plant, key) for key in _SHOWN_PARAMETERS}
            brought[f"{reference}\n{plant_name}"] = {"name": plant.name} | {
                key: units.convert(value, changeable()[key].unit)
                for key, value in values.items()
                if value is not None
            }
    keys = {key: column.for_script(units)["heading"] for key, column in changeable().items()}
    return {
        "key": offers_key(draft),
        "records": select_data(source.choices(RECORD), None),
        "plants": select_data(source.choices(PLANT), None),
        "tables": select_data(source.choices(TABLE), None),
        "keys": select_data(keys, None),
        "columns": columns,
        "brought": brought,
        "cfs": units.factor("cfs"),
    }


def _sources(draft: Draft) -> list[tuple[str, str]]:
    nodes = (*draft["reservoir"], *draft["junction"])
    return sorted({(row.get("record", ""), row.get("plant", "")) for row in nodes})
