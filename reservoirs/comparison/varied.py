"""The settings that a batch varies, under the titles and in the units that the reader knows."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from algorithms.catalog import OPTIMIZERS
from reservoirs.comparison.setting_text import setting_row
from reservoirs.plots.units import Units
from reservoirs.runs.batches.saved import SavedBatch
from reservoirs.studies import study_kind
from reservoirs.studies.common.settings.building import matching_settings
from reservoirs.studies.common.settings.fields import Setting, optimizer_settings, settings_of

_LISTS_OF_METHODS = ("methods", "optimizers", "rules")


@dataclass(frozen=True)
class VariedSetting:
    """`key` and `values` are as they were typed. A shorthand, such as `year`, has no `setting`."""

    key: str
    values: tuple[str, ...]
    setting: Setting | None
    units: Units

    @property
    def title(self) -> str:
        return self.setting.title if self.setting else self.key.replace("_", " ").capitalize()

    @property
    def chooses_methods(self) -> bool:
        own = self.setting
        return own is not None and own.kind == "choices" and own.path in _LISTS_OF_METHODS

    @property
    def is_seed(self) -> bool:
        return self.setting is not None and self.setting.path == "seed"

    @cached_property
    def worded(self) -> dict[str, str]:
        """Each value's words, as "Full pool: 1,200 hm³". Values that differ stay different."""
        texts = {value: self._text(value) for value in self.values}
        is_distinct = len(set(texts.values())) == len(texts)
        return {v: f"{self.title}: {text if is_distinct else v}" for v, text in texts.items()}

    def _text(self, value: str) -> str:
        if self.setting:
            with suppress(ValueError):
                row = setting_row(self.setting, self.setting.parse(value), self.units)
                return f"{row.text} {row.unit}".strip()
        return value


def varied_settings(batch: SavedBatch, units: Units) -> list[VariedSetting]:
    if not batch.varied:
        return []
    own = settings_of(study_kind(batch.kind).study().settings_model)
    ran = {row.values.get("optimizer") for member in batch.members for row in member.rows}
    of_optimizers = tuple(s for name in OPTIMIZERS if name in ran for s in optimizer_settings(name))
    found = []
    for key in batch.varied:
        values = dict.fromkeys(each.varied[key] for each in batch.members if key in each.varied)
        matches = matching_settings(own, key) or matching_settings(of_optimizers, key)
        found.append(VariedSetting(key, tuple(values), matches[0] if matches else None, units))
    return found
