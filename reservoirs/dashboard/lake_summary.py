"""A few lines on the lake in force, and on whether it is the lake as described."""

from calendar import month_name
from collections.abc import Iterator
from contextlib import suppress

import dash_mantine_components as dmc
from dash import html

from reservoirs.amounts import Amount, Text
from reservoirs.dashboard.components import Component, icon
from reservoirs.dashboard.form_values import FormValues
from reservoirs.dashboard.lake_values import JUST_SAVED, LakePageValues, is_outdated, lake_changes
from reservoirs.models.floods.demo import SYNTHETIC
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.plots.units import Units
from reservoirs.studies.common.running.lake import SimulatedLake
from reservoirs.studies.common.settings.lake_fields import ZONES, StudyClass, is_lake_field, is_read
from reservoirs.text import listed

_MOST_LINES = 3
_Line = tuple[str, str, str]  # its heading, its value, and what in it is proposed


def summary_lines(form: FormValues, lake: SimulatedLake) -> Component:
    """The lines that matter most to a study. The lake's own page has room for all."""
    rows, units = [], form.units
    most = None if isinstance(form, LakePageValues) else _MOST_LINES
    for heading, value, proposed in list(_lines(form.study_class, lake, units))[:most]:
        mark = html.Span(f" ({proposed})", className="proposed") if proposed else None
        rows += [html.Dt(heading), html.Dd([units.worded(value), mark])]
    return html.P(lake.remark, className="hint") if lake.remark else html.Dl(rows)


def lake_status(form: FormValues, problems: dict[str, str]) -> Component:
    """Which of the lake's fields are wrong, else how it differs from its description."""
    if wrong := [path for path in problems if is_lake_field(path)]:
        titles = [f"“{form.settings[path].title}”" for path in wrong if path in form.settings]
        text = f"Correct {listed(titles, most=3)}." if titles else problems[wrong[0]]
        return html.P([icon("warning"), text], className="lake-status wrong")
    if changes := [setting.title.lower() for setting in lake_changes(form)]:
        lead = "For this study only"
        if isinstance(form, LakePageValues):
            lead = "Not saved, so no study uses it yet"
        elif is_outdated(form):
            lead = "As saved with this study. The lake's description has changed since"
        return html.P(f"{lead}: {listed(changes, most=3)}.", className="lake-status changed")
    if form.lake_source == JUST_SAVED:
        return html.P(
            "Saved. Every study of this lake starts from it.", className="lake-status saved"
        )
    return None


def zones_choice(form: FormValues) -> str:
    """The path of the form's choice that has the Zones rule among its boxes, if there is one."""
    boxes = (s for s in form.settings.values() if s.kind == "choices")
    return next((setting.path for setting in boxes if ZONES.path in setting.choices), "")


def zones_offer(form: FormValues, place: str) -> Component:
    """A button that ticks the Zones rule, where there are zones and nothing uses them."""
    with suppress(ValueError):  # the field says what is wrong
        path = zones_choice(form)
        if path and ZONES.path not in form.entries[path] and form.value(ZONES.path):
            button = dmc.Button(
                "Tick the Zones rule",
                id={"type": "tick-zones", "place": place},
                variant="light",
                size="compact-xs",
                className="accent",
            )
            return html.P(["Zones are unused.", button], className="lake-status changed")
    return None


def _lines(study: StudyClass, lake: SimulatedLake, units: Units) -> Iterator[_Line]:
    plant = lake.plant
    yield _pools(plant, units)
    is_given = plant.spillway or plant.crest_ft is not None
    if is_read(study, "plant.spillway") and (is_given or not is_read(study, "plant.losses")):
        yield from _dam(plant, units)
    if lake.mean_demand_cfs is not None:
        status = plant.status("demand_by_season")
        mean = Text("mean ", Amount(lake.mean_demand_cfs, "cfs"))
        if status == "proposed":
            yield "Demand", mean, "proposed: the median release"
        else:
            yield "Demand", Text(mean, ", as ", status), ""
    if is_read(study, "plant.capacity_mw"):
        yield _turbines(plant)
        if not is_read(study, "plant.demand_by_season"):
            return  # a schedule's own rules may replace the other limits
    flows_cfs = [cfs for _, cfs in plant.least_release_by_season]
    least = _span(min(flows_cfs), max(flows_cfs), "cfs", units) if flows_cfs else "none"
    yield "Least release", least, ""
    if is_read(study, "plant.fallback_rule_curve"):
        yield _flood_curve(plant, units)
    month = month_name[plant.year_starts]
    yield "Water year", f"from {month}", "proposed" if plant.is_proposed("year_starts") else ""


def _pools(plant: ReservoirDescription, units: Units) -> _Line:
    if plant.full_pool_af is None:
        dead = Text("dead ", Amount(plant.dead_pool_af, "af"), ", full not given")
        return "Pools", dead if plant.dead_pool_af else "not given", ""
    mark = _proposed(plant, {"dead_pool_af": "dead pool", "full_pool_af": "full pool"})
    return "Pools", _span(plant.dead_pool_af, plant.full_pool_af, "af", units), mark


def _dam(plant: ReservoirDescription, units: Units) -> Iterator[_Line]:
    spillway = crest = "not given"
    if plant.spillway:
        spillway = _span(plant.spillway[0][0], plant.spillway[-1][0], "ft", units)
    if plant.crest_ft is not None:
        crest = units.amount(plant.crest_ft, "ft")
    yield "Spillway", spillway, "synthetic" if plant.origin("spillway") == SYNTHETIC else ""
    yield "Crest", crest, "synthetic" if plant.origin("crest_ft") == SYNTHETIC else ""


def _turbines(plant: ReservoirDescription) -> _Line:
    sizes = ((plant.capacity_mw, "MW"), (plant.turbine_max_cfs, "cfs"))
    amounts = Text.joined(", ", (Amount(size, unit) for size, unit in sizes if size))
    mark = _proposed(plant, {"capacity_mw": "capacity", "turbine_max_cfs": "flow"})
    return "Turbines", amounts or "none given", mark


def _proposed(plant: ReservoirDescription, pair: dict[str, str]) -> str:
    """Which of two parameters are proposed, by these words for them."""
    words = [word for name, word in pair.items() if plant.is_proposed(name)]
    return f"{words[0]} proposed" if len(words) == 1 else "proposed" if words else ""


def _flood_curve(plant: ReservoirDescription, units: Units) -> _Line:
    if plant.status("fallback_rule_curve") == "recorded":
        return "Flood curve", "as recorded", ""
    top_af = [af for _, af in plant.fallback_rule_curve]
    return "Flood curve", _span(min(top_af), max(top_af), "af", units) if top_af else "none", ""


def _span(low: float, high: float, unit: str, units: Units) -> str:
    """As "250 to 500 cfs", or one amount where the two are the same."""
    top = units.amount(high, unit)
    return top if low == high else f"{units.converted(Amount(low, unit)).number} to {top}"
