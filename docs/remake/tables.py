"""Fills the manual's settings tables from the settings models."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from pydantic import BaseModel

from docs.remake import DOCS
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.studies import KINDS
from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.common.settings.base import LABEL_SETTINGS
from reservoirs.studies.common.settings.fields import Setting, settings_of

PLANT = "plant"
_OPENING = "<!-- settings:"
_BLOCK = re.compile(
    rf"^({_OPENING} (\S+) -->)\n(?:(?!{_OPENING}).*\n)*?(<!-- end -->)$", re.MULTILINE
)
_MOST_CHOICES = 16  # longer lists have a page of their own
_REQUIRED = object()


def filled(text: str) -> str:
    """The page with the current table in each of its settings blocks."""
    result, count = _BLOCK.subn(lambda m: f"{m[1]}\n\n{table(m[2])}\n\n{m[3]}", text)
    if count != len(re.findall(f"^{_OPENING}", text, re.MULTILINE)):
        raise ValueError("A settings block is misspelt, or has no <!-- end --> line.")
    return result


@cache
def table(name: str) -> str:
    """The Markdown table of a kind's settings, or of a plant's."""
    if name != PLANT and name not in KINDS:
        raise ValueError(f"'{name}' has no settings. Choose from {', '.join([*KINDS, PLANT])}.")
    rows = _plant_rows() if name == PLANT else _kind_rows(KINDS[name])
    lines = (f"| {' | '.join(cell.replace('|', '&#124;') for cell in row)} |" for row in rows)
    return "\n".join(["| Key | Meaning | Unit | Default |", "|---|---|---|---|", *lines])


def _plant_rows() -> Iterator[list[str]]:
    for setting in settings_of(ReservoirDescription):
        yield _row(setting, _default_of(ReservoirDescription, setting.path), {})


def _kind_rows(kind: StudyKind) -> Iterator[list[str]]:
    own, of_system = _rows_by_key(kind), _rows_by_key(kind.for_systems) if kind.for_systems else {}
    for key, row in (own | {k: v for k, v in of_system.items() if k not in own}).items():
        if of_system and (key in own) != (key in of_system):
            row[1] += " For one lake only." if key in own else " For a system only."
        yield row
    if PLANT in kind.study().settings_model.model_fields:
        yield ["`plant.*`", "**Reservoir.** [Plants](plants.md) lists its keys.", "", ""]


def _rows_by_key(kind: StudyKind) -> dict[str, list[str]]:
    model, on_page = kind.study().settings_model, kind.form().defaults
    return {
        setting.path: _row(setting, _default_of(model, setting.path), on_page)
        for setting in settings_of(model)
        if setting.path not in LABEL_SETTINGS and not setting.path.startswith(f"{PLANT}.")
    }


def _row(setting: Setting, default: Any, on_page: Mapping[str, Any]) -> list[str]:
    shown = _worded(setting, default)
    if on_page.get(setting.path, default) != default:
        shown += f"; on the page, {_worded(setting, on_page[setting.path])}"
    return [f"`{setting.path}`", _meaning(setting), setting.unit, shown]


def _meaning(setting: Setting) -> str:
    parts = [f"**{setting.title}.**", setting.help]
    if setting.kind == "date" and not setting.help:
        parts.append("A date, as year-month-day.")
    if 0 < len(setting.choices) <= _MOST_CHOICES:
        how_many = "Any" if setting.kind == "choices" else "One"
        rows = ", or rows" if setting.kind == "table_or_choice" else ""
        parts.append(f"{how_many} of {', '.join(f'`{each}`' for each in setting.choices)}{rows}.")
    elif setting.path == "optimizers":
        parts.append("Any of those that [Optimizers](optimizers.md) lists.")
    if setting.kind == "rows":
        parts.append(f"Each row has {', '.join(f'`{c.name}`' for c in setting.columns)}.")
    return " ".join(filter(None, parts))


def _default_of(model: type[BaseModel], path: str) -> Any:
    name, _, rest = path.partition(".")
    field = model.model_fields[name]
    if rest:
        return _default_of(field.annotation, rest)
    return _REQUIRED if field.is_required() else field.get_default(call_default_factory=True)


def _worded(setting: Setting, value: Any) -> str:
    if value is _REQUIRED:
        return "From the record" if setting.kind == "date" else "Required"
    if setting.kind == "document":
        return value.name
    if value in (None, "", ()):
        # In a text or a list, the form's hint is an example of what to type.
        is_example = setting.kind in ("text", "list")
        return setting.empty_means if setting.empty_means and not is_example else "Empty"
    text = setting.format(value).replace("\n", "; ")
    return text if setting.kind in ("integer", "number") else f"`{text}`"


def main() -> None:
    for path in sorted(DOCS.glob("*.md")):
        text = path.read_text("utf-8")
        if (current := filled(text)) != text:
            path.write_text(current, "utf-8", newline="\n")
            print(f"Filled {path.name}")


if __name__ == "__main__":
    main()
