"""The choice of a study's record."""

from urllib.parse import quote

import dash_mantine_components as dmc
from dash import set_props

from reservoirs.dashboard.components import Component, go_to
from reservoirs.dashboard.context import workspace
from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.runs.saved import SavedStudy

_KEPT_WITH_STUDY = "study:"


def record_select(key: str) -> Component:
    return dmc.Select(
        id="record",
        label="Record",
        data=_options(key),
        value=key,
        allowDeselect=False,
        size="xs",
        inputWrapperOrder=["label", "input", "error", "description"],
    )


def record_address(key: str) -> str:
    return f"/reservoirs/{quote(key, safe='')}"


def study_address(kind: str, key: str) -> str:
    return f"/{kind}?record={quote(key, safe='')}"


def show_new_record(key: str, path: str) -> None:
    """Open a record that has just arrived, or choose it in the form, as suits the page."""
    if path.startswith("/reservoirs"):
        go_to(record_address(key))
    else:
        set_props("record", {"data": _options(key), "value": key})


def usable_key(*keys: str | None) -> str:
    """The first of these whose record can be read, else the default."""
    for key in filter(None, keys):
        try:
            record_for(key)
        except InputError:
            continue
        return key
    return workspace().library.default_key()


def record_for(key: str) -> Record:
    if key.startswith(_KEPT_WITH_STUDY):
        record = workspace().store.load(key.removeprefix(_KEPT_WITH_STUDY)).study.record
        if record is not None:
            return record
    return workspace().library.get(key)


def key_for(saved: SavedStudy) -> str:
    """A study's record if it is at hand and unchanged, else the slice saved with the study."""
    used = saved.study.record
    try:
        whole = workspace().library.get(saved.record_key)
        if used and whole.between(used.first, used.last).frame.equals(used.frame):
            return saved.record_key
    except InputError:
        pass
    return _KEPT_WITH_STUDY + saved.id


def _options(key: str) -> list[dict[str, str]]:
    labels = workspace().library.labels()
    if key.startswith(_KEPT_WITH_STUDY):
        labels = {key: f"{record_for(key).name}, as saved with this study"} | labels
    return [{"value": value, "label": label} for value, label in labels.items()]
