"""What studies share that run the rules of another study."""

import hashlib
import json
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from pydantic import Field, JsonValue, model_validator

from algorithms.problem import Floats
from reservoirs.amounts import Amount
from reservoirs.models.scenarios.reading import read_rules_content, rules_from
from reservoirs.plots.assumptions import Assumption
from reservoirs.plots.tables import Column
from reservoirs.records import Record
from reservoirs.studies.common.running.prepared import PreparedStudy, StudyInputs
from reservoirs.studies.common.running.study import RunSpec, fingerprint
from reservoirs.studies.common.settings.base import SettingValues, StudySettings

DAYS_BELOW_LEAST = Column(
    "Days below least", ",d", meaning="The days on which the least release could not be kept."
)


def rules_entry(name: str, content: object) -> str:
    """Rules and their name as one text, which a form can hold and the `rules` setting takes."""
    return json.dumps({"rules": name, "rules_content": content})


class KeptRules(StudySettings):
    """Settings that keep their rules, so that the study outlives the one they came from."""

    rules: str = Field(
        "", title="Rules", description="Tuned or learnt rules, or a system's drought plan."
    )
    rules_content: dict[str, JsonValue] | None = Field(None, json_schema_extra={"hidden": True})

    @model_validator(mode="before")
    @classmethod
    def _unpack_entry(cls, values: Any) -> Any:
        if isinstance(values, dict) and values.get("rules") and not values.get("rules_content"):
            entry = json.loads(values["rules"])
            return values | {key: entry[key] for key in ("rules", "rules_content")}
        return values


class RulesSettings(KeptRules):
    first: date = Field(title="Inflow from")
    last: date = Field(title="Inflow to")
    start_storage_af: float | None = Field(
        None,
        title="Starting storage",
        description="Before the first day. If empty, the record's.",
        ge=0,
        json_schema_extra={"unit": "af"},
    )


@dataclass(frozen=True, eq=False)
class RulesStart:
    """The lake on the first morning. Each basis says in a few words where that part comes from."""

    full_af: float
    storage_af: float
    storage_basis: str
    demand_basis: str
    earlier_cfs: Floats  # the inflow of the year before, for the rules' running means
    monthly_gain_af: tuple[float, ...]  # from the record, for rules without losses of their own


@dataclass(frozen=True, eq=False)
class RulesInputs(StudyInputs):
    start: RulesStart


Settings = TypeVar("Settings", bound=RulesSettings)
Inputs = TypeVar("Inputs", bound=RulesInputs)
AnySettings = TypeVar("AnySettings", bound=KeptRules)
AnyInputs = TypeVar("AnyInputs", bound=StudyInputs)


class OneRunStudy(PreparedStudy[AnySettings, AnyInputs]):
    """A study that makes one run of what its settings keep: a lake's rules, or a river system."""

    rules_label: str
    rules_meaning: str
    full_af: float
    start_af: float
    demand_basis: str
    has_least_release: bool

    @classmethod
    def method_label(cls, method: str) -> str:
        return method

    def method_settings(self, method: str) -> SettingValues:
        text = json.dumps(self.settings.rules_content, sort_keys=True)
        return {"rules": hashlib.sha256(text.encode()).hexdigest()[:6]}

    def plan(self) -> list[RunSpec]:
        return [RunSpec(self.rules_label, self.settings.seed)]

    @abstractmethod
    def assumptions(self) -> list[Assumption]: ...


class RulesStudy(OneRunStudy[Settings, Inputs]):
    """A study of one set of rules on a record's inflow, in one run."""

    def __init__(
        self, settings: Settings, record: Record | None, inputs: Inputs | None = None
    ) -> None:
        super().__init__(settings, record, inputs)
        self.rules = rules_from(self.settings.rules_content)
        self.full_af, self.start_af = self.inputs.start.full_af, self.inputs.start.storage_af
        self.rules_label, self.demand_basis = self.rules.label, self.inputs.start.demand_basis
        self.has_least_release = bool(self.rules.least_release_by_season)
        made_for = self.rules.record_name
        self.rules_meaning = f"The saved rules that this study runs. They were made for {made_for}."

    @classmethod
    def suggest(cls, record: Record | None) -> SettingValues:
        if record is None or not record.has("inflow"):
            return {"first": date(2000, 10, 1), "last": date(2020, 9, 30)}
        known = record.frame.inflow_cfs.dropna().index
        return {"first": known[0].date(), "last": known[-1].date()}

    @classmethod
    def read_files(cls, given: SettingValues) -> SettingValues:
        source = given.get("rules")
        if source is None or given.get("rules_content"):
            return given
        is_content = isinstance(source, Mapping)
        content = source if is_content else read_rules_content(Path(source))
        label = rules_from(content).label
        name = label if is_content else f"{label}, from {Path(source).name}"
        return given | {"rules": rules_entry(name, content)}

    @property
    def synthetic(self) -> bool:
        return self.record.synthetic or self.rules.synthetic

    def problem_identity(self, case: str) -> dict[str, object]:
        return super().problem_identity(case) | {
            "period": self.period,
            "the record's values": fingerprint(self.record.frame),
            "starting storage": round(self.start_af),
        }

    def assumptions(self) -> list[Assumption]:
        start = self.inputs.start
        return [
            Assumption("Rules", self.settings.rules, f"Made for {self.rules.record_name}"),
            Assumption("Full pool", Amount(self.full_af, "af"), "Kept with the rules"),
            Assumption("Starting storage", Amount(self.start_af, "af"), start.storage_basis),
            Assumption("Demand", "By day", start.demand_basis.capitalize()),
        ]
