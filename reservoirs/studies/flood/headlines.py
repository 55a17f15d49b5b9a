"""A routing's headline numbers, and its finding in words."""

from reservoirs.amounts import Amount, Text
from reservoirs.models.floods.scores import MOST_SCALE, FloodScores
from reservoirs.plots.tables import Tile
from reservoirs.studies.flood.hydrograph import duration
from reservoirs.studies.flood.inputs import CAUTION
from reservoirs.studies.flood.scores import MEANINGS
from reservoirs.studies.flood.study import FloodStudy, FloodSummary

_LABELS = ("Peak level", "Freeboard", "Peak outflow", "Largest safe flood", "Largest flood passed")
_NO_SPILLWAY = "Needs the spillway's table"
_Headline = tuple[Amount | str | None, str]


def flood_tiles(study: FloodStudy, summary: FloodSummary | None, why_not: str) -> list[Tile]:
    """The first scale's peaks, and the largest multiples."""
    headlines = _headlines(study, summary) if summary else [(None, why_not)] * len(_LABELS)
    return [
        Tile(label, result, detail, MEANINGS[label])
        for label, (result, detail) in zip(_LABELS, headlines, strict=True)
    ]


def flood_finding(study: FloodStudy, summary: FloodSummary) -> list[str]:
    flood = summary["floods"][0]
    name = "The flood" if flood["scale"] == 1 else f"The flood times {flood['scale']:g}"
    level: str = "above the full pool, to a level that only a spillway table can give"
    if flood["peak_level_ft"] is not None:
        level = Text("to ", Amount(flood["peak_level_ft"], "ft"))
    if (freeboard_ft := flood["freeboard_ft"]) is not None:
        side = "under" if freeboard_ft >= 0 else "over"
        level += Text(", ", Amount(abs(freeboard_ft), "ft"), f" {side} the crest")
    flows = Text(
        Text("Its inflow peaks at ", Amount(flood["peak_inflow_cfs"], "cfs")),
        Text(", and the outflow at ", Amount(flood["peak_outflow_cfs"], "cfs")),
    )
    if scale := summary["largest_scale_within_crest"]:
        flows += Text("; the dam passes ", _multiple(scale), " times the hydrograph")
    return [Text(name, " takes the lake ", level, "."), flows + ".", CAUTION]


def _headlines(study: FloodStudy, summary: FloodSummary) -> list[_Headline]:
    plant, flood = study.inputs.plant, summary["floods"][0]
    scaled = "" if flood["scale"] == 1 else f"At {flood['scale']:g} times. "
    level: _Headline = None, scaled + "Above the full pool. " + _NO_SPILLWAY
    if flood["peak_level_ft"] is not None:
        start = Amount(summary["start_level_ft"], "ft")
        level = Amount(flood["peak_level_ft"], "ft"), Text(scaled, "From ", start, " at the start")
    freeboard: _Headline = None, "Needs the dam's crest"
    passed = freeboard
    if plant.crest_ft is not None:
        crest = Text("the crest at ", Amount(plant.crest_ft, "ft"))
        freeboard = passed = None, _NO_SPILLWAY
        if (freeboard_ft := flood["freeboard_ft"]) is not None:
            side = "Under " if freeboard_ft >= 0 else "Overtops "
            freeboard = Amount(freeboard_ft, "ft"), side + crest
        if (scale := summary["largest_scale_within_crest"]) is not None:
            passed = _largest(scale, crest)
    safe: _Headline = None, "Needs the safe release"
    if (scale := summary["largest_scale_within_safe_release"]) is not None:
        safe = _largest(scale, Text(Amount(plant.safe_release_cfs or 0, "cfs")))
    return [level, freeboard, _outflow(flood), safe, passed]


def _outflow(flood: FloodScores) -> _Headline:
    inflow = Text("the inflow's ", Amount(flood["peak_inflow_cfs"], "cfs"))
    detail = "Against " + inflow
    if hours := flood["delay_hours"]:
        detail = f"{duration(abs(hours) * 3600)} {'after' if hours > 0 else 'before'} " + inflow
    if finer := flood["finer"]:
        detail = Text("Oscillates; finer steps give ", Amount(finer["peak_outflow_cfs"], "cfs"))
    return Amount(flood["peak_outflow_cfs"], "cfs"), detail


def _multiple(scale: float, unit: str = "") -> Amount:
    return Amount(scale, unit, ",.2f" if scale >= 0.1 else ".2g")


def _largest(scale: float, limit: Text) -> _Headline:
    if not scale:
        return "None", Text("The starting level already exceeds ", limit)
    lead = "At least, within " if scale >= MOST_SCALE else "The hydrograph, within "
    return _multiple(scale, "times"), lead + limit
