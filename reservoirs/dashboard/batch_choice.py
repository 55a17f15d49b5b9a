"""The batch that a form asks for: its lakes, its varied settings, and its members."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from math import prod
from statistics import mean
from typing import Any
from urllib.parse import unquote

from reservoirs.amounts import Text
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.form_values import FormValues
from reservoirs.dashboard.record_picker import is_excerpt
from reservoirs.dashboard.varied_values import (
    read_values,
    value_text,
    value_words,
    values_entry,
    variable_settings,
)
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.records import Record
from reservoirs.runs.batches.plan import MAX_MEMBERS, Case, check_cases
from reservoirs.runs.page_settings import PAGE_LAKE, FormLake, PageLake, page_settings
from reservoirs.studies import study_kind
from reservoirs.studies.common.settings.base import MAX_NAME_LENGTH, SettingsError
from reservoirs.studies.common.settings.fields import Setting
from reservoirs.studies.common.settings.lake_fields import at_lake_fields, is_lake_field
from reservoirs.text import counted, listed

# A batch's controls are fields of the form, so that a draft keeps them and errors reach them.
LAKES, VARY, VALUES = "batch.lakes", "batch.vary", "batch.values."
_TRIED_COMBINATIONS = 6  # before a value is taken to be bad whatever stands beside it

_Combination = list[tuple[Setting, Any]]


def asks_for_batch(form: FormValues) -> bool:
    return bool(more_lakes(form) or chosen_settings(form))


def more_lakes(form: FormValues) -> list[str]:
    """The keys of the records beside the form's own."""
    keys = dict.fromkeys(map(unquote, form.entries.get(LAKES) or ()))
    return [key for key in keys if key != form.record_key]


def chosen_settings(form: FormValues) -> list[Setting]:
    if not (paths := form.entries.get(VARY)):
        return []
    offered = {each.path: each for group in variable_settings(form).values() for each in group}
    return [offered[path] for path in paths if path in offered]


def converted_values(form: FormValues, units: Units) -> dict[str, str]:
    """Field -> its list of values in other units, where they can be read and do change."""
    entries = {}
    for setting in chosen_settings(form):
        path = VALUES + setting.path
        if any(Units.SI.factor(unit) != 1 for unit in setting.column_units) and units != form.units:
            with suppress(ValueError):
                values = read_values(setting, form.entries.get(path), form.units)
                entries[path] = values_entry(setting, values, units)
    return entries


@dataclass(frozen=True)
class BatchChoice:
    """A form, the records that it is run on, and the values of each varied setting."""

    form: FormValues
    lakes: list[str]  # beside the form's own
    varied: list[Setting]
    values: dict[str, list[Any]]  # by path, in US units

    @classmethod
    def of(cls, form: FormValues) -> "BatchChoice":
        """Raises SettingsError, by field, for values that cannot be read and for too many."""
        varied, values, problems = chosen_settings(form), {}, {}
        for setting in varied:
            path = VALUES + setting.path
            try:
                values[setting.path] = read_values(setting, form.entries.get(path), form.units)
            except ValueError as error:
                problems[path] = str(error)
        if problems:
            raise SettingsError(problems)
        choice = cls(form, more_lakes(form), varied, values)
        if choice.studies > MAX_MEMBERS:
            problem = f"That makes {choice.studies:,} studies, and a batch takes {MAX_MEMBERS:,}."
            raise SettingsError({choice._longest_list: f"{problem} Choose fewer."})
        return choice

    @property
    def studies(self) -> int:
        return (1 + len(self.lakes)) * prod(map(len, self.values.values()))

    @property
    def name(self) -> str:
        """For a batch that was given none."""
        form = self.form
        name = record.name if (record := form.record) else study_kind(form.kind).title
        if self.lakes:
            name = counted(1 + len(self.lakes), "lake")
        if self.varied:
            name += f", varying {listed([f'“{each.title}”' for each in self.varied], most=3)}"
        return name[:MAX_NAME_LENGTH]

    def checked_runs(self, runs_of_form: int) -> int:
        """The runs of the whole batch, after trying each value on the form's own lake.

        Raises SettingsError for a value that it refuses, and for too much work.
        """
        typed = self._typed(is_own_lake=True)
        runs: dict[str, list[int]] = {path: [] for path in self.values}
        own_faults: dict[str, str] = {}
        other_faults: dict[str, str] = {}
        for setting in self.varied:
            for value in self.values[setting.path]:
                try:
                    count = self._runs_with(typed, setting, value)
                except InputError as error:
                    is_own, text = self._fault(error, setting, value)
                    (own_faults if is_own else other_faults)[VALUES + setting.path] = text
                    break
                runs[setting.path] += [count] if count else []
        if faults := own_faults or other_faults:
            raise SettingsError(faults)
        try:
            own = [Case(None, _with_varied(typed, chosen)) for chosen in self._combinations()]
            check_cases(self.form.kind, own, 1 + len(self.lakes))
        except SettingsError:
            raise
        except InputError as error:
            raise SettingsError({self._longest_list: str(error)}) from None
        first = next(iter(runs.values()), [runs_of_form])[0]
        return round(self.studies * first * prod(mean(n) / n[0] for n in runs.values()))

    def cases(self) -> list[Case]:
        """The members, lake by lake. No record is read but the form's own."""
        form = self.form
        own: Record | str | None = form.record
        if own and not is_excerpt(form.record_key):
            own = form.record_key
        records = [(own, self._typed(is_own_lake=True))]
        shared = self._typed(is_own_lake=False)
        records += [(key, shared) for key in self.lakes]
        return [
            Case(record, _with_varied(typed, chosen), _as_labels(chosen))
            for record, typed in records
            for chosen in self._combinations()
        ]

    def shared_dates(self) -> list[Setting]:
        """The dates that the user chose, which every lake gets. The others follow each record."""
        form = self.form
        return [
            setting
            for path, setting in form.settings.items()
            if setting.kind == "date"
            and path not in self.values
            and form.entries[path] != form.offered_dates.get(path, "")
        ]

    @property
    def _longest_list(self) -> str:
        """The field that does most to make the batch large."""
        sizes = {VALUES + path: len(each) for path, each in self.values.items()}
        sizes[LAKES] = 1 + len(self.lakes) if self.lakes else 0
        return max(sizes, key=sizes.__getitem__)

    def _typed(self, is_own_lake: bool) -> dict[str, Any]:
        """A member's settings before any is varied, as `page_settings` takes them."""
        form = self.form
        entries = form.entries_in(Units.US)
        texts = {s.path: _text(entries[s.path]) for s in form.in_use(form.settings.values())}
        for path, setting in form.settings.items():
            if setting.kind == "document":  # its editor holds it in a notation of its own
                texts[path] = setting.format(form.value(path))
        fields = {path: texts.pop(path) for path in list(texts) if is_lake_field(path)}
        is_followed = form.dates_record[:1] == (form.record_key,)
        if not (is_own_lake and is_followed):
            for path, offered in form.offered_dates.items():
                if texts.get(path) == offered:
                    del texts[path]
        lake = None
        if is_own_lake and form.start_plant and not form.has_another_records_plant:
            is_part = is_excerpt(form.record_key)
            lake = FormLake(plant=form.start_plant, fields=fields, is_excerpt=is_part)
        return texts | ({PAGE_LAKE: PageLake(edited=lake, varied={})} if form.start_plant else {})

    def _runs_with(self, typed: dict[str, Any], setting: Setting, value: Any) -> int | None:
        """The runs of a study with this value, or None if only its settings were checked."""
        values, kind, record = self.values[setting.path], self.form.study_class, self.form.record
        # Preparing a study takes a moment. What holds for the extremes holds between them.
        ordered = [each for each in values if each is not None]
        is_between = setting.kind in ("number", "integer", "date") and value is not None
        is_between = is_between and min(ordered) < value < max(ordered)
        errors = []
        for chosen in islice(self._combinations({setting.path: [value]}), _TRIED_COMBINATIONS):
            try:
                given = _with_varied(typed, chosen)
                settings = page_settings(workspace().plants, kind, record, given)
                if is_between:
                    return None
                return len(kind.build(settings, record, self.form.source).plan())
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def _fault(self, error: InputError, setting: Setting, value: Any) -> tuple[bool, str]:
        """Whether the error is about this very setting, and its sentence."""
        problems = error.problems if isinstance(error, SettingsError) else {"": str(error)}
        problems = at_lake_fields(self.form.study_class, problems)
        cause = problems.get(setting.path) or next(iter(problems.values()))
        shown = value_words(setting, value, self.form.units)
        return setting.path in problems, Text(f"{shown} cannot be used. ", cause)

    def _combinations(self, only: dict[str, list[Any]] | None = None) -> Iterator[_Combination]:
        lists = (self.values | (only or {})).values()
        return (list(zip(self.varied, each, strict=True)) for each in product(*lists))


def start_batch(form: FormValues) -> str:
    """Check the form's batch, start it, and return its id."""
    choice, study = BatchChoice.of(form), form.study()
    choice.checked_runs(len(study.plan()))
    name = study.settings.name.strip() or choice.name
    cases, earlier = choice.cases(), form.source.earlier
    return workspace().batches.start(form.kind, cases, name, from_page=True, earlier=earlier)


def _with_varied(typed: dict[str, Any], chosen: _Combination) -> dict[str, Any]:
    texts = {setting.path: setting.format(value) for setting, value in chosen}
    if PAGE_LAKE not in typed:
        return typed | texts
    of_lake = {path: texts.pop(path) for path in list(texts) if is_lake_field(path)}
    return typed | texts | {PAGE_LAKE: typed[PAGE_LAKE] | {"varied": of_lake}}


def _as_labels(chosen: _Combination) -> dict[str, str]:
    """As `--vary` would spell them."""
    labels = {}
    for setting, value in chosen:
        text = value_text(setting, value, Units.US)
        is_number = setting.kind in ("number", "integer")
        labels[setting.path] = text.replace(",", "") if is_number else text
    return labels


def _text(entry: Any) -> str:
    return ",".join(entry) if isinstance(entry, list) else str(entry or "")
