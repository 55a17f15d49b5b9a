"""The tables that set a forecast rule beside its references.

`ways` maps a way of running the lake to its scores.
"""

from collections.abc import Mapping
from typing import Any

from reservoirs.models.firo.simulation import CURVE, LATE, LOW, PERFECT, POOL, RULE
from reservoirs.plots.tables import Column, Table
from reservoirs.studies.firo.scores import ADDED, GAIN
from reservoirs.studies.firo.scoring import WHOLE

LABELS = {
    CURVE: "Flood curve",
    RULE: "Forecast rule",
    LOW: "Forecast 25% low",
    LATE: "Forecast a day late",
    POOL: "Pool, no forecast",
    PERFECT: "Perfect forecast",
}
MEANINGS = {
    CURVE: "The lake is held to its flood curve, with no forecast.",
    RULE: "The lake stands up to the forecast pool, and releases ahead of forecast storms.",
    LOW: "The same rule, with every member of every forecast 25% too low.",
    LATE: "The same rule, with each forecast read a day late, so that storms come a day early.",
    POOL: "The lake is held to the forecast pool, with no forecast.",
    PERFECT: "The same rule, with the inflow that came as its forecast.",
}
FINAL = "The mean storage after the seasons' last days."
RISK = Column(
    "Risk", ".3f", meaning="The share of members that may take the lake above the forecast pool."
)
LEAD = Column("Days ahead", "d", meaning="The lead of the forecast, today included.")

Ways = Mapping[str, Mapping[str, Any]]


def comparison_table(ways: Ways) -> Table:
    columns = [
        Column("Operation"),
        Column("Final storage", unit="af", meaning=FINAL),
        Column("Gain", unit="af", meaning=GAIN),
        Column("Gain, kept back", unit="af", meaning="The gain in the seasons kept for the test."),
        Column("Added excess", unit="af", meaning=ADDED),
    ]
    rows = [
        (
            LABELS[way],
            scores[WHOLE]["mean_final_storage_af"],
            scores[WHOLE]["gain_af"],
            scores["test"] and scores["test"]["gain_af"],
            scores["added_excess_af"],
        )
        for way, scores in ways.items()
    ]
    kept = [n for n in range(len(columns)) if not rows or rows[0][n] is not None]
    return Table(
        "Water and flood risk",
        tuple(columns[n] for n in kept),
        [tuple(row[n] for n in kept) for row in rows],
        leads_page=True,
    )


def flood_table(ways: Ways) -> Table:
    size = Column("Size", "g", meaning="The multiple of the flood and its forecasts.")
    rows = [
        (floods[0]["name"], floods[0]["scale"], *(each["excess_af"] for each in floods))
        for floods in zip(*(scores["floods"] for scores in ways.values()), strict=True)
    ]
    columns = (Column("Design flood"), size, *_way_columns(ways))
    return Table("Excess above the safe release", columns, rows)


def season_table(ways: Ways, seasons: list[Mapping[str, Any]]) -> Table:
    shown = {way: scores for way, scores in ways.items() if way not in (LOW, LATE)}
    columns = (
        Column("Water year", "d", meaning="It is named for the year in which it ends."),
        Column("Kept back"),
        Column("Last day"),
        Column(
            "No forecast", ",d", meaning="The days that followed the flood curve for lack of one."
        ),
        *_way_columns(shown),
    )
    rows = [
        (
            each["year"],
            "Yes" if each["period"] == "test" else "No",
            each["last"],
            each["days_without_forecast"],
            *(scores["final_storage_af"][place] for scores in shown.values()),
        )
        for place, each in enumerate(seasons)
    ]
    return Table("Storage at each season's end", columns, rows)


def _way_columns(ways: Ways) -> list[Column]:
    return [Column(LABELS[way], unit="af", meaning=MEANINGS[way]) for way in ways]
