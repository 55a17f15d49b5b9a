"""What a reader asks when a file is ambiguous, and the answers it takes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from reservoirs.errors import InputError
from reservoirs.records.files.headings import parse_rate_period, parse_unit
from reservoirs.records.pools import POOL_LABELS
from reservoirs.records.roles import ROLES
from reservoirs.records.units import FACTORS, unit_factor
from reservoirs.text import listed, quote

NO_COLUMN = "none"
_MAX_LISTED = 200
_KM2_PER_MI2 = 1.609344**2


class ReadOptions(BaseModel):
    """Answers for what a file does not say. Anything left out is worked out from the file."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    station: str | None = Field(
        None, title="Station", description="The station to read from a file that holds several."
    )
    series: str | None = Field(
        None, title="Series", description="What a file of dates and one column of values holds."
    )
    sheet: str | None = Field(
        None, title="Sheet", description="The sheet to read from a workbook, or all to join them."
    )
    unit_system: (
        Literal[
            "cfs-af", "cfs-taf", "af", "taf", "m3/s-mcm", "m3/s-m3", "m3/s-km3", "mcm", "ml", "each"
        ]
        | None
    ) = Field(
        None,
        title="Units of the file",
        description="The units of flows and storage where headings name none.",
    )
    midnight: Literal["starts", "ends"] | None = Field(
        None,
        title="Midnight",
        description="With several rows a day, whether 00:00 starts its day or ends the day before.",
    )
    date_column: str | None = Field(
        None, title="Date column", description="The heading of the column that holds the dates."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, title="Date order", description="The order of day, month and year in 01/02/03."
    )
    years: Literal["calendar", "ending", "starting"] | None = Field(
        None,
        title="Year column",
        description="Calendar years, or water years named for the year they end or start in.",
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
        {},
        title="Columns",
        description="For a series, the heading or number of its column, or none.",
    )
    units: dict[str, str] = Field(
        {}, title="Units", description="For a series, the unit of its values in the file."
    )
    per: dict[str, Literal["row", "hour", "day"]] = Field(
        {},
        title="Amount or rate",
        description="For a series of volumes or depths, whether each is a row's, hour's or day's.",
    )
    codes: dict[str, Literal["gap", "value"]] = Field(
        {},
        title="Missing-value codes",
        description="For a series, whether numbers such as -999 and 9999 are gaps or values.",
    )
    storage_at: Literal["start", "end"] | None = Field(
        None, title="Time of storage", description="Whether storage starts or ends its day."
    )
    time_zone: str | None = Field(
        None, title="Time zone", description="The zone whose days are cut from times in UTC."
    )
    catchment_km2: float | Literal["none"] | None = Field(
        None,
        title="Catchment area",
        description="The area that turns streamflow from a discharge into a depth, or none.",
    )
    levels: dict[str, str] = Field(
        {},
        title="Levels",
        description="For flood_curve, full_pool or dead_pool, a USACE level's name, or none.",
    )
    files: dict[str, dict[str, str]] = Field(
        {}, title="Answers by file", description="For one of several files, its own answers."
    )

    @field_validator("columns", "units", "per", "codes")
    @classmethod
    def _known_roles(cls, by_role: dict[str, str]) -> dict[str, str]:
        for role in by_role:
            if role not in ROLES:
                raise ValueError(f"the series are {', '.join(ROLES)}")
        return by_role

    @field_validator("levels")
    @classmethod
    def _known_pools(cls, by_pool: dict[str, str]) -> dict[str, str]:
        if not by_pool.keys() <= POOL_LABELS.keys():
            raise ValueError(f"levels are chosen for {', '.join(POOL_LABELS)}")
        return by_pool

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        try:
            return zone and ZoneInfo(zone).key
        except (KeyError, ValueError, OSError):
            raise ValueError("name a zone such as America/Denver, or Etc/GMT+7 for UTC-7") from None

    @field_validator("catchment_km2", mode="before")
    @classmethod
    def _area_km2(cls, area: object) -> object:
        if area is None or area == NO_COLUMN:
            return area
        found = re.fullmatch(r"(\d*\.?\d+) *(?:km[2²]|(mi[2²]|sq ?mi))?", str(area).strip())
        if not found or float(found[1]) == 0:
            raise ValueError("give an area above zero, such as 515 or 199 mi2")
        return float(found[1]) * (_KM2_PER_MI2 if found[2] else 1)

    @field_validator("series")
    @classmethod
    def _known_role(cls, role: str | None) -> str | None:
        if role is not None and role not in ROLES:
            raise ValueError(f"the series are {', '.join(ROLES)}")
        return role

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[str, str]) -> dict[str, str]:
        return {role: _unit_name(role, text) for role, text in units.items()}

    @model_validator(mode="before")
    @classmethod
    def _with_periods_of_units(cls, fields: Any) -> Any:
        """A unit such as m3/h is held as its volume, so its time must answer `per`."""
        units = fields.get("units") if isinstance(fields, dict) else None
        if not isinstance(units, dict) or not isinstance(per := fields.get("per", {}), dict):
            return fields
        periods = {role: parse_rate_period(str(text)) for role, text in units.items()}
        return fields | {"per": per | {role: time for role, time in periods.items() if time}}

    def answered(self, answers: Mapping[str, str]) -> ReadOptions:
        """These options with more answers, each under its `Question.key`.

        A key such as `lake.csv:units.storage` answers for one of several files.
        """
        options = self
        for key, value in answers.items():
            fields = options.model_dump()
            by_file = fields.pop("files")
            filename, _, own_key = key.rpartition(":")
            if filename:
                ReadOptions().answered({own_key: value})  # refuses a bad answer now
                by_file[filename] = by_file.get(filename, {}) | {own_key: value}
                options = ReadOptions(**fields, files=by_file)
                continue
            name, _, role = key.partition(".")
            if name not in fields or isinstance(fields[name], dict) != bool(role):
                keys = [f"{k}.SERIES" if isinstance(v, dict) else k for k, v in fields.items()]
                raise InputError(f"{quote(key)} is not a reading option. Use {', '.join(keys)}.")
            fields[name] = fields[name] | {role: value} if role else value
            try:
                options = ReadOptions(**fields, files=by_file)
            except ValidationError as error:
                reason = error.errors()[0]["msg"].removeprefix("Value error, ")
                reason = reason.replace("Input should be", "use")
                raise InputError(f"{key} cannot be {quote(value)}: {reason}.") from None
        return options

    def for_file(self, filename: str) -> ReadOptions:
        """The answers for all files, overruled by this file's own."""
        inner = {
            name.removeprefix(f"{filename}:"): answers
            for name, answers in self.files.items()
            if name.startswith(f"{filename}:")  # a workbook's sheets
        }
        return self.model_copy(update={"files": inner}).answered(self.files.get(filename, {}))


def _unit_name(role: str, text: str) -> str:
    """The name of a series' unit, from that name or from any spelling that a heading may use."""
    kind = ROLES[role].unit
    kinds = (kind, "cfs") if role == "streamflow" else (kind,)
    is_name = re.fullmatch(r"(?:\d{1,15}\*)?[^*/]+(?:/s|/min)?", text)
    if kind in ("cfs", "mm") or not parse_rate_period(text):
        for name in (text if is_name else "", parse_unit(text) or ""):
            if any(unit_factor(name, each) for each in kinds):
                return name
    raise ValueError(f"the units of {role} include {', '.join(FACTORS[kind])}")


@dataclass(frozen=True)
class Choice:
    """One answer to a Question: the value to give, and the label to show."""

    value: str
    label: str


@dataclass(frozen=True)
class Question:
    """Something that a file leaves open.

    Answer with `ReadOptions().answered({question.key: choice.value})`.
    """

    key: str
    prompt: str
    choices: tuple[Choice, ...]
    typed: str = ""  # what may be typed in place of a choice, if anything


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
            + (f"{question.typed}, or " if question.typed else "")
            + listed([choice.value for choice in question.choices], "or", most=_MAX_LISTED)
            + "."
            for question in questions
        ]
        super().__init__("\n".join([f"{filename} can be read in more than one way.", *lines]))


@dataclass
class ReadContext:
    """One attempt at a file: its options, and the notes and questions that each stage adds."""

    filename: str
    options: ReadOptions = field(default_factory=ReadOptions)
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    preview: list[list[str]] = field(default_factory=list)
    station: str | None = None  # if the file names it
    sheet: str = ""

    def ask(self, key: str, prompt: str, choices: Mapping[str, str], typed: str = "") -> None:
        """Hold a question, so that the user can answer several at once."""
        options = tuple(Choice(value, label) for value, label in choices.items())
        self.questions.append(Question(key, prompt, options, typed))

    def ambiguity_error(self) -> AmbiguousFile:
        return AmbiguousFile(self.filename, self.questions, self.preview)

    def raise_if_ambiguous(self) -> None:
        """Raise AmbiguousFile if any question is waiting."""
        if self.questions:
            raise self.ambiguity_error()

    def error(self, message: str) -> InputError:
        """Return an InputError that names the file."""
        return InputError(f"{self.filename}: {message}")
