"""What a system's outlook shows besides: the chances of each claim, stage and lake."""

from dataclasses import replace
from typing import cast

import numpy as np
import plotly.graph_objects as go

from reservoirs.amounts import Text, percent
from reservoirs.models.scenarios.outlook_system_allocation import largest_lake
from reservoirs.plots import theme
from reservoirs.plots.panels import Panel
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.studies.outlook.figures import OutlookPresenter
from reservoirs.studies.outlook.scores import SPILL
from reservoirs.studies.outlook.system_study import SystemOutlookStudy

_CHANCES = "Chance of a shortage or a stage"
_MOST_DRAWN = 12
_ALLOCATION_COLUMNS = (
    Column("Demand"),
    Column("Priority", "d", meaning="Priority 1 is served first, and cut last."),
    Column("Allocation", ".1f", "%", "The share of its own ask that it is promised."),
    Column("Promised", None, "af", "That share of its ask over all the outlook's days."),
    Column("This week", None, "cfs", "Its mean delivery on the first seven days."),
)
_RELEASE_COLUMNS = (
    Column("Lake"),
    Column("Release", None, "cfs", "By the river and its intakes, under the allocation."),
)
_CLAIM_COLUMNS = (
    Column("Claim"),
    Column("Chance of a shortage", ".0f", "%", "The share of traces with a day short or cut."),
    Column("Mean shortage", None, "af", "What it asks and does not get, over all the traces."),
    Column("Worst shortage", None, "af", "In the trace that is worst for it."),
    Column("Least met", ".1f", "%", "The least share of its ask that any trace delivers."),
)
_STAGE_COLUMNS = (
    Column("Stage"),
    Column("Chance", ".0f", "%", "The share of traces that reach this stage or a later one."),
    Column("Mean days", ".0f", meaning="In this stage or a later one, over all the traces."),
)
_LAKE_COLUMNS = (
    Column("Lake"),
    Column("Starting storage", None, "af", "The storage before the first day."),
    Column("Median final storage", None, "af", "Half of the traces end above it."),
    Column("Lowest final storage", None, "af", "In the trace that is worst for it."),
    Column("Chance of a spill", ".0f", "%", "The share of traces in which it is ever full."),
    Column("Chance of emptying", ".0f", "%", "The share of traces that reach its dead pool."),
)


class SystemOutlookPresenter(OutlookPresenter):
    storage_name, operated_by = "Combined storage", "the drought plan"

    @property
    def released_from(self) -> str:
        system = cast(SystemOutlookStudy, self.study).system
        return largest_lake(system) if len(system.lakes) > 1 else ""

    @property
    def panels(self) -> tuple[Panel, ...]:
        *others, endings = super().panels
        caption = (
            "The share of traces in which a claim is short on any day, and in which a "
            f"stage or a later one is reached. The {_MOST_DRAWN} claims most at risk are drawn."
        )
        return *others, Panel("chances", _CHANCES, 260, caption=caption, draw=self.chances), endings

    def tiles(self) -> list[Tile]:
        meaning = "The share of traces in which any lake is ever full."
        return [
            replace(tile, detail=f"at any lake, under {self.operated_by}", meaning=meaning)
            if tile.label == SPILL.label
            else tile
            for tile in super().tiles()
        ]

    def finding(self) -> list[str]:
        *found, last = super().finding()
        if self.found and (claims := self.found["claims"]):
            name = max(claims, key=lambda name: claims[name]["chance_of_shortage"])
            if chance := claims[name]["chance_of_shortage"]:
                found.append(Text(f"{name} is most often short: ", percent(chance, ".0f"), "."))
        return [*found, last]

    def tables(self) -> list[Table]:
        if not (found := self.found):
            return []
        claims = [
            (
                name,
                100 * claim["chance_of_shortage"],
                float(np.mean(claim["shortage_af"])),
                max(claim["shortage_af"]),
                100 * min(claim["delivery"]),
            )
            for name, claim in found["claims"].items()
        ]
        stages = [
            (name, 100 * stage["chance"], float(np.mean(stage["days"])))
            for name, stage in found["stages"].items()
        ]
        lakes = [
            (
                name,
                lake["start_storage_af"],
                float(np.median(lake["final_storage_af"])),
                min(lake["final_storage_af"]),
                100 * lake["chance_of_spill"],
                100 * lake["chance_of_empty"],
            )
            for name, lake in found["reservoirs"].items()
        ]
        tables = (
            *(self._allocation_tables() if self.promise else ()),
            Table("Each claim", _CLAIM_COLUMNS, claims),
            Table("Each stage", _STAGE_COLUMNS, stages),
            Table("Each lake", _LAKE_COLUMNS, lakes),
        )
        return [table for table in tables if table.rows] + super().tables()

    def _allocation_tables(self) -> list[Table]:
        claims = cast(SystemOutlookStudy, self.study).system.description.claims
        demands = [
            (
                claim.name,
                claim.priority,
                100 * found["allocation_share"],
                found["allocation_af"],
                found["week_delivery_cfs"],
            )
            for claim in claims
            if "allocation_share" in (found := self.found["claims"][claim.name])
        ]
        lakes = [
            (name, lake["week_release_cfs"]) for name, lake in self.found["reservoirs"].items()
        ]
        return [
            Table("Each demand's allocation", _ALLOCATION_COLUMNS, demands, leads_page=True),
            Table("This week's releases", _RELEASE_COLUMNS, lakes),
        ]

    def chances(self) -> go.Figure:
        if not (found := self.found):
            return theme.empty_figure(_CHANCES, self.subtitle, "Not run yet")
        claims = {name: claim["chance_of_shortage"] for name, claim in found["claims"].items()}
        drawn = sorted(claims, key=lambda name: -claims[name])[:_MOST_DRAWN]
        groups = (
            ("Claim is short", {n: c for n, c in claims.items() if n in drawn}, theme.BLUE),
            (
                "Stage is reached",
                {f"Stage {name}": stage["chance"] for name, stage in found["stages"].items()},
                theme.VERMILION,
            ),
        )
        bars = [
            {
                "type": "bar",
                "name": name,
                "x": list(chances),
                "y": [100 * chance for chance in chances.values()],
                "marker": {"color": color},
                "texttemplate": "%{y:.0f}%",
                "textposition": "outside",
                "cliponaxis": False,
            }
            for name, chances, color in groups
            if chances
        ]
        return theme.figure(
            _CHANCES,
            self.subtitle,
            cast(list[theme.Trace], bars),
            xaxis={"type": "category"},
            yaxis=theme.axis("Traces (%)", range=[0, 110], hoverformat=".0f"),
        )
