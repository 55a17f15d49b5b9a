"""What a reader asks when a file is ambiguous, and the answers it takes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from reservoirs.errors import InputError
from reservoirs.records.record import ROLES
from reservoirs.records.units import FACTORS

NO_COLUMN = "none"


class ReadOptions(BaseModel):
    """Answers for what a file does not say. Anything left out is worked out from the file."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    date_column: str | None = Field(
        None, title="Date column", description="The heading of the column that holds the dates."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, title="Date order", description="The order of day, month and year in 01/02/03."
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, title="Decimal mark", description="The mark between whole numbers and fractions."
    )
    uneven_rows: Literal["skip", "keep"] | None = Field(
        None,
        title="Uneven rows",
        description="Skip rows that do not match the header, or line them up from the left.",
    )
    duplicates: Literal["first", "last", "gap"] | None = Field(
        None, title="Repeated dates", description="What to keep where one date has two values."
    )
    columns: dict[str, str] = Field(
        {}, title="Columns", description="For a series, the heading of its column, or none."
    )
    units: dict[str, str] = Field(
        {}, title="Units", description="For a series, the unit of its values in the file."
    )
    codes: dict[str, Literal["gap", "value"]] = Field(
        {},
        title="Missing-value codes",
        description="For a series, whether numbers such as -999 and 9999 are gaps or values.",
    )

    @field_validator("columns", "units", "codes")
    @classmethod
    def _known_roles(cls, by_role: dict[str, str]) -> dict[str, str]:
        for role in by_role:
            if role not in ROLES:
                raise ValueError(f"the series are {', '.join(ROLES)}")
        return by_role

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[str, str]) -> dict[str, str]:
        for role, unit in units.items():
            if unit not in (known := FACTORS[ROLES[role].unit]):
                raise ValueError(f"the units of {role} are {', '.join(known)}")
        return units

    def answered(self, answers: Mapping[str, str]) -> ReadOptions:
        """These options with more answers, each under its `Question.key`."""
        options = self
        for key, value in answers.items():
            fields = options.model_dump()
            name, _, role = key.partition(".")
            if name not in fields or isinstance(fields[name], dict) != bool(role):
                keys = [f"{k}.SERIES" if isinstance(v, dict) else k for k, v in fields.items()]
                raise InputError(f"{quote(key)} is not a reading option. Use {', '.join(keys)}.")
            fields[name] = fields[name] | {role: value} if role else value
            try:
                options = ReadOptions(**fields)
            except ValidationError as error:
                reason = error.errors()[0]["msg"].removeprefix("Value error, ")
                reason = reason.replace("Input should be", "use")
                raise InputError(f"{key} cannot be {quote(value)}: {reason}.") from None
        return options


@dataclass(frozen=True)
class Choice:
    value: str
    label: str


@dataclass(frozen=True)
class Question:
    """Answer with `ReadOptions().answered({question.key: choice.value})`."""

    key: str
    prompt: str
    choices: tuple[Choice, ...]


class AmbiguousFile(InputError):
    """The file can be read in more than one way. `preview` is its header and first rows."""

    def __init__(
        self, filename: str, questions: Sequence[Question], preview: Sequence[Sequence[str]]
    ) -> None:
        self.filename = filename
        self.questions = tuple(questions)
        self.preview = tuple(tuple(row) for row in preview)
        lines = [
            f"{question.prompt} Set {question.key} to "
            + listed([choice.value for choice in question.choices], "or", most=12)
            + "."
            for question in questions
        ]
        super().__init__("\n".join([f"{filename} can be read in more than one way.", *lines]))


@dataclass
class Reading:
    """One attempt at a file: its options, and the notes and questions that each stage adds."""

    filename: str
    options: ReadOptions = field(default_factory=ReadOptions)
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    preview: list[list[str]] = field(default_factory=list)

    def ask(self, key: str, prompt: str, choices: Mapping[str, str]) -> None:
        """Hold a question, so that the user can answer several at once."""
        options = tuple(Choice(value, label) for value, label in choices.items())
        self.questions.append(Question(key, prompt, options))

    def stop_if_unsure(self) -> None:
        if self.questions:
            raise AmbiguousFile(self.filename, self.questions, self.preview)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.filename}: {message}")


def quote(text: str) -> str:
    """A user's text, short and printable enough for a message."""
    shown = " ".join("".join(c if c.isprintable() else " " for c in text[:200]).split())
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], joiner: str = "and", most: int = 6) -> str:
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return f" {joiner} ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
