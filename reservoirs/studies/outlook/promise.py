"""The allocation that an outlook leads with: its tiles, its sentences and its curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text, percent
from reservoirs.models.scenarios.outlook_allocation import WEEK_DAYS
from reservoirs.plots import theme
from reservoirs.plots.assumptions import Assumption
from reservoirs.plots.tables import Column, Tile
from reservoirs.studies.outlook.scores import ALLOCATION
from reservoirs.studies.outlook.study import AnyOutlookStudy, OutlookSummary
from reservoirs.text import counted

CURVE_KEY, CURVE = "promise", "Allocation against confidence"
CURVE_CAPTION = (
    "The largest share of demand that can be held to the last day, against the share of traces in "
    "which it then never runs dry and leaves the carryover."
)
LARGEST_SHARE = Column(
    "Largest allocation",
    ".1f",
    "%",
    "The largest share of demand that this trace keeps. It is empty if not even none is kept.",
)


@dataclass(frozen=True, eq=False)
class Promise:
    study: AnyOutlookStudy[Any, Any]
    largest: Floats  # the share that each trace keeps
    found: OutlookSummary
    lake: str  # whose release is given, if there are several

    @property
    def _share(self) -> Amount:
        return percent(self.found["allocation_share"], ".1f")

    @property
    def _confidence(self) -> Amount:
        return Amount(self.found["confidence_percent"], "%", "g")

    @property
    def _release(self) -> Amount:
        return Amount(self.found["week_release_cfs"], "cfs")

    def tiles(self) -> list[Tile]:
        source = "with the forecast" if self.study.forecast else "with no forecast"
        days = counted(min(WEEK_DAYS, len(self.study.dates)), "day")
        return [
            Tile(
                ALLOCATION.label,
                self._share,
                Text("of demand, at ", self._confidence, f" confidence, {source}"),
                ALLOCATION.meaning,
            ),
            Tile(
                "This week's release",
                self._release,
                f"{f'from {self.lake}, ' if self.lake else ''}over {days}, under the allocation",
                "The mean release of the first seven days under the allocation, with any flood "
                "release, in the median trace.",
            ),
        ]

    def finding(self) -> list[str]:
        end, count = self.study.end, len(self.largest)
        kept = int((self.largest >= self.found["allocation_share"]).sum())
        leaves = Text("leaves ", Amount(self.found["carryover_af"], "af"))
        return [
            Text(
                Text("At ", self._confidence, " confidence, ", self._share, " of demand can be "),
                f"promised until {end.day} {end:%b %Y}. In {kept} of {counted(count, 'trace')}, ",
                Text("that never runs dry and ", leaves)
                if self.found["carryover_af"]
                else "that never runs dry",
                Text(f". This week, it has {self.lake or 'the lake'} release ", self._release, "."),
            )
        ]

    def assumptions(self) -> list[Assumption]:
        carryover_af = self.found["carryover_af"]
        basis = "Entered" if carryover_af else "None: the allocation may use all the water"
        rows = [
            Assumption("Carryover", Amount(carryover_af, "af"), basis),
            Assumption("Confidence", self._confidence, "The share of traces that must keep it"),
        ]
        if (forecast := self.study.forecast) and (season := forecast.season):
            volumes = zip((90, 50, 10), self.study.settings.volume_af, strict=True)
            rows += [
                Assumption(f"Season's volume, {chance}% exceedance", Amount(af, "af"), "Entered")
                for chance, af in volumes
            ]
            since = f"Recorded from {season.first}, and counted in the season's volume"
            if season.first < self.study.start:
                rows.append(Assumption("Volume so far", Amount(season.observed_af, "af"), since))
        return rows

    def curve(self, subtitle: str) -> go.Figure:
        shares = 100 * np.sort(self.largest)[::-1].clip(min=0)
        confidences = theme.points(np.linspace(0, 100, len(shares) + 1))
        steps = {"color": theme.BLUE, "shape": "vh"}
        chosen: theme.Trace = {
            "type": "scatter",
            "name": "The promise",
            "x": [self.found["confidence_percent"]],
            "y": [100 * self.found["allocation_share"]],
            "mode": "markers",
            "marker": {"color": theme.VERMILION, "size": 11},
        }
        line = theme.line("Largest allocation", confidences, np.r_[shares[0], shares], steps)
        return theme.figure(
            CURVE,
            subtitle,
            [line, chosen],
            xaxis=theme.axis("Confidence (%)", range=[0, 101], hoverformat=".0f"),
            yaxis=theme.axis("Share of demand (%)", range=[0, 105], hoverformat=".1f"),
            hovermode="closest",
        )
