"""The yield study's tiles and finding."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from reservoirs.amounts import Amount, Text, percent
from reservoirs.models.firm_yield.sequent_peak import Drought
from reservoirs.plots.tables import Tile
from reservoirs.studies.common.settings.periods import period_label
from reservoirs.studies.firm_yield.study import YieldStudy
from reservoirs.text import format_day

MEANINGS = {
    "Yield as operated": "The largest demand that the standard rule meets on every day.",
    "Firm yield": "The most that all active storage, with no flood space, supplies on every day.",
    "Storage needed": "The least active storage that would have supplied this yield every day.",
    "Critical drought": "The deepest drawdown, from the first day below full to the lowest.",
    "Mean inflow": "The mean of the period's daily inflow, which no lasting yield can exceed.",
}


def yield_tiles(study: YieldStudy, operated_cfs: float | None, why_unknown: str) -> list[Tile]:
    tiles: list[Tile] = []

    def add(label: str, value: float | None, unit: str, detail: str) -> None:
        result = None if value is None else Amount(value, unit)
        tiles.append(Tile(label, result, detail, MEANINGS[label]))

    if operated_cfs is not None:
        add("Yield as operated", operated_cfs, "cfs", "With its flood space, losses and outlets")
    elif study.inputs.lake:
        add("Yield as operated", None, "cfs", why_unknown)
    if study.firm_cfs is not None and study.active_af:
        detail = Text("From ", Amount(study.active_af, "af"), " of active storage")
        add("Firm yield", study.firm_cfs, "cfs", detail)
    if wanted_cfs := study.settings.yield_cfs:
        lead = "No storage gives " if study.needed_af is None else "For a yield of "
        add("Storage needed", study.needed_af, "af", Text(lead, Amount(wanted_cfs, "cfs")))
    if drought := study.drought:
        if not tiles:
            detail = Text("For half the mean inflow, ", Amount(drought.yield_cfs, "cfs"))
            add("Storage needed", drought.depth_af, "af", detail)
        add("Critical drought", drought.lowest - drought.first + 1, "days", _dates(study, drought))
    losses = "Less losses" if study.settings.count_losses else "Losses are not counted"
    add("Mean inflow", study.supply.mean_cfs, "cfs", losses)
    return tiles


def yield_finding(study: YieldStudy, summary: Mapping[str, Any]) -> list[str]:
    yields = []
    if (operated_cfs := summary.get("operated_yield_cfs")) is not None:
        failure = format_day(date.fromisoformat(summary["operated_failure"]))
        yields.append(
            Text(
                "As operated, with its flood space, losses and outlets, the lake supplies ",
                Amount(operated_cfs, "cfs"),
                f" on every day; any more would be short on {failure}.",
            )
        )
    if study.firm_cfs is not None and study.active_af:
        yields.append(
            Text(
                Text("With ", Amount(study.active_af, "af"), " of active storage, "),
                Text("the firm yield is ", Amount(study.firm_cfs, "cfs"), ", "),
                Text(percent(study.firm_cfs / study.supply.mean_cfs), " of the mean inflow."),
            )
        )
    if wanted_cfs := study.settings.yield_cfs:
        needs = "more water than the river brings"
        if study.needed_af is not None:
            needs = Text(Amount(study.needed_af, "af"), " of active storage")
        yields.append(Text("A yield of ", Amount(wanted_cfs, "cfs"), " needs ", needs, "."))
    found = [Text.joined(" ", yields)] if yields else []  # yield and storage are one point
    if drought := study.drought:
        found.append(
            Text(
                Text("At ", Amount(drought.yield_cfs, "cfs"), ", the critical drought draws "),
                Amount(drought.depth_af, "af"),
                f" from the lake, from {_dates(study, drought)}.",
            )
        )
    return [*found, study.inputs.loss_basis]


def _dates(study: YieldStudy, drought: Drought) -> str:
    first, lowest = study.day(drought.first), study.day(drought.lowest)
    if drought.lowest < len(study.years):
        return period_label(first, lowest)
    return (
        f"{first.day} {first:%b %Y} to the period's end, and from its start to "
        f"{lowest.day} {lowest:%b %Y}"
    )
