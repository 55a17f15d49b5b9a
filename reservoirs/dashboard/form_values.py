"""A study's form as the browser holds it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from dash import ALL, State, set_props
from pydantic import ValidationError

from reservoirs.dashboard import controls
from reservoirs.dashboard.context import page_source, workspace
from reservoirs.dashboard.controls import field_id
from reservoirs.dashboard.record_picker import is_excerpt, record_for
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.reservoir.file import plant_from_json
from reservoirs.models.reservoir.origins import mark_changes
from reservoirs.plots.units import Units
from reservoirs.records import Record
from reservoirs.runs.page_settings import page_plant
from reservoirs.runs.preparing import with_room
from reservoirs.runs.sources import PageSource
from reservoirs.studies import study_kind
from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.settings.base import SEARCH_SETTINGS, SettingsError, SettingValues
from reservoirs.studies.common.settings.building import (
    build_settings,
    in_plain_words,
    starting_plant,
)
from reservoirs.studies.common.settings.fields import Setting, optimizer_settings, settings_of
from reservoirs.studies.common.settings.lake_fields import (
    ZONES,
    at_lake_fields,
    edited_lake,
    is_lake_field,
    lake_fields,
    study_values,
    zone_rows,
)
from reservoirs.studies.common.systems.plan_file import SOURCE_STUDY, content_in


def form_parts(fields: Any = State, record: Any = State) -> list[Any]:
    """The arguments of `FormValues.of`, for a callback. Pass Input for those that call it."""
    return [
        fields("form", "data"),  # new units may change no field
        record("record", "value"),
        State(field_id(ALL), "id"),
        fields(field_id(ALL), "value"),
    ]


@dataclass(frozen=True)
class FormValues:
    """What a form's controls hold, in the units that they show."""

    kind: str
    units: Units
    record_key: str
    entries: SettingValues  # path -> what its control holds
    # The plant that the fields were filled from, as JSON, and the record that it was chosen for.
    start_plant: str = ""
    plant_record_key: str = ""
    start_zones: str = ""
    lake_source: str = ""  # where both came from, if not from the lake's description
    # The dates that a record supplied, by path, and that record's key, first day and last day.
    offered_dates: dict[str, str] = field(default_factory=dict)
    dates_record: tuple[str, ...] = ()
    saved_id: str = ""  # the study that it was filled from, if any
    query: dict[str, str] = field(default_factory=dict)  # of the address at which it was opened
    of_system: bool = False  # its kind takes rules, and these are a river system
    store_id: ClassVar[str] = "form"

    @staticmethod
    def id_of(path: Any) -> dict[str, object]:
        return field_id(path)

    @classmethod
    def of(
        cls, form: dict[str, Any], record_key: str, ids: list[Any], entries: list[Any]
    ) -> "FormValues":
        paths = [each["path"] for each in ids]
        return cls(
            form["kind"],
            Units(form["units"]),
            record_key,
            dict(zip(paths, entries, strict=True)),
            form.get("start_plant", ""),
            form.get("plant_record_key", ""),
            form.get("start_zones", ""),
            form.get("lake_source", ""),
            offered_dates=form.get("offered_dates", {}),
            dates_record=tuple(form.get("dates_record", ())),
            saved_id=form.get("saved_id", ""),
            query=form.get("query", {}),
            of_system=form.get("of_system", False),
        )

    def stored(self) -> dict[str, Any]:
        """What the page keeps beside the controls, for `of`."""
        return {
            "kind": self.kind,
            "units": self.units,
            "start_plant": self.start_plant,
            "plant_record_key": self.plant_record_key,
            "start_zones": self.start_zones,
            "lake_source": self.lake_source,
            "offered_dates": self.offered_dates,
            "dates_record": self.dates_record,
            "saved_id": self.saved_id,
            "query": self.query,
            "of_system": self.of_system,
        }

    @property
    def has_another_records_plant(self) -> bool:
        """True from when the record changes until the plant's fields have followed it."""
        return bool(self.start_plant) and self.plant_record_key != self.record_key

    @property
    def study_kind(self) -> StudyKind:
        return study_kind(self.kind, self.of_system)

    @property
    def study_class(self) -> type[Study[Any]]:
        return self.study_kind.study()

    @property
    def settings(self) -> dict[str, Setting]:
        """The study's settings and the chosen optimizers', where they have a control."""
        every = settings_of(self.study_class.settings_model) + lake_fields(self.study_class)
        for optimizer in self.entries.get("optimizers", ()):
            every += optimizer_settings(optimizer)
        return {setting.path: setting for setting in every if setting.path in self.entries}

    @property
    def record(self) -> Record | None:
        return record_for(self.record_key) if self.study_kind.roles else None

    @property
    def source(self) -> PageSource:
        """Where the inputs that its fields name are found."""
        holder = content_in(self.entries).get(SOURCE_STUDY) if self.of_system else None
        return page_source(str(holder or self.saved_id))

    @property
    def searches(self) -> bool:
        """Whether anything is searched, and so whether the search's fields are shown and read."""
        settings = self.settings.items()
        chosen = {path: self.value(path) for path, s in settings if s.kind in ("choices", "switch")}
        return self.study_kind.form().searches(chosen)

    def in_use(self, settings: Iterable[Setting]) -> list[Setting]:
        hidden = () if self.searches else SEARCH_SETTINGS
        return [setting for setting in settings if not setting.path.startswith(hidden)]

    def offering_dates(self, key: str, record: Record, values: SettingValues) -> "FormValues":
        """The form, knowing that the dates among `values` come from this record, not the user."""
        dates = (s for s in settings_of(self.study_class.settings_model) if s.kind == "date")
        offered = {
            each.path: each.format(values[each.path]) for each in dates if each.path in values
        }
        source = (key, str(record.first), str(record.last))
        return replace(self, offered_dates=offered, dates_record=source)

    def with_dates_of(self, record: Record) -> "FormValues":
        """The form with those dates that the user did not type taken from its record."""
        moved = self.offering_dates(self.record_key, record, self.study_class.suggest(record))
        if moved.dates_record == self.dates_record:
            return self
        untyped = {
            path: text
            for path, text in moved.offered_dates.items()
            if self.entries.get(path) == self.offered_dates.get(path)
        }
        return replace(moved, entries=self.entries | untyped)

    def plant_of(self, record: Record) -> ReservoirDescription:
        """The record's plant, whole or a draft, as this kind of study takes it."""
        return page_plant(workspace().plants, self.study_class, record)

    def opened(self, record: Record, plant: ReservoirDescription) -> ReservoirDescription:
        """The plant with those parameters open that the study will propose."""
        return starting_plant(self.study_class, record, plant, is_excerpt(self.record_key))

    def readable_plant(self, record: Record) -> tuple[ReservoirDescription, list[str]]:
        """The form's plant without its faulty parameters, and a sentence on each of those."""
        start = self.opened(record, plant_from_json(self.start_plant))
        parameters, faults = start.model_dump(), []
        for path, setting in self.settings.items():
            if path.startswith("plant."):
                try:
                    value = self.value(path)
                    ReservoirDescription.model_validate({"name": start.name, setting.name: value})
                    parameters[setting.name] = value
                except ValueError as error:
                    del parameters[setting.name]
                    faults.append(f"{setting.title} is not drawn. " + _cause(error))
        try:
            plant = ReservoirDescription.model_validate({"name": start.name} | parameters)
        except ValidationError as error:
            return start, ["Your changes are not drawn. " + _cause(error)]
        return mark_changes(plant, start), faults

    def value(self, path: str) -> Any:
        return controls.read(self.settings[path], self.entries[path], self.units)

    def entries_in(self, units: Units) -> SettingValues:
        """What the controls hold, converted. Text that is no number stays as typed."""
        entries = dict(self.entries)
        for path, setting in self.settings.items():
            if units is not self.units:
                entries[path] = controls.converted(setting, entries[path], self.units, units)
        return entries

    def with_values(self, values: SettingValues) -> "FormValues":
        settings = self.settings
        shown = {path: controls.show(settings[path], v, self.units) for path, v in values.items()}
        return replace(self, entries=self.entries | shown)

    def fill(self, values: SettingValues) -> None:
        entries = self.with_values(values).entries
        for path in values:
            set_props(self.id_of(path), {"value": entries[path]})

    def study(self) -> Study[Any]:
        settings = self.checked()
        try:
            return with_room(self.study_class.build(settings, self.record, self.source))
        except SettingsError as error:
            error.problems = at_lake_fields(self.study_class, error.problems)
            raise

    def read(self, paths: Iterable[str]) -> tuple[SettingValues, dict[str, str]]:
        """These fields' values, and what is wrong with those that have none."""
        values, problems, settings = {}, {}, self.settings
        for path in paths:
            try:
                values[path] = controls.read(settings[path], self.entries[path], self.units)
            except ValueError as error:
                problems[path] = str(error)
        return values, problems

    def checked(self) -> Any:
        """The study's settings, or a SettingsError that names every bad one."""
        kind, record = self.study_class, self.record
        is_followed, form = not self.has_another_records_plant, self
        # Run may be pressed before the fields have followed a change of record.
        if record and self.dates_record[:1] != (self.record_key,):
            form = self.with_dates_of(record)
        paths = [setting.path for setting in self.in_use(self.settings.values())]
        given, problems = form.read(p for p in paths if is_followed or not is_lake_field(p))
        if record and self.start_plant:
            given["plant"] = plant_from_json(self.start_plant)
            if not is_followed:
                zones = workspace().plants.settings_with(record).get(ZONES.path, "")
                given |= {"plant": self.plant_of(record), ZONES.path: zone_rows(zones)}
            lake = edited_lake(self.opened(record, given["plant"]), given, problems)
            given = study_values(kind, record, lake, given)
        try:
            settings = build_settings(kind, record, given, is_excerpt(self.record_key))
        except SettingsError as error:
            if not problems:
                raise  # as it is, since it may name a remedy
            problems = error.problems | problems
        if problems:
            raise SettingsError(problems)
        return settings


def _cause(error: ValueError) -> str:
    return in_plain_words(error.errors()[0]) if isinstance(error, ValidationError) else str(error)
