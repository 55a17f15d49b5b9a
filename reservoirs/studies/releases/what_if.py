"""Fitted rules rerun with other inflow or another start, beside the same rules as things were."""

import math
from dataclasses import dataclass, replace

import numpy as np
import plotly.graph_objects as go

from reservoirs.amounts import Amount, Text, titled
from reservoirs.models.releases import ReleaseDays, what_if
from reservoirs.models.releases.days import LONG_GAPS
from reservoirs.models.releases.extra_checks import what_if_warnings
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.simulation import MAX_INFLOW_SCALE, Simulation, run_warnings
from reservoirs.plots import theme
from reservoirs.plots.labels import labelled
from reservoirs.plots.panels import RecordEntry, TextEntry
from reservoirs.plots.tables import Column, Table
from reservoirs.plots.units import Units
from reservoirs.records.filling import GapPolicy
from reservoirs.records.prepare import prepare_record
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.settings.fields import parse_number
from reservoirs.studies.common.settings.periods import period_label

INFLOW_PERCENT, START_PERCENT, INFLOW_RECORD = "inflow-percent", "start-percent", "inflow-record"
ENTRIES = (
    TextEntry(INFLOW_PERCENT, "Inflow (% of recorded)", "100"),
    TextEntry(START_PERCENT, "Starting storage (% of greatest)", "As observed"),
    RecordEntry(INFLOW_RECORD, "Inflow from another record", "This study's own", ("inflow",)),
)
_CHANGE = "The what-if less the unchanged run."


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The rules' run with some changes, and their run without."""

    changes: str  # in words; empty if there are none
    changed: Simulation
    unchanged: Simulation
    warnings: list[str]

    @property
    def title(self) -> str:
        return f"What if: {self.changes}" if self.changes else "What if"

    @property
    def same_days(self) -> bool:
        """False where another record brings its own days."""
        return bool(self.changed.dates.equals(self.unchanged.dates))


def asks_what_if(view: View) -> bool:
    return any(_typed(view)) or view.records.get(INFLOW_RECORD) is not None


def run_what_if(days: ReleaseDays, rules: LearntRules, view: View) -> WhatIf | str:
    """The what-if that the view holds, or the reason why it cannot be run."""
    other = view.records.get(INFLOW_RECORD)
    try:
        scale, start = (parse_number(text) / 100 if text else None for text in _typed(view))
        if problem := _out_of_range(rules, scale, start):
            return problem
        changed = what_if(
            days,
            rules,
            inflow_scale=1.0 if scale is None else scale,
            start_storage_af=None if start is None else start * (rules.greatest_storage_af or 0),
            inflow_record=other,
        )
        unchanged = what_if(days, rules)
    except ValueError as error:
        return view.units.worded(str(error))
    changes = [f"inflow of {labelled(other.name, other.synthetic)}"] if other else []
    changes += [] if scale is None else [f"inflow at {100 * scale:g}%"]
    changes += [] if start is None else [f"starting {100 * start:g}% full"]
    warnings = run_warnings("The what-if", days, rules, changed)
    warnings += what_if_warnings(
        days, rules.inputs, changed.dates, 1 if scale is None else scale, other
    )
    if other:
        inflow = replace(other, frame=other.frame[["inflow_cfs"]])  # as the closed loop reads it
        prepared, (first, last) = (
            prepare_record(inflow, GapPolicy.PAST_ONLY),
            changed.dates[[0, -1]],
        )
        found = prepared.findings(first, last, ["inflow"], stand_ins=LONG_GAPS)
        warnings += [Text(f"In {other.name}: ", text) for text in found.warnings]
    return WhatIf(", ".join(changes), changed, unchanged, warnings)


def what_if_figure(found: WhatIf, units: Units, subtitle: str) -> go.Figure:
    runs = {"What if": (found.changed, {"color": theme.BLUE, "width": 1})}
    if found.same_days:
        wide = {"color": theme.translucent(theme.GREY, 0.7), "width": 2.8}
        runs = {"Same rules, nothing changed": (found.unchanged, wide)} | runs
    traces, axes = [], []
    for row, (quantity, unit) in enumerate((("Storage", "af"), ("Release", "cfs"))):
        axes.append(theme.axis(units.titled(quantity, unit), hoverformat=",.5~r"))
        for name, (run, style) in runs.items():
            values = units.convert(getattr(run, f"{quantity.lower()}_{unit}"), unit)
            place = {"yaxis": f"y{theme.axis_number(row)}", "showlegend": row == 0}
            traces.append(theme.line(name, theme.days(run.dates), values, style, **place))
    return theme.figure(
        found.title,
        subtitle,
        traces,
        xaxis=theme.date_axis(theme.days(found.changed.dates)) | {"anchor": "y2"},
        margin={"l": 84},
        **theme.stacked_axes(axes),
    )


def what_if_table(found: WhatIf, method: str) -> Table:
    """Both runs in numbers. Runs over different days say so, and are not subtracted."""
    runs, rows = (found.unchanged, found.changed), []
    before, after = map(_statistics, runs)
    for name, old in before.items():
        change = after[name].value - old.value if found.same_days else np.nan
        percent = 100 * change / old.value if old.value else np.nan
        difference = replace(old, value=change) if found.same_days else np.nan
        rows.append((titled(name, old.unit), old, after[name], difference, percent))
    titles = ["Unchanged", "What if"]
    if not found.same_days:
        spans = (period_label(run.dates[0].date(), run.dates[-1].date()) for run in runs)
        titles = [f"{title}, {span}" for title, span in zip(titles, spans, strict=True)]
    columns = (
        Column("Quantity"),
        Column(titles[0], ",", meaning="The same rules, run with nothing changed."),
        Column(titles[1], ",", meaning="The rules, run with your changes."),
        Column("Change", ",", meaning=_CHANGE),
        Column("Change", "+z.1f", "%", _CHANGE),
    )
    return Table(f"{found.title} ({method})", columns, rows)


def _statistics(run: Simulation) -> dict[str, Amount]:
    simulated = np.isfinite(run.release_cfs) & np.isfinite(run.storage_af)
    release, storage = run.release_cfs[simulated], run.storage_af[simulated]
    amounts = (
        ("Mean inflow", "cfs", run.inflow_cfs[simulated].mean()),
        ("Mean release", "cfs", release.mean()),
        ("Peak release", "cfs", release.max()),
        ("Lowest release", "cfs", release.min()),
        ("Mean storage", "af", storage.mean()),
        ("Highest storage", "af", storage.max()),
        ("Lowest storage", "af", storage.min()),
        ("Final storage", "af", storage[-1]),
    )
    found = {name: Amount(float(value), unit) for name, unit, value in amounts}
    return found | {"Days without release": Amount(int((release <= 0).sum()), "", ",.0f")}


def _out_of_range(rules: LearntRules, scale: float | None, start: float | None) -> str:
    """What is wrong with these shares, in the percentages that were typed; empty if nothing."""
    if scale is not None and not 0 <= scale <= MAX_INFLOW_SCALE:
        return f"Enter an inflow from 0 to {MAX_INFLOW_SCALE:,.0%} of the recorded, such as 80."
    if start is not None and (greatest_af := rules.greatest_storage_af):
        most = rules.limits.ceiling_af / greatest_af if rules.has_own_losses else 1.0
        if not 0 <= start <= most:
            percent = math.floor(1000 * most) / 10
            return f"Enter a starting storage from 0 to {percent:,g}% of the greatest."
    return ""


def _typed(view: View) -> list[str]:
    return [(view.switches.get(key) or "").strip(" %") for key in (INFLOW_PERCENT, START_PERCENT)]
