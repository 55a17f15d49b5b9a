"""A drought plan as a chart and a table, to pin on the wall."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import plotly.graph_objects as go

from algorithms.problem import Floats
from reservoirs.amounts import Amount, percent, titled
from reservoirs.models.system.description import Stage
from reservoirs.models.system.system import System
from reservoirs.models.system.values import Curve, curve_by_day
from reservoirs.models.water import calendar
from reservoirs.plots import theme
from reservoirs.plots.scales import HOVER_FORMAT
from reservoirs.plots.tables import Column, Table
from reservoirs.plots.units import Units
from reservoirs.studies.system.results.plots import stage_colour
from reservoirs.studies.system.results.scene import TUNED, WRITTEN
from reservoirs.text import counted, listed

TITLE = "Drought plan"
CAPTION = (
    "Find the date and the storage. Below a stage's curve, each claim that the stage names gets "
    "that share of its ask."
)
_NAMED_SHARES = 3
_SETTING = "A storage at which the stage begins or is lifted, or the share that it leaves a claim."


def wall_figure(system: System, units: Units, subtitle: str) -> go.Figure:
    """Each stage's band through the year. Stages that watch different lakes are only lines."""
    stages, days = system.description.stage, theme.days(calendar.LEAP_YEAR)
    watched = [sorted(stage.reservoirs or system.lakes) for stage in stages]
    are_alike = all(lakes == watched[0] for lakes in watched)
    full_af = max(sum(system.lakes[name].full_pool_af for name in lakes) for lakes in watched)
    traces, top_af = [], full_af

    def line(name: str, storage_af: Floats, style: theme.Style, **more: object) -> theme.Trace:
        return theme.line(theme.literal(name), days, units.convert(storage_af, "af"), style, **more)

    for number, stage in reversed(list(enumerate(stages))):
        name, below_af = _with_shares(stage), curve_by_day(stage.below_af)
        style = {"color": theme.VERMILION, "width": 1.2}
        if are_alike:
            fill = stage_colour(number, len(stages), 1.4)
            traces.append(line(name, below_af, style, fill="tonexty", fillcolor=fill))
        else:
            style = {"color": theme.PALETTE[number % len(theme.PALETTE)], "width": 2}
            name += f" (in {_lakes(system, watched[number])})"
            traces.append(line(name, below_af, style))
        top_af = max(top_af, below_af.max())
    if are_alike:
        shading = {"fill": "tonexty", "fillcolor": theme.translucent(theme.BLUE, 0.1)}
        style = {"color": theme.BLUE, "width": 1}
        traces.append(line("No cuts, up to full", np.full(len(days), top_af), style, **shading))
    for stage in stages:
        if stage.lifted_above_af is not None:
            lifted_af = curve_by_day(stage.lifted_above_af)
            style = {"color": theme.WINE, "width": 1.2, "dash": "dash"}
            traces.append(line(f"{stage.name} is lifted", lifted_af, style))
            top_af = max(top_af, lifted_af.max())
    span = [0, units.convert(1.03 * top_af, "af")]
    return theme.figure(
        f"{TITLE}: storage in {_lakes(system, watched[0])}" if are_alike else TITLE,
        subtitle,
        traces,
        xaxis=theme.date_axis(days) | {"tickformat": "%b", "dtick": "M1", "hoverformat": "%-d %B"},
        yaxis=theme.axis(units.titled("Storage", "af"), range=span, hoverformat=HOVER_FORMAT),
        legend={"traceorder": "reversed"},
    )


def plan_table(system: System, written: Sequence[Stage] = ()) -> Table:
    """Every number of the system's plan, beside those of the plan that it was tuned from."""
    rows, stages = [], system.description.stage
    for place, stage in enumerate(stages):
        plans = [stage, written[place]] if written else [stage]
        lakes = _lakes(system, stage.reservoirs or list(system.lakes))
        for words, curves in (
            ("Begins below", [each.below_af for each in plans]),
            ("Is lifted above", [each.lifted_above_af for each in plans]),
        ):
            known = [curve for curve in curves if curve is not None]
            for when, values in _on_days(known):
                rows.append((stage.name, titled(f"{words}, in {lakes}{when}", "af"), *values))
        for claim in stage.shares:
            shares = (percent(each.shares[claim], ".1f") for each in plans)
            rows.append((stage.name, titled(f"Share for {claim}", "%"), *shares))
    names = (TUNED, WRITTEN) if written else ("Value",)
    columns = (Column("Stage"), Column("Setting"), *(Column(n, "g", "", _SETTING) for n in names))
    return Table("The tuned plan" if written else "The drought plan", columns, rows)


def _on_days(curves: Sequence[Curve]) -> Iterator[tuple[str, list[Amount]]]:
    """The curves on each day that one of them names, with words for that day."""
    days = sorted({day for curve in curves if isinstance(curve, tuple) for day, _ in curve})
    by_day = [curve_by_day(curve) for curve in curves]
    for day in days or [""] * bool(curves):
        when = date.fromisoformat(f"2000-{day or '01-01'}")
        place = when.timetuple().tm_yday - 1
        words = f", on {when.day} {when:%B}" if day else ""
        yield words, [Amount(float(values[place]), "af") for values in by_day]


def _with_shares(stage: Stage) -> str:
    shares = stage.shares
    if len(shares) > _NAMED_SHARES:
        least, most = min(shares.values()), max(shares.values())
        return f"{stage.name}: {len(shares):,} claims get {least:.0%} to {most:.0%}"
    cuts = ", ".join(f"{name} {share:.0%}" for name, share in shares.items())
    return f"{stage.name}: {cuts or 'no cuts'}"


def _lakes(system: System, names: Sequence[str]) -> str:
    if len(names) == len(system.lakes) > 1:
        return "all lakes"
    return listed(names) if len(names) <= _NAMED_SHARES else counted(len(names), "lake")
