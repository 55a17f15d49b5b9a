"""A study's prepared inputs as bytes, and the study again from what was saved of it."""

import json
import zlib
from typing import Any

from reservoirs.records import Record
from reservoirs.runs.packing import pack, unpack
from reservoirs.studies import study_kind
from reservoirs.studies.common.running.prepared import PreparedStudy
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.saving.stored import from_stored, to_stored
from reservoirs.studies.common.systems.plan_file import names_system


def pack_inputs(study: Study[Any]) -> bytes | None:
    """None for a kind that prepares nothing, and for a study that was saved without them."""
    if not isinstance(study, PreparedStudy) or study.is_former:
        return None
    return pack(to_stored(study.inputs))


def compressed_inputs(study: Study[Any]) -> bytes | None:
    packed = pack_inputs(study)
    return packed and zlib.compress(packed, 1)


def decompressed(inputs: bytes | None) -> bytes | None:
    try:
        return inputs and zlib.decompress(inputs)
    except zlib.error as error:
        raise ValueError("The inputs are damaged.") from error


def reopen_study(
    kind: str, settings_json: str, record: Record | None, packed_inputs: bytes | None
) -> Study[Any]:
    """Raises ValueError, LookupError or TypeError if what was saved is damaged."""
    of_system = bool(study_kind(kind).for_systems) and names_system(json.loads(settings_json))
    study_class = study_kind(kind, of_system).study()
    settings = study_class.settings_model.from_saved(settings_json)
    if packed_inputs is None:
        return study_class.reopen(settings, record)
    if not issubclass(study_class, PreparedStudy):
        raise ValueError("This kind of study has no inputs.")
    return study_class(
        settings, record, from_stored(study_class.inputs_type, unpack(packed_inputs))
    )
