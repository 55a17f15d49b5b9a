"""What a system's stress test shows besides: how each claim, lake and stage fares."""

from typing import Any, cast

import plotly.graph_objects as go

from reservoirs.models.scenarios.stress import DAYS_EARLIER, VOLUME_PERCENTS
from reservoirs.plots import theme
from reservoirs.plots.panels import Panel
from reservoirs.plots.tables import Column, Table
from reservoirs.studies.stress.figures import DRIER_PERCENT, StressPresenter

_CLAIMS = "Years that fail, by claim"
_MOST_DRAWN = 8
_COLORS = (theme.BLUE, theme.VERMILION, theme.GREY)
_DASHES = ("solid", "dash", "dot")
# Title, key in the JSON, the heading of the names, and each column's key and factor.
_TABLES = (
    (
        "Each claim",
        "claims",
        "Claim",
        (
            ("failed_year_share", 100, Column("Years that fail", ".1f", "%", "By its own ask.")),
            ("shortage_af_a_year", 1, Column("Shortage a year", None, "af", "Cuts included.")),
            ("volume_reliability", 100, Column("Ask met", ".1f", "%", "Of all the years' ask.")),
        ),
    ),
    (
        "Each lake",
        "reservoirs",
        "Lake",
        (
            (
                "lowest_storage_af",
                1,
                Column("Lowest storage", None, "af", "For synthetic records, the mean of theirs."),
            ),
            ("empty_year_share", 100, Column("Years empty", ".1f", "%", "At its dead pool.")),
        ),
    ),
    (
        "Each stage",
        "stages",
        "Stage",
        (("year_share", 100, Column("Years reached", ".1f", "%", "It or a later stage.")),),
    ),
)


class SystemStressPresenter(StressPresenter):
    fails_words = "the system fails"

    @property
    def panels(self) -> tuple[Panel, ...]:
        grid, *others = super().panels
        caption = (
            "The share of water years in which a claim gets too little of its own ask, at the "
            f"recorded timing. Up to {_MOST_DRAWN} claims are drawn: those that fail most."
        )
        return grid, Panel("claims", _CLAIMS, 260, caption=caption, draw=self.claims), *others

    def tables(self) -> list[Table]:
        if not self.found["grid"]:
            return super().tables()
        cases: dict[str, Any] = {
            "As recorded": self.cell(100, 0),
            f"{100 - DRIER_PERCENT}% drier": self.cell(DRIER_PERCENT, 0),
            f"{DAYS_EARLIER[-1]} days earlier": self.cell(100, DAYS_EARLIER[-1]),
        }
        if made := self.found["synthetic"]:
            cases["Synthetic"] = made
        tables = [
            Table(
                title,
                (Column(heading), Column("Inflow"), *(column for *_, column in columns)),
                [
                    (name, label, *(found[key][name][k] * factor for k, factor, _ in columns))
                    for name in cases["As recorded"][key]
                    for label, found in cases.items()
                ],
            )
            for title, key, heading, columns in _TABLES
        ]
        return [table for table in tables if table.rows] + super().tables()

    def claims(self) -> go.Figure:
        if not self.found["grid"]:
            return theme.empty_figure(_CLAIMS, self.subtitle, "Not run yet")
        cells = [cast(Any, self.cell(percent, 0))["claims"] for percent in VOLUME_PERCENTS]
        failing = {n: [100 * cell[n]["failed_year_share"] for cell in cells] for n in cells[0]}
        worst = sorted(failing, key=lambda name: -sum(failing[name]))[:_MOST_DRAWN]
        lines = [
            theme.line(
                name,
                list(VOLUME_PERCENTS),
                failing[name],
                {"color": _COLORS[place % 3], "dash": _DASHES[place // 3]},
            )
            for place, name in enumerate(worst)
        ]
        return theme.figure(
            _CLAIMS,
            self.subtitle,
            lines,
            xaxis=theme.axis("Inflow (% of recorded)", tickvals=list(VOLUME_PERCENTS)),
            yaxis=theme.axis("Years that fail (%)", rangemode="tozero", hoverformat=".0f"),
        )
