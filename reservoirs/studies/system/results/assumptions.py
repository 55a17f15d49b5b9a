"""What a system study took as given: its nodes, claims, alternatives and each lake's parameters."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace

from reservoirs.amounts import Amount, Part, Text, percent
from reservoirs.models.system.description import Alternative, Demand, MinimumFlow, SystemDescription
from reservoirs.models.system.system import System
from reservoirs.plots.tables import Column, Table
from reservoirs.studies.common.presenting.plant_table import plant_table
from reservoirs.studies.common.settings.fields import settings_of
from reservoirs.studies.common.systems.flows import DEMAND
from reservoirs.studies.system.results import columns as c
from reservoirs.studies.system.results.columns import table_of
from reservoirs.text import counted, listed

_PRINTED_LAKES = 6
_LONGEST_VALUE = 60
_FULL = Column("Full pool", unit="af", meaning="The most that the lake stores.")
_DEAD = Column("Dead pool", unit="af", meaning="The storage that cannot be drawn.")
_START = Column("Starting storage", unit="af", meaning="The storage before the first day.")
_INFLOW = Column("Mean local inflow", unit="cfs", meaning="What joins the river at this node.")
_ASK = Column("Mean ask", unit="cfs", meaning="What it asks, before any stage's cut.")
_WEIGHT = Column("Weight", "g", meaning="How much its shortage counts in the shortage index.")


def assumption_tables(system: System, written: SystemDescription) -> list[Table]:
    changes = [(each.name, change_words(each)) for each in written.alternative]
    columns = Column("Alternative"), Column("Change")
    tables = [
        _nodes(system),
        _claims(system),
        Table("What each alternative changes", columns, changes),
    ]
    return [table for table in (*tables, *_lakes(system)) if table.rows]


def basis(system: System, written: SystemDescription) -> list[str]:
    """A few sentences on what the results rest on, for a memo."""
    description, lakes = system.description, system.lakes
    held = Amount(sum(lake.full_pool_af for lake in lakes.values()), "af")
    inflow = sum(float(system.flow_cfs(node.inflow).mean()) for node in description.nodes)
    asked = sum(float(system.asked_cfs(each).mean()) for each in description.demand)
    stored = Text(listed(list(lakes), most=4), " can hold ", held, ". ") if lakes else ""
    flows = Text("Inflow averages ", Amount(inflow, "cfs"), ", and demand ", Amount(asked, "cfs"))
    said: list[str] = [Text(stored, flows, ".")]
    if claims := description.claims:
        order = listed([f"{claim.name} ({claim.priority})" for claim in claims])
        said.append(f"Claims are served by priority: {order}. Equal priorities share equally.")
    if 0 < len(written.alternative) <= 4:
        told = (Text(f"“{each.name}”: ", change_words(each), ".") for each in written.alternative)
        said.append(Text.joined(" ", told))
    return [
        *said,
        "A shortage is counted against the full ask. A planned cut is one that a drought stage "
        "orders, and a failure is any shortage beyond that. The shortage index is 0 if nobody is "
        "short, and counts deep cuts most.",
        f"The results hold for these {counted(len(system.dates), 'day')} of inflow, and a worse "
        "drought can come. Travel time is not modelled.",
    ]


def change_words(alternative: Alternative) -> str:
    return Text.joined("; ", _changes(alternative)) or "nothing"


def _changes(alternative: Alternative) -> Iterator[Part]:
    for what, scale in (("demand", alternative.demand_scale), ("inflow", alternative.inflow_scale)):
        if scale != 1:
            way = "larger" if scale > 1 else "smaller"
            yield f"every {what} is {100 * abs(scale - 1):.4g}% {way}"
    for lake, raise_ft in _by_lake(alternative.raise_ft).items():
        yield Text(f"{lake} is raised by ", Amount.given(raise_ft, "ft"))
    for lake, share in _by_lake(alternative.sediment_share).items():
        yield Text(f"{lake} loses ", percent(share, ".4g"), " of its active storage to sediment")
    for key, value in alternative.set.items():
        text = json.dumps(value, ensure_ascii=False)
        yield f"{key} is {text if len(text) <= _LONGEST_VALUE else 'replaced'}"


def _by_lake(given: float | Mapping[str, float]) -> dict[str, float]:
    values = given if isinstance(given, Mapping) else {"every lake": given}
    return {name: value for name, value in values.items() if value}


def _nodes(system: System) -> Table:
    description = system.description
    nodes, none = description.nodes, [None] * len(description.junction)
    lakes = [system.lakes[row.name] for row in description.reservoir]
    return table_of(
        "The river",
        [
            (Column("Node"), [node.name for node in nodes]),
            (Column("Flows to"), [node.to or "The sea" for node in nodes]),
            (_INFLOW, [float(system.flow_cfs(node.inflow).mean()) for node in nodes]),
            (_FULL, [*(lake.full_pool_af for lake in lakes), *none]),
            (_DEAD, [*(lake.dead_pool_af for lake in lakes), *none]),
            (_START, [*(row.start_storage_af for row in description.reservoir), *none]),
        ],
    )


def _claims(system: System) -> Table:
    claims = system.description.claims
    return table_of(
        "What is claimed",
        [
            (c.CLAIM, [claim.name for claim in claims]),
            (c.PRIORITY, [claim.priority for claim in claims]),
            (_ASK, [float(system.asked_cfs(claim).mean()) for claim in claims]),
            (_WEIGHT, [claim.weight for claim in claims]),
            (Column("Where"), list(map(_where, claims))),
        ],
    )


def _where(claim: Demand | MinimumFlow) -> str:
    if isinstance(claim, MinimumFlow):
        return f"In the river below {claim.at}"
    intakes = [
        each.at
        if each.capacity_cfs is None
        else Text(each.at, " (up to ", Amount.given(each.capacity_cfs, "cfs"), ")")
        for each in claim.intakes
    ]
    text = Text("From ", Text.joined(", then ", intakes))
    if returns := claim.returns:
        return Text(text, "; ", percent(returns.share, ".4g"), f" returns to {returns.to}")
    return text


def _lakes(system: System) -> list[Table]:
    """Each lake's parameters that a system reads. Those of many lakes make one table."""
    tables = {}
    for name, lake in system.lakes.items():
        unread = {"ramp_cfs_per_day"}
        if f"{name}.{DEMAND}" not in system.series:
            unread |= {"demand_by_season", "demand_from"}
        titles = {each.title for each in settings_of(type(lake.plant)) if each.name in unread}
        table = plant_table(lake.plant)
        rows = [row for row in table.rows if row[0] not in titles and row[2]]
        tables[name] = replace(table, title=f"Parameters of {name}", rows=rows)
    if len(tables) <= _PRINTED_LAKES:
        return list(tables.values())
    columns = (Column("Reservoir"), *next(iter(tables.values())).columns)
    every = [(name, *row) for name, table in tables.items() for row in table.rows]
    return [Table("Parameters of each reservoir", columns, every, in_report=False)]
