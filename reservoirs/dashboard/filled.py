"""A study's form as the browser holds it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from dash import ALL, State, set_props

from reservoirs.dashboard import controls
from reservoirs.dashboard.controls import field_id
from reservoirs.dashboard.record_picker import record_for
from reservoirs.figures.units import Units
from reservoirs.records import Record
from reservoirs.studies import study_kind
from reservoirs.studies.base import Study
from reservoirs.studies.building import build_settings
from reservoirs.studies.fields import Setting, optimizer_settings, settings_of
from reservoirs.studies.settings import SettingsError


def form_parts(fields: Any = State, record: Any = State) -> list[Any]:
    """What a callback asks for to make a `Filled`. Pass Input for a part that should call it."""
    return [
        State("form", "data"),
        record("record", "value"),
        State(field_id(ALL), "id"),
        fields(field_id(ALL), "value"),
    ]


@dataclass(frozen=True)
class Filled:
    kind: str
    units: Units
    record_key: str
    held: dict[str, Any]  # path -> what its control holds

    @classmethod
    def of(cls, form: dict[str, str], record_key: str, ids: list[Any], held: list[Any]) -> "Filled":
        paths = [each["path"] for each in ids]
        return cls(
            form["kind"], Units(form["units"]), record_key, dict(zip(paths, held, strict=True))
        )

    @property
    def settings(self) -> dict[str, Setting]:
        """The study's settings and the chosen optimizers', where they have a control."""
        every = settings_of(study_kind(self.kind).settings_model)
        for optimizer in self.held.get("optimizers", ()):
            every += optimizer_settings(optimizer)
        return {setting.path: setting for setting in every if setting.path in self.held}

    @property
    def record(self) -> Record | None:
        return record_for(self.record_key) if study_kind(self.kind).needs_record else None

    def value(self, path: str) -> Any:
        return controls.read(self.settings[path], self.held[path], self.units)

    def held_in(self, units: Units) -> dict[str, Any]:
        """What the controls hold, converted. Text that is no number stays as typed."""
        held = dict(self.held)
        for path, setting in self.settings.items():
            if units is not self.units:
                with suppress(ValueError):
                    value = controls.read(setting, held[path], self.units)
                    held[path] = controls.show(setting, value, units)
        return held

    def with_values(self, values: dict[str, Any]) -> "Filled":
        settings = self.settings
        shown = {path: controls.show(settings[path], v, self.units) for path, v in values.items()}
        return replace(self, held=self.held | shown)

    def fill(self, values: dict[str, Any]) -> None:
        held = self.with_values(values).held
        for path in values:
            set_props(field_id(path), {"value": held[path]})

    def study(self) -> Study[Any]:
        return study_kind(self.kind)(self.checked(), self.record)

    def checked(self) -> Any:
        """The study's settings, or a SettingsError that names every bad one."""
        kind, record = study_kind(self.kind), self.record
        given, problems = {}, {}
        for path, setting in self.settings.items():
            try:
                given[path] = controls.read(setting, self.held[path], self.units)
            except ValueError as error:
                problems[path] = str(error)
        try:
            settings = build_settings(kind, record, given)
        except SettingsError as error:
            if not problems:
                raise  # as it is, since it may name a remedy
            problems = error.problems | problems
        if problems:
            raise SettingsError(problems)
        return settings
