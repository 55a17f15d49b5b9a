"""The kinds of study. A new kind is one file here, its figures, and a line in `_KINDS`."""

from importlib import import_module
from typing import Any

from reservoirs.errors import InputError
from reservoirs.studies.base import Study

# Imported on first use, so that a command pays only for its own study.
_KINDS = {
    "hydropower": "hydropower.HydropowerStudy",
    "releases": "releases.ReleaseStudy",
    "calibrate": "calibration.CalibrationStudy",
    "cascade": "cascade.CascadeStudy",
    "testbed": "testbed.TestbedStudy",
    "optimize": "own_model.OwnModelStudy",
}
KINDS = tuple(_KINDS)


def study_kind(kind: str) -> type[Study[Any]]:
    if kind not in _KINDS:
        raise InputError(f"There is no '{kind}' study. Choose from {', '.join(KINDS)}.")
    module, name = _KINDS[kind].split(".")
    return getattr(import_module(f"{__name__}.{module}"), name)
