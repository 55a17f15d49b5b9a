"""What differs between studies of one kind, as the rows of a table."""

from collections.abc import Sequence
from typing import Any

from reservoirs.comparison.nested_differences import document_differences, row_differences
from reservoirs.comparison.setting_text import idle_settings, setting_row, table_outline
from reservoirs.models.reservoir.origins import is_same_value
from reservoirs.plots.units import Units
from reservoirs.studies.common.running.input_types import label_of
from reservoirs.studies.common.running.named_inputs import digest, named_inputs_of
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.settings.building import value_at
from reservoirs.studies.common.settings.differences import differing_settings
from reservoirs.studies.common.settings.fields import Setting

_MOST_ROWS_IN_FULL = 2
_WITH_ONE_UNIT = ("number", "integer", "list")

Row = tuple[str, ...]  # what differs, and then its text in each study


def differences(studies: Sequence[SavedStudy], units: Units) -> list[Row]:
    return _records(studies) + _named_inputs(studies) + _settings(studies, units) or _problems(
        studies
    )


def _records(studies: Sequence[SavedStudy]) -> list[Row]:
    records = [record for saved in studies if (record := saved.study.record)]
    if len(records) < len(studies):
        return []
    if len({record.name for record in records}) > 1:
        return [("Record", *(record.name for record in records))]
    # Records of one name differ only if they disagree on days that both hold.
    first, same = records[0].frame, []
    for record in records:
        days = first.index.intersection(record.frame.index)
        same.append(days.empty or first.loc[days].equals(record.frame.loc[days]))
    cells = ("As in study 1" if each else "Other values" for each in same)
    return [] if all(same) else [("The record's values", *cells)]


def _named_inputs(studies: Sequence[SavedStudy]) -> list[Row]:
    """Inputs that have one name and differ. Where the names differ, the settings say so."""
    every = [
        {(e.input_type, e.name): e.value for e in named_inputs_of(saved.study).chosen}
        for saved in studies
    ]
    rows = []
    for key in dict.fromkeys(key for inputs in every for key in inputs):
        digests = [digest(inputs[key]) if key in inputs else "" for inputs in every]
        if len(set(digests) - {""}) > 1:
            cells = (f"As in study {digests.index(d) + 1}" if d else "Not used" for d in digests)
            rows.append((f"The {label_of(key[0])} {key[1]}", *cells))
    return rows


def _settings(studies: Sequence[SavedStudy], units: Units) -> list[Row]:
    every = [saved.study.used_settings.model_dump() for saved in studies]
    idle = set.intersection(*map(idle_settings, studies))
    rows = []
    for setting in differing_settings([saved.study.used_settings for saved in studies]):
        values = [value_at(each, setting.path) for each in every]
        is_reordered = setting.kind == "choices" and len(set(map(frozenset, values))) == 1
        if is_reordered or setting.path.partition(".")[0] in idle:
            continue
        if setting.kind in ("rows", "document"):
            within = row_differences if setting.kind == "rows" else document_differences
            rows += within(setting, values, units)
            continue
        cells = [setting_row(setting, value, units) for value in values]
        texts = [
            _table_text(setting.holding(value), values[: place + 1], units) or cell.text
            for place, (value, cell) in enumerate(zip(values, cells, strict=True))
        ]
        title = setting.title
        if setting.path.startswith("options."):
            title = f"{cells[0].group}: {title}"
        unit = max(cell.unit for cell in cells) if setting.kind in _WITH_ONE_UNIT else ""
        rows.append((f"{title} ({unit})" if unit else title, *texts))
    return rows


def _table_text(setting: Setting, so_far: Sequence[Any], units: Units) -> str:
    """The last study's table in a line, which tells it from the earlier studies' tables."""
    *earlier, rows = so_far
    if setting.kind != "table" or not rows:
        return ""
    if len(rows) <= _MOST_ROWS_IN_FULL and len({value for _, value in rows}) > 1:
        whole = setting_row(setting, rows, units)
        return f"{whole.text} ({whole.unit})"
    outline = table_outline(setting, rows, units)
    for number, other in enumerate(earlier, start=1):
        if len(rows) > 1 and is_same_value(other, rows):
            return f"As in study {number}"
    for number, other in enumerate(earlier, start=1):
        is_table = other and not isinstance(other, str)
        if len(rows) > 1 and is_table and table_outline(setting, other, units) == outline:
            changed = sum(not is_same_value(*pair) for pair in zip(rows, other, strict=True))
            return f"{outline}, {changed:,} of them unlike study {number}"
    return outline


def _problems(studies: Sequence[SavedStudy]) -> list[Row]:
    """What differs where no setting does, such as a model's file."""
    identities = [s.study.problem_identity(next(iter(s.study.cases))) for s in studies]
    rows = []
    for aspect in identities[0]:
        each = [identity.get(aspect) for identity in identities]
        if any(value != each[0] for value in each):
            rows.append((aspect.capitalize(), *(f"As in study {each.index(v) + 1}" for v in each)))
    return rows
