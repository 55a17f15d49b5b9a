"""The parameters that describe a reservoir and its power plant."""

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    FiniteFloat,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    ValidationError,
    field_validator,
    model_serializer,
    model_validator,
)
from pydantic.config import JsonDict

from reservoirs.amounts import Amount, Part, Text
from reservoirs.models.water.calendar import YearTable, in_calendar_order
from reservoirs.models.water.tables import (
    MAX_FLOW_CFS,
    MAX_STORAGE_AF,
    MAX_TABLE_ROWS,
    FlowTable,
    LevelTable,
)
from reservoirs.records import Record

_LOSS_ROWS: TypeAdapter[YearTable] = TypeAdapter(
    Annotated[YearTable, Field(min_length=1, max_length=MAX_TABLE_ROWS)]
)
_LOSS_WORDS: JsonDict = {"record": "From the record's water balance", "none": "None"}
SUPPLY_PARAMETERS = (
    "demand_by_season", "demand_from", "safe_release_cfs", "flood_drawdown", "losses", "year_starts"
)  # fmt: skip
# The curves that a record may hold as series too, and the switch between the two.
SERIES_SWITCHES = {"demand_by_season": "demand_from", "fallback_rule_curve": "flood_curve_from"}
SERIES_ROLES = {"demand_by_season": "demand", "fallback_rule_curve": "top_of_conservation"}
CURVE_SLACK = 1.001  # a flood curve is often the full pool, rounded another way
_Source = Literal["auto", "record", "plant"]
_SOURCE_WORDS: JsonDict = {
    "auto": "Automatic",
    "record": "The record's series",
    "plant": "The reservoir's own curve",
}
TURBINE_PARAMETERS = (
    "capacity_mw", "rated_head_ft", "turbine_max_cfs", "efficiency", "tailwater",
    "ramp_cfs_per_day", "power_pool_af",
)  # fmt: skip
FLOOD_PARAMETERS = ("spillway", "crest_ft")  # which only the routing of a flood reads
# The page proposes these itself, since commands and scripts keep their released defaults.
PAGE_PARAMETERS = ("flood_drawdown", "year_starts")
WHOLE_PLANT_PARAMETERS = ("capacity_mw", "turbine_max_cfs", "tailwater")

_Capacity = Annotated[float, Field(ge=0.001, le=50_000)]
_TurbineFlow = Annotated[float, Field(ge=0.1, le=MAX_FLOW_CFS)]
_Level = Annotated[float, Field(ge=-2_000, le=30_000)]
_Spillway = tuple[tuple[_Level, Annotated[float, Field(ge=0, le=MAX_FLOW_CFS)]], ...]


def setting(
    title: str, description: str, unit: str | None = None, if_empty: str = "", **options: Any
) -> Any:
    """A field with the wording that forms and help pages show.

    `if_empty` says what an empty field means, and lets a required one be left to be proposed.
    """
    extra: JsonDict = {"unit": unit} if unit else {}
    if if_empty:
        extra |= {"empty_means": if_empty, "may_be_empty": options.get("default") != ()}
    return Field(title=title, description=description, json_schema_extra=extra or None, **options)


class Origin(BaseModel):
    """Where one of a plant's parameters comes from.

    A "recorded" curve is the record's own series, of which the plant holds only a summary.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    status: Literal["published", "fitted", "assumed", "proposed", "recorded", "entered"] = "entered"
    source: str = Field("", max_length=400)
    # Of the value when its file was written, so that a later edit is noticed.
    checksum: int | None = Field(None, exclude=True)
    # Those that the source quotes, so that it can be shown in other units.
    amounts: tuple[tuple[FiniteFloat, Literal["cfs", "af", "ft"]], ...] = Field((), max_length=9)

    @property
    def text(self) -> Text:
        """The source, with its amounts."""
        parts: list[Part] = []
        rest = self.source
        for value, unit in self.amounts:
            amount = Amount(value, unit)
            if str(amount) not in rest:  # a level may be written without its decimal
                amount = Amount(value, unit, ",.0f")
            before, found, after = rest.partition(str(amount))
            if found:
                parts, rest = [*parts, before, amount], after
        return Text(*parts, rest)

    def __eq__(self, other: object) -> bool:
        """By what it says, since a file may leave out the amounts."""
        return isinstance(other, Origin) and self._words == other._words

    def __hash__(self) -> int:
        return hash(self._words)

    @property
    def _words(self) -> tuple[str, str]:
        return self.status, self.source

    @model_validator(mode="before")
    @classmethod
    def _keep_amounts(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(source := given.get("source"), Text):
            amounts = [(part.value, part.unit) for part in source.parts if isinstance(part, Amount)]
            return given | {"amounts": amounts}
        return given

    @model_serializer(mode="wrap")
    def _without_empty_amounts(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in write(self).items() if value or key != "amounts"}


TYPED = Origin(status="entered", source="Typed in")  # in a form or with --set, and not in a file


class ReservoirDescription(BaseModel):
    """What is known of a plant. A record proposes the rest."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    # In the order of forms and reports.
    shown_fields: ClassVar[tuple[str, ...]] = (
        "name", "demand_by_season", "demand_from", "least_release_by_season", "full_pool_af",
        "dead_pool_af", "fallback_rule_curve", "flood_curve_from", "safe_release_cfs",
        "flood_drawdown", "losses", "outlet_capacity", "rating", "year_starts", *TURBINE_PARAMETERS,
        *FLOOD_PARAMETERS,
    )  # fmt: skip

    name: str = setting("Plant name", "What results call the plant.", min_length=1, max_length=80)
    capacity_mw: _Capacity | None = setting(
        "Capacity", "The most power the generators can give.", "MW", "No turbines", default=None
    )
    rated_head_ft: float | None = setting(
        "Rated head", "The fall from lake to river at mean storage. It sets an empty tailwater.",
        "ft", "Not given", default=None, ge=1, le=7_000,
    )  # fmt: skip
    turbine_max_cfs: _TurbineFlow | None = setting(
        "Greatest turbine flow", "Any release above this spills.", "cfs", "Proposed", default=None
    )
    efficiency: float = setting(
        "Efficiency", "The share of the water's power that becomes electricity.",
        default=0.85, gt=0, le=1,
    )  # fmt: skip
    dead_pool_af: float = setting(
        "Dead pool", "Storage never falls below this.", "af", default=0.0, ge=0, le=MAX_STORAGE_AF
    )
    full_pool_af: float | None = setting(
        "Full pool", "The most the lake holds.", "af", "Proposed: the highest storage",
        default=None, gt=0, le=MAX_STORAGE_AF,
    )  # fmt: skip
    power_pool_af: float | None = setting(
        "Power pool", "The turbines stop while storage is below this.", "af", "The dead pool",
        default=None, ge=0, le=MAX_STORAGE_AF,
    )  # fmt: skip
    ramp_cfs_per_day: float | None = setting(
        "Ramp limit", "The most that turbine flow may change from one day to the next.",
        "cfs a day", "No limit", default=None, gt=0, le=MAX_FLOW_CFS,
    )  # fmt: skip
    least_release_by_season: YearTable = setting(
        "Least release by season", "Rows of first day (MM-DD) and the least release from then on.",
        "cfs", "None", default=(), max_length=MAX_TABLE_ROWS,
    )  # fmt: skip
    rating: LevelTable = setting(
        "Rating", "Rows of storage and lake level. If empty, it is fitted to the record's "
        "levels, where it has them.",
        "af, ft", "Proposed", default=(), max_length=MAX_TABLE_ROWS,
    )  # fmt: skip
    tailwater: LevelTable = setting(
        "Tailwater", "The river's level below the dam: one level, or rows of release and level.",
        "cfs, ft", "Proposed", default=(), max_length=MAX_TABLE_ROWS,
    )  # fmt: skip
    outlet_capacity: FlowTable = setting(
        "Outlet capacity", "Rows of storage and the most that can be released at it.", "af, cfs",
        "No limit", default=(), max_length=MAX_TABLE_ROWS,
    )  # fmt: skip
    fallback_rule_curve: YearTable = setting(
        "Flood curve", "Rows of day (MM-DD) and top of conservation.",
        "af", "The record's, else the full pool", default=(), max_length=MAX_TABLE_ROWS,
    )  # fmt: skip
    flood_curve_from: _Source = Field(
        "auto",
        title="Flood curve from",
        description="Automatic takes a curve that you type, else the record's top of conservation.",
        json_schema_extra={"choices": _SOURCE_WORDS},
    )
    demand_by_season: YearTable = setting(
        "Demand by season", "Rows of first day (MM-DD) and the demand from then on.", "cfs",
        "The record's, else its seasonal median release", default=(), max_length=MAX_TABLE_ROWS,
    )  # fmt: skip
    demand_from: _Source = Field(
        "auto",
        title="Demand from",
        description="Automatic takes a curve that you type, else the record's demand.",
        json_schema_extra={"choices": _SOURCE_WORDS},
    )
    safe_release_cfs: float | None = setting(
        "Safe release", "What the channel below carries without damage.", "cfs", "No limit",
        default=None, gt=0, le=MAX_FLOW_CFS,
    )  # fmt: skip
    flood_drawdown: float = setting(
        "Flood drawdown", "The share of the water above the flood curve that is released each day.",
        default=0.2, gt=0, le=1,
    )  # fmt: skip
    losses: Literal["record", "none"] | YearTable = Field(
        "record",
        title="Losses",
        description='"record" takes each month\'s mean from the water balance. Or give "none", or '
        "rows of first day (MM-DD) and depth, which need a rating.",
        json_schema_extra={"unit": "inches a day", "choices": _LOSS_WORDS, "empty_means": "record"},
    )
    year_starts: int = setting(
        "Water year starts", "Its first month, from 1 to 12. October is 10.",
        default=10, ge=1, le=12,
    )  # fmt: skip
    spillway: _Spillway = setting(
        "Spillway", "Rows of lake level and the outflow that no gate holds back.", "ft, cfs",
        "Not given", default=(), max_length=MAX_TABLE_ROWS,
    )  # fmt: skip
    crest_ft: _Level | None = setting(
        "Crest of the dam", "The level at which the lake overtops the dam.", "ft", "Not given",
        default=None,
    )  # fmt: skip
    origins: dict[str, Origin] = Field({}, json_schema_extra={"hidden": True})

    def origin(self, parameter: str) -> Origin:
        """Where a parameter comes from. One with no mark was entered."""
        return self.origins.get(parameter, Origin())

    @classmethod
    def title(cls, parameter: str) -> str:
        """A parameter's name within a sentence."""
        return str(cls.model_fields[parameter].title).lower()

    def is_proposed(self, parameter: str) -> bool:
        return self.origin(parameter).status == "proposed"

    def given(self, parameter: str) -> Any:
        """A parameter's value, or None if it was only taken from a record."""
        is_taken = self.origin(parameter).status in ("proposed", "recorded")
        return None if is_taken else getattr(self, parameter)

    def is_typed(self, parameter: str) -> bool:
        return self.origin(parameter) == TYPED and getattr(self, parameter) not in (None, ())

    def is_default(self, parameter: str) -> bool:
        return getattr(self, parameter) == ReservoirDescription.model_fields[parameter].default

    def is_entered(self, parameter: str) -> bool:
        """Whether a user typed it, or a file gives it a value other than its default."""
        is_set = not self.is_default(parameter) and self.origin(parameter).status == "entered"
        return is_set or self.is_typed(parameter)

    def status(self, parameter: str) -> str:
        """Its origin's status, or "default" if nobody gave it."""
        is_given = parameter in self.origins or not self.is_default(parameter)
        return self.origin(parameter).status if is_given else "default"

    def without(self, parameters: set[str]) -> "ReservoirDescription":
        """The description with these parameters open, as if they had never been given."""
        origins = {name: origin for name, origin in self.origins.items() if name not in parameters}
        return ReservoirDescription.model_validate(
            self.model_dump(exclude=parameters) | {"origins": origins}
        )

    def overrides_record(self, curve: str) -> bool:
        """Whether one of `SERIES_SWITCHES` is used even where a record has its series."""
        source = getattr(self, SERIES_SWITCHES[curve])
        return source == "plant" or (source == "auto" and self.is_typed(curve))

    def follows_record(self, record: Record, curve: str) -> bool:
        """Whether this record's series is used in place of one of `SERIES_SWITCHES`."""
        return record.has(SERIES_ROLES[curve]) and not self.overrides_record(curve)

    @property
    def has_turbines(self) -> bool:
        return bool(self.capacity_mw or self.turbine_max_cfs)

    @property
    def is_whole(self) -> bool:
        """Whether it has the parameters that a Plant requires."""
        return all(getattr(self, parameter) for parameter in WHOLE_PLANT_PARAMETERS)

    def __hash__(self) -> int:
        return hash((self.name, self.capacity_mw, self.rating))

    @field_validator("origins")
    @classmethod
    def _check_parameters(cls, origins: dict[str, Origin]) -> dict[str, Origin]:
        if unknown := [parameter for parameter in origins if parameter not in PARAMETERS]:
            raise ValueError(f"{unknown[0][:40]} is not one of a plant's parameters")
        return origins

    @field_validator("tailwater", mode="before")
    @classmethod
    def _level_to_table(cls, given: Any) -> Any:
        if given is None:
            return ()
        return ((0, given),) if isinstance(given, int | float) else given

    @field_validator("losses", mode="before")
    @classmethod
    def _check_losses(cls, given: object) -> object:
        """One message, where the union would give one for each of its forms."""
        if isinstance(given, str) and given in _LOSS_WORDS:
            return given
        try:
            return _LOSS_ROWS.validate_python(given)
        except ValidationError:
            raise ValueError(
                'give "record", "none", or rows of a day and a depth of zero or more'
            ) from None

    @field_validator("rating", "tailwater", "outlet_capacity")
    @classmethod
    def _check_rising(cls, table: FlowTable) -> FlowTable:
        for row, (before, after) in enumerate(pairwise(table), start=2):
            if after[0] <= before[0]:
                raise ValueError(f"the first column must rise, and at row {row} it does not")
            if after[1] < before[1]:
                raise ValueError(f"the second column must not fall, and at row {row} it does")
        return table

    @field_validator("spillway")
    @classmethod
    def _check_spillway(cls, table: FlowTable) -> FlowTable:
        if len(table) == 1:
            raise ValueError("give two rows or more, from the level at which it begins to flow")
        for row, (before, after) in enumerate(pairwise(table), start=2):
            if after[0] <= before[0]:
                raise ValueError(f"the levels must rise, and at row {row} they do not")
            if after[1] < before[1]:
                raise ValueError(
                    f"the outflow must not fall as the level rises, and at row {row} it does"
                )
        return table

    @model_serializer(mode="wrap", when_used="json")
    def _without_absent_spillway(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So that a version without these parameters still reads the files of a lake with none."""
        absent = [name for name in FLOOD_PARAMETERS if self.is_default(name)]
        return {name: value for name, value in write(self).items() if name not in absent}

    @field_validator("least_release_by_season", "fallback_rule_curve", "demand_by_season", "losses")
    @classmethod
    def _check_calendar_order(cls, table: YearTable | str) -> YearTable | str:
        return table if isinstance(table, str) else in_calendar_order(table)

    @model_validator(mode="after")
    def _check_levels_and_pools(self) -> Self:
        if self.rating and self.tailwater and self.rating[-1][1] <= self.tailwater[0][1]:
            raise ValueError("the lake never stands above the tailwater; give both above one datum")
        if self.full_pool_af is not None and self.full_pool_af <= self.dead_pool_af:
            raise ValueError("the dead pool must be smaller than the full pool")
        return self


class Plant(ReservoirDescription):
    """A power plant and its reservoir. Tables interpolate linearly and hold their end values."""

    shown_fields = tuple(
        name
        for name in ReservoirDescription.model_fields
        if name not in (*SUPPLY_PARAMETERS, *FLOOD_PARAMETERS)
    )

    full_pool_af: float | None = setting(
        "Full pool", "The most the lake holds; the limit when no rule curve applies.", "af",
        "No limit", default=None, gt=0, le=MAX_STORAGE_AF,
    )  # fmt: skip
    fallback_rule_curve: YearTable = setting(
        "Flood curve", "Rows of day (MM-DD) and top of conservation.",
        "af", "None", default=(), max_length=MAX_TABLE_ROWS,
    )  # fmt: skip
    capacity_mw: _Capacity = setting(
        "Capacity", "The most power the generators can give.", "MW", "Proposed"
    )
    turbine_max_cfs: _TurbineFlow = setting(
        "Greatest turbine flow", "Any release above this spills.", "cfs", "Proposed"
    )
    tailwater: LevelTable = setting(
        "Tailwater", "The river's level below the dam: one level, or rows of release and level.",
        "cfs, ft", "Proposed", min_length=1, max_length=MAX_TABLE_ROWS,
    )  # fmt: skip

    __hash__ = ReservoirDescription.__hash__


PARAMETERS = tuple(
    name
    for name in Plant.model_fields
    if name not in ("name", "origins", *SERIES_SWITCHES.values())
)
