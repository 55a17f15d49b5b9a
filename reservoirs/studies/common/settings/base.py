"""Settings that kinds of study share."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator

from algorithms.catalog import OPTIMIZERS
from reservoirs.amounts import Text
from reservoirs.errors import InputError
from reservoirs.models.water.tables import MAX_STORAGE_AF

MAX_BUDGET = 1_000_000_000
MAX_NAME_LENGTH = 200
MAX_REPEATS = 1_000
MAX_RUNS = 10_000
LABEL_SETTINGS = ("name", "project", "author")  # which change no result
SEARCH_SETTINGS = ("optimizers", "budget", "repeats", "options.")  # how their paths begin

SettingValues = dict[str, Any]  # by name or path, before a settings model has checked them


class SettingsError(InputError):
    """Bad settings. `problems` maps a field's path, or a group's, to its message."""

    def __init__(self, problems: dict[str, str]) -> None:
        self.problems = problems
        lines = (Text(path, ": ", text) if path else text for path, text in problems.items())
        super().__init__(Text.joined("\n", lines))


class UnsuitedOptimizer(SettingsError):
    """An optimizer does not suit the number of objectives; `suited` does."""

    def __init__(self, problems: dict[str, str], suited: str) -> None:
        super().__init__(problems)
        self.suited = suited


def seed_field(description: str = "It has no effect, since nothing is drawn at random.") -> Any:
    return Field(1, title="Seed", description=description, ge=0, le=2**53)


class StudySettings(BaseModel):
    """Everything a user chooses for a study, apart from its record."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    # Settings that were added since a release, with the values that act as that release did.
    former_settings: ClassVar[Mapping[str, object]] = {}
    kept_with_plant: ClassVar[tuple[str, ...]] = ()  # text settings that belong to one lake

    name: str = Field(
        "",
        title="Study name",
        description="Shown in History and on exports. Left empty, one is made up.",
        max_length=MAX_NAME_LENGTH,
    )
    project: str = Field(
        "", title="Project", description="Printed on the report.", max_length=MAX_NAME_LENGTH
    )
    author: str = Field(
        "", title="Author", description="Printed on the report.", max_length=MAX_NAME_LENGTH
    )
    seed: int = seed_field("The same seed gives the same result. Each repeat adds one to it.")

    @classmethod
    def from_saved(cls, saved_json: str) -> Self:
        """Return saved settings. One added since then takes the value that acts as before."""
        settings = cls.model_validate_json(saved_json)
        saved = settings.model_fields_set
        former = {name: value for name, value in cls.former_settings.items() if name not in saved}
        return settings.model_copy(update=former)


def budget_field(default: int) -> Any:
    return Field(
        default,
        title="Budget",
        description="Model evaluations that each run may use.",
        ge=1,
        le=MAX_BUDGET,
    )


def start_storage_field(description: str) -> Any:
    return Field(
        None,
        title="Starting storage",
        description=description,
        ge=0,
        le=MAX_STORAGE_AF,
        json_schema_extra={"unit": "af", "empty_means": "As recorded"},
    )


def optimizers_field(*default: str) -> Any:
    return Field(
        default,
        title="Optimizers",
        json_schema_extra={
            "choices": {name: m.label for name, m in OPTIMIZERS.items()},
            "families": {name: m.family for name, m in OPTIMIZERS.items()},
            "meanings": {name: m.description for name, m in OPTIMIZERS.items()},
        },
    )


def objectives_field(goals: dict[str, str]) -> Any:
    """The first of `goals`, name -> label, is the study's single objective."""
    return Field(
        (next(iter(goals)),),
        title="Objectives",
        description="Tick more than one to see how they trade off.",
        json_schema_extra={"choices": dict(goals)},
    )


def checked_objectives(names: tuple[str, ...], goals: dict[str, str]) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(names))
    if unknown := [name for name in names if name not in goals]:
        raise ValueError(f"There is no '{unknown[0]}'. Choose from {', '.join(goals)}.")
    single = next(iter(goals))
    if len(names) < 2 and names != (single,):
        raise ValueError(f"Choose {goals[single].lower()} alone, or two or more objectives.")
    return names


class SearchSettings(StudySettings):
    """Settings of a study that runs optimizers."""

    optimizers: tuple[str, ...] = optimizers_field("sc-sahel-plus", "sc-sahel")
    repeats: int = Field(
        1,
        title="Repeats",
        description="Runs of each optimizer, each with its own seed.",
        ge=1,
        le=MAX_REPEATS,
    )
    budget: int = budget_field(300_000)
    # Optimizer name -> its own settings. Each optimizer's model describes these fields.
    options: dict[str, SettingValues] = Field(default_factory=dict)

    @classmethod
    def from_saved(cls, saved_json: str) -> Self:
        settings = super().from_saved(saved_json)
        options = {
            name: {**OPTIMIZERS[name].former_settings, **settings.options.get(name, {})}
            for name in settings.optimizers
        }
        return settings.model_copy(update={"options": settings.options | options})

    @field_validator("optimizers")
    @classmethod
    def _known_and_distinct(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if not names:
            raise ValueError("Choose at least one optimizer.")
        for name in names:
            if name not in OPTIMIZERS:
                raise ValueError(f"There is no '{name}'. Choose from {', '.join(OPTIMIZERS)}.")
        return tuple(dict.fromkeys(names))
