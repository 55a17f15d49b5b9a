"""The settings that a form can vary, and the lists of values that are typed for them."""

from typing import Any

from reservoirs.dashboard import controls
from reservoirs.dashboard.form_values import FormValues
from reservoirs.plots.units import Units
from reservoirs.studies import study_kind
from reservoirs.studies.common.settings.base import LABEL_SETTINGS
from reservoirs.studies.common.settings.fields import Setting, optimizer_settings, settings_of
from reservoirs.studies.common.settings.lake_fields import is_lake_setting, is_read, lake_fields
from reservoirs.studies.common.settings.list_text import number_pieces
from reservoirs.text import quote

MAX_VALUES = 50  # of one setting
_WORDED_DIGITS = 5  # of a converted value, so that one typed in SI shows as it was typed


def variable_settings(form: FormValues) -> dict[str, list[Setting]]:
    """Heading -> the settings under it. Methods and repeats are compared within each study."""
    study = form.study_class
    fixed = {*LABEL_SETTINGS, "repeats", "plant.name"}
    if study_kind(form.kind).takes_rules:
        fixed.add("rules")
    groups = {
        "Study": [
            s for s in settings_of(study.settings_model) if not is_lake_setting(study, s.path)
        ],
        "Reservoir": [s for s in lake_fields(study) if is_read(study, s.path)],
    }
    groups["Study"].sort(key=lambda setting: setting.path == "seed")  # water comes first
    for name in form.entries.get("optimizers", ()):
        groups[study.method_label(name)] = list(optimizer_settings(name))
    usable = {
        heading: [
            s
            for s in form.in_use(group)
            if (s.kind not in ("choices", "rows", "document") or s.names_columns)
            and s.path not in fixed
        ]
        for heading, group in groups.items()
    }
    return {heading: group for heading, group in usable.items() if group}


def is_ticked(setting: Setting) -> bool:
    return setting.kind in ("choice", "switch")


def is_by_line(setting: Setting) -> bool:
    """Whether one value may hold commas and spaces, so that each takes a line."""
    kinds = ("text", "table", "table_or_choice", "list")
    return setting.kind in kinds or setting.names_columns


def read_values(setting: Setting, entry: Any, units: Units) -> list[Any]:
    """The values that a control holds, in US units. Raises ValueError with the remedy."""
    values: list[Any] = []
    pieces = _pieces(setting, entry)
    if not pieces:
        raise ValueError(f"{'Choose' if is_ticked(setting) else 'Enter'} the values to try.")
    if len(pieces) > MAX_VALUES:
        raise ValueError(f"That is {len(pieces):,} values. Give at most {MAX_VALUES}.")
    for piece in pieces:
        try:
            value = _read(setting, piece, units)
        except ValueError as error:
            raise ValueError(f"{quote(piece)} cannot be read. {error}") from None
        if value in values:
            raise ValueError(f"{quote(piece)} is there twice. Give each value once.")
        values.append(value)
    return values


def values_entry(setting: Setting, values: list[Any], units: Units) -> str:
    """What a control for typing holds, for these values."""
    return ("\n" if is_by_line(setting) else ", ").join(
        value_text(setting, value, units) for value in values
    )


def value_text(
    setting: Setting, value: Any, units: Units, digits: int = controls.SHOWN_DIGITS
) -> str:
    """One value on one line, as it could be typed."""
    if value is None:
        return "none" if setting.empty_means.lower().startswith("no") else "auto"
    if setting.names_columns:
        return setting.format(value) or "none"
    text: str = controls.show(setting, value, units, digits)
    is_constant = setting.holding(value).kind == "table" and len(value) == 1
    if is_constant and value[0][0] in ("01-01", 0):
        return text.rpartition(" ")[2]
    return text.replace("\n", "; ")


def value_words(setting: Setting, value: Any, units: Units) -> str:
    """One value as a sentence or a table shows it."""
    if value is None:
        return setting.empty_means or "None"
    if setting.kind == "choices":
        return ", ".join(setting.choices.get(each, each) for each in value) or "None"
    text = value_text(setting, value, units, _WORDED_DIGITS)
    return text.capitalize() if setting.kind == "switch" else setting.choices.get(text, text)


def _read(setting: Setting, piece: str, units: Units) -> Any:
    return setting.parse(piece) if setting.names_columns else controls.read(setting, piece, units)


def _pieces(setting: Setting, entry: Any) -> list[str]:
    if isinstance(entry, list):
        return entry
    text = str(entry or "").strip()
    if is_by_line(setting):
        return [line.strip() for line in text.split("\n") if line.strip()]
    return number_pieces(text)
