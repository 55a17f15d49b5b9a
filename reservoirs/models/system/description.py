"""A river system as its file or its editor describes it."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    model_validator,
)

from reservoirs.models.system.values import Curve, Flow, as_curve, as_flow, as_name, as_number
from reservoirs.models.water.tables import MAX_FLOW_CFS, MAX_STORAGE_AF

MAX_NODES, MAX_CLAIMS, MAX_STAGES, MAX_ALTERNATIVES = 500, 500, 10, 20
MAX_ZONES, MAX_INTAKES = 20, 50
MAX_PRIORITY = 1_000_000


def _distinct_from_empty(name: str) -> str:
    if not name:
        raise ValueError("give a name")
    return name


Name = Annotated[str, BeforeValidator(as_name), AfterValidator(_distinct_from_empty)]
_Link = Annotated[str | None, BeforeValidator(lambda given: as_name(given or "") or None)]
_Reference = Annotated[str | None, BeforeValidator(lambda given: given or None)]
_Number = Annotated[float, BeforeValidator(as_number)]
_Volume = Annotated[_Number, Field(ge=0, le=MAX_STORAGE_AF)]
_Share = Annotated[_Number, Field(ge=0, le=1)]
_Priority = Annotated[int, BeforeValidator(as_number), Field(ge=1, le=MAX_PRIORITY)]
_Flow = Annotated[Flow, BeforeValidator(as_flow)]
_Curve = Annotated[Curve, BeforeValidator(as_curve)]


class _Row(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class StorageZone(_Row):
    """The storage from the zone below, or the dead pool, up to `top_af`."""

    top_af: _Volume
    priority: _Priority


class Junction(_Row):
    """A place on the river. Without `to` it flows to the sea.

    Its local inflow is `inflow`, else its record's. A flow is a number, a seasonal table, a column
    of the system's `series`, or `NODE.column` of a node's record.
    """

    name: Name
    to: _Link = None
    inflow: _Flow | None = None
    record: _Reference = None


class Lake(Junction):
    """A reservoir. Its other keys are a plant file's, and override those of `plant`."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False)

    plant: _Reference = None
    start_storage_af: _Volume | None = None
    zones: tuple[StorageZone, ...] = Field((), max_length=MAX_ZONES)

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class Intake(_Row):
    at: Name
    capacity_cfs: Annotated[_Number, Field(ge=0, le=MAX_FLOW_CFS)] | None = None


class Returns(_Row):
    """The share of a day's delivery that reaches a node on the next day."""

    to: Name
    share: _Share


class Claim(_Row):
    """What asks for a flow. Priority 1 is served first."""

    name: Name
    priority: _Priority
    flow_cfs: _Flow
    weight: Annotated[_Number, Field(ge=0, le=1e9)] = 1.0  # in the shortage index


class Demand(Claim):
    intakes: tuple[Intake, ...] = Field((), max_length=MAX_INTAKES)  # in order of preference
    returns: Returns | None = None


class MinimumFlow(Claim):
    """A flow that must leave a node by the river, and stays in it."""

    at: Name


class Stage(_Row):
    """Cuts that apply from when the reservoirs' storage falls below a curve until it recovers."""

    name: Name
    below_af: _Curve
    reservoirs: tuple[Name, ...] = ()  # none means all
    shares: dict[Name, _Share] = {}
    lifted_above_af: _Curve | None = None


class Alternative(_Row):
    """A change to run beside the base. A raise or sediment is one number for all, or by lake."""

    name: Name
    demand_scale: Annotated[_Number, Field(ge=0, le=100)] = 1.0
    inflow_scale: Annotated[_Number, Field(ge=0, le=100)] = 1.0
    raise_ft: (
        Annotated[_Number, Field(ge=0, le=1000)]
        | dict[Name, Annotated[_Number, Field(ge=0, le=1000)]]
    ) = 0.0
    sediment_share: (
        Annotated[_Number, Field(ge=0, lt=1)] | dict[Name, Annotated[_Number, Field(ge=0, lt=1)]]
    ) = 0.0
    set: dict[str, JsonValue] = {}  # "NAME.key" -> its value

    def raises(self, lake: str) -> bool:
        return bool(self.raise_ft.get(lake) if isinstance(self.raise_ft, dict) else self.raise_ft)


class SystemDescription(_Row):
    """The fields are the file's tables. `checks.check_description` judges how they fit together."""

    name: Name = "River system"
    series: _Reference = None
    reservoir: tuple[Lake, ...] = ()
    junction: tuple[Junction, ...] = ()
    demand: tuple[Demand, ...] = ()
    minimum_flow: tuple[MinimumFlow, ...] = ()
    stage: tuple[Stage, ...] = ()
    alternative: tuple[Alternative, ...] = ()

    @property
    def nodes(self) -> tuple[Junction, ...]:
        return (*self.reservoir, *self.junction)

    @property
    def claims(self) -> tuple[Demand | MinimumFlow, ...]:
        """The demands and minimum flows, in the order in which they are served."""
        both: list[Demand | MinimumFlow] = [*self.demand, *self.minimum_flow]
        return tuple(sorted(both, key=lambda claim: (claim.priority, claim.name)))

    def downstream_of(self, name: str) -> list[str]:
        """The nodes that this one's water passes, in order. It stops where a loop closes."""
        links, passed = {node.name: node.to for node in self.nodes}, dict[str, None]()
        while (to := links.get(name)) and to not in passed:
            passed[name := to] = None
        return list(passed)

    @model_validator(mode="before")
    @classmethod
    def _check_size(cls, given: Any) -> Any:
        """Before any row is read, so that a huge file is refused at once."""
        limits = (
            (("reservoir", "junction"), MAX_NODES, "reservoirs and junctions"),
            (("demand", "minimum_flow"), MAX_CLAIMS, "demands and minimum flows"),
            (("stage",), MAX_STAGES, "stages"),
            (("alternative",), MAX_ALTERNATIVES, "alternatives"),
        )
        for tables, most, words in limits if isinstance(given, dict) else ():
            rows = (given.get(table) for table in tables)
            if (count := sum(len(each) for each in rows if isinstance(each, list | tuple))) > most:
                raise ValueError(f"it has {count:,} {words}, and may have {most:,}. Merge some")
        return given

    def with_stages(self, stages: tuple[Stage, ...]) -> Self:
        return self.model_copy(update={"stage": stages})
