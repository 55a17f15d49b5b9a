"""The tables in which a system is edited, and their columns."""

from dataclasses import dataclass, replace
from functools import cache

from reservoirs.dashboard.editors.system.cells import Column
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.system import description as rows
from reservoirs.studies.common.settings.fields import settings_of


@dataclass(frozen=True)
class Table:
    title: str
    noun: str
    most_rows: int
    columns: tuple[Column, ...]


def _name(model: type[rows.Junction | rows.Claim | rows.Stage | rows.Alternative]) -> Column:
    return Column("name", "Name", "name", model, width_px=116)


def _chosen(name: str, title: str, offers: str, hint: str = "", help: str = "") -> Column:
    return Column(name, title, "text", hint=hint, help=help, offers=offers, width_px=112)


def _pool(name: str, title: str, hint: str) -> Column:
    help = "Left empty, it is the plant's."
    return Column(name, title, "number", ReservoirDescription, "af", hint, help, width_px=84)


_FLOW_HELP = "A number, a column's name, or days and flows such as 04-01, 900; 10-01, 300."
_CURVE_HELP = "A storage, or days and storages such as 01-01, 400000; 06-01, 700000."
_TO = _chosen("to", "Flows to", "nodes", "The sea")
_RECORD = _chosen("record", "Record", "records", "None", "It brings its inflow and its plant.")
_INFLOW = Column(
    "inflow", "Local inflow", "flow", rows.Junction, "cfs", "None", _FLOW_HELP, "flows", 136
)
_FLOW = Column("flow_cfs", "Flow", "flow", rows.Claim, "cfs", "", _FLOW_HELP, "flows", 190)
_PRIORITY = Column(
    "priority", "Priority", "number", rows.Claim, help="1 is served first.", width_px=52
)
_WEIGHT = Column(
    "weight", "Weight", "number", rows.Claim, "", "1", "In the shortage index.", width_px=52
)
_CAPACITY = Column("capacity_cfs", "Intake capacity", "number", rows.Intake, "cfs", "No limit")
_RAISE = Column("raise_ft", "Raise", "number", rows.Alternative, "ft", "0", "Of every dam.")
_SEDIMENT = Column(
    "sediment_share",
    "Sediment share",
    "number",
    rows.Alternative,
    hint="0",
    help="The share of every lake's active storage that is lost, from 0 to 1.",
)
SHARE = Column("share", "Share", "number", rows.Returns, hint="1")

TABLES = {
    "reservoir": Table(
        "Reservoirs",
        "reservoir",
        rows.MAX_NODES,
        (
            _name(rows.Lake),
            _RECORD,
            _chosen("plant", "Plant", "plants", "None", "Its pools, curves, limits and turbines."),
            _TO,
            _INFLOW,
            _pool("full_pool_af", "Full pool", "The plant's"),
            _pool("dead_pool_af", "Dead pool", "The plant's"),
            Column(
                "start_storage_af",
                "Starting storage",
                "number",
                rows.Lake,
                "af",
                "Automatic",
                width_px=84,
            ),
        ),
    ),
    "zone": Table(
        "Storage zones",
        "zone",
        rows.MAX_NODES * rows.MAX_ZONES,
        (
            _chosen("owner", "Reservoir", "lakes"),
            Column("top_af", "Top", "number", rows.StorageZone, "af", width_px=100),
            _PRIORITY,
        ),
    ),
    "junction": Table(
        "Junctions", "junction", rows.MAX_NODES, (_name(rows.Junction), _TO, _INFLOW, _RECORD)
    ),
    "demand": Table(
        "Demands",
        "demand",
        rows.MAX_CLAIMS,
        (
            _name(rows.Demand),
            _FLOW,
            _chosen("at", "Draws from", "nodes", help="Its first intake."),
            _CAPACITY,
            _PRIORITY,
            _chosen("returns_to", "Returns to", "nodes", "Nowhere"),
            replace(
                SHARE,
                name="returns_share",
                field="share",
                title="Share returned",
                hint="None",
                help="Of each day's delivery, from 0 to 1. It arrives on the next day.",
            ),
            _WEIGHT,
        ),
    ),
    "intake": Table(
        "Further intakes",
        "intake",
        rows.MAX_CLAIMS * rows.MAX_INTAKES,
        (_chosen("owner", "Demand", "demands"), _chosen("at", "Draws from", "nodes"), _CAPACITY),
    ),
    "minimum_flow": Table(
        "Minimum flows",
        "minimum flow",
        rows.MAX_CLAIMS,
        (_name(rows.MinimumFlow), _FLOW, _chosen("at", "Below", "nodes"), _PRIORITY, _WEIGHT),
    ),
    "stage": Table(
        "Drought stages",
        "stage",
        rows.MAX_STAGES,
        (
            _name(rows.Stage),
            Column("below_af", "Begins below", "curve", rows.Stage, "af", "", _CURVE_HELP, "", 300),
            Column(
                "lifted_above_af",
                "Lifted above",
                "curve",
                rows.Stage,
                "af",
                "The same",
                _CURVE_HELP,
                width_px=160,
            ),
            Column(
                "reservoirs",
                "Storage counted",
                "names",
                hint="All reservoirs",
                help="The reservoirs' names, with commas between.",
                width_px=150,
            ),
        ),
    ),
    "alternative": Table(
        "Alternatives",
        "alternative",
        rows.MAX_ALTERNATIVES,
        (
            replace(_name(rows.Alternative), width_px=200),
            Column("demand_scale", "Demand times", "number", rows.Alternative, hint="1"),
            Column("inflow_scale", "Inflow times", "number", rows.Alternative, hint="1"),
            _RAISE,
            _SEDIMENT,
        ),
    ),
    "change": Table(
        "Changes at one place",
        "change",
        rows.MAX_NODES * rows.MAX_ALTERNATIVES,
        (
            replace(_chosen("owner", "Alternative", "alternatives"), width_px=200),
            _chosen("place", "Place", "places"),
            replace(_chosen("key", "What changes", "keys"), width_px=220),
            Column("value", "New value", "json", width_px=120),
        ),
    ),
}
BY_LAKE = (_RAISE.name, _SEDIMENT.name)  # an alternative's keys that may hold a number for each


@cache
def changeable() -> dict[str, Column]:
    """The keys that an alternative is offered to change at one place, each as its value's cell."""
    own = [_RAISE, _SEDIMENT, _FLOW, _PRIORITY, _INFLOW, *TABLES["stage"].columns[1:3]]
    own.append(TABLES["reservoir"].columns[-1])
    of_plant = (
        Column(each.name, each.title, "number", ReservoirDescription, each.unit)
        for each in settings_of(ReservoirDescription)
        if each.kind == "number"
    )
    return {each.name: replace(each, hint="", offers="") for each in (*own, *of_plant)}
