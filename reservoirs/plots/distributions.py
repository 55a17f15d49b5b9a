"""How results spread over repeats: box plots, empirical distributions and success rates."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from algorithms.statistics import success_rate
from reservoirs.plots import theme
from reservoirs.plots.samples import MethodVariant, SampleGroup, Score
from reservoirs.plots.values import standing_for

_LOG_FROM_RATIO = 1e3
NOTHING_YET = "No run has finished with a feasible result"


def box_figure(
    title: str,
    quantity: str,
    columns: Mapping[str, Mapping[MethodVariant, Sequence[float] | np.ndarray]],
    subtitle: str,
    notched: bool = False,
    counted_as: str = "feasible",
) -> go.Figure:
    """A box a variant, with every run as a point and the mean as a diamond.

    Each of `columns` has its own axis, under its name. NaN is a run without a result: its row then
    says how many were `counted_as`. A notch spans 1.57 IQR / √n on each side of the median.
    """
    traces: list[theme.Trace] = []
    layout: theme.Layout = {"annotations": []}
    columns = {name: groups for name, groups in columns.items() if any(map(len, groups.values()))}
    variants = list(dict.fromkeys(variant for groups in columns.values() for variant in groups))
    rows = list(dict.fromkeys(theme.literal(variant.label) for variant in variants))
    for column, (name, runs) in enumerate(columns.items()):
        number = theme.axis_number(column)
        place = {"xaxis": f"x{number}", "showlegend": False, "orientation": "h"}
        groups = {c: np.asarray(v, float)[np.isfinite(v)] for c, v in runs.items()}
        traces += [_box(variant, values, notched) | place for variant, values in groups.items()]
        has_legend = any(trace["showlegend"] and trace["x"] for trace in traces)
        traces.append(_means(groups, notched) | place | {"showlegend": not has_legend})
        for variant in variants:
            drawn, total = len(groups.get(variant, ())), len(runs.get(variant, ()))
            if not drawn or drawn < total:
                words = f"{drawn:,} of {total:,} {counted_as}" if total else "None finished"
                row = rows.index(theme.literal(variant.label))
                layout["annotations"].append(_count(words, row, f"x{number}", bool(drawn)))
        every = np.concatenate([np.empty(0), *groups.values()])
        axis = value_axis(f"{quantity}<br>{theme.literal(name)}" if name else quantity, every)
        axis["showgrid"] = True  # plotly drops the grid of an axis that has an empty box
        if not every.size:  # plotly cannot place an axis that has no points
            unseen = {"type": "scatter", "x": [0], "y": rows[:1], "opacity": 0, "hoverinfo": "skip"}
            traces.append(standing_for(unseen | place, list))
            axis |= {"showticklabels": False, "showgrid": False}
        layout[f"xaxis{number}"] = axis | theme.column_of(column, len(columns))
    if not any(trace["x"] for trace in traces if trace["type"] == "box"):
        return theme.empty_figure(title, subtitle, NOTHING_YET)
    y_axis = {"type": "category", "categoryarray": rows, "range": [len(rows) - 0.5, -0.5]}
    return theme.figure(title, subtitle, traces, yaxis=y_axis, hovermode="closest", **layout)


def _box(variant: MethodVariant, values: np.ndarray, notched: bool) -> theme.Trace:
    label, colour = theme.literal(variant.label), variant.line["color"]
    box: theme.Trace = {"type": "box", "name": label}
    box |= {"x": theme.points(values), "y": [label] * len(values)}
    box |= {"boxpoints": "all", "jitter": 0.6, "pointpos": 0, "hoveron": "points"}
    box |= {"line": {"color": colour, "width": 1.2}, "marker": {"size": 4, "opacity": 0.7}}
    if notched:  # points over the box would hide its notch
        box |= {"notched": True, "notchwidth": 0.3, "boxpoints": "outliers", "jitter": 0}
        box |= {"width": 0.76, "line": {"color": colour, "width": 1}}
    return box | {"fillcolor": theme.translucent(colour, 0.15)}


def _means(groups: Mapping[MethodVariant, np.ndarray], notched: bool) -> theme.Trace:
    means = {theme.literal(c.label): np.mean(v) for c, v in groups.items() if len(v)}
    edge = {"color": theme.INK, "width": 1.2}
    diamond = {"symbol": "diamond", "size": 8, "color": "white", "line": edge}
    if notched:  # at full size it would hide the notch too
        diamond |= {"size": 3.5, "line": edge | {"width": 0.8}}
    mean = {"type": "scatter", "mode": "markers", "name": "Mean", "marker": diamond}
    return mean | {"x": theme.points(list(means.values())), "y": list(means)}


def _count(words: str, row: int, axis: str, has_box: bool) -> theme.Layout:
    """A row's count of runs: at its upper edge if it has a box, else in the box's place."""
    place = {"xref": f"{axis} domain", "x": 0.5, "yref": "y", "y": row - 0.42 * has_box}
    return {"text": words, "showarrow": False, "font": {"size": 10} if has_box else {}} | place


def distribution_figure(
    groups: Mapping[MethodVariant, SampleGroup], score: Score, subtitle: str
) -> go.Figure:
    """The share of runs that reach each value. A curve wholly above another dominates it."""
    title, sign = "Empirical distributions", -1 if score.maximize else 1
    every = np.concatenate([np.empty(0), *(group.values for group in groups.values())])
    if not every.size:
        return theme.empty_figure(title, subtitle, NOTHING_YET)
    traces = []
    for variant, group in groups.items():
        losses = group.losses(score)
        levels = np.unique(np.append(losses[np.isfinite(losses)], (sign * every).max()))
        x = theme.points(sign * np.append(levels[0], levels))
        share = np.append(0, 100 * success_rate(losses, levels))
        traces.append(
            theme.line(theme.literal(variant.label), x, share, variant.line | {"shape": "hv"})
        )
    y_axis = theme.axis(f"{score.sample_noun.capitalize()} at least this good (%)", range=[-3, 103])
    x_axis = value_axis(score.title, every)
    traces = theme.graded(traces)
    return theme.figure(title, subtitle, traces, xaxis=x_axis, yaxis=y_axis, hovermode="closest")


def success_percent(group: SampleGroup, score: Score, target: float) -> float:
    return 100 * float(success_rate(group.losses(score), -target if score.maximize else target))


def success_figure(
    groups: Mapping[MethodVariant, SampleGroup], score: Score, target: float, subtitle: str
) -> go.Figure:
    shares = [success_percent(group, score, target) for group in groups.values()]
    bars = {
        "type": "bar",
        "name": "Success rate",
        "orientation": "h",
        "x": theme.points(shares),
        "y": [theme.literal(variant.label) for variant in groups],
        "text": [f"{share:.0f}%" for share in shares],
        "textposition": "outside",
        "width": 0.6,
        "marker": {"color": [variant.line["color"] for variant in groups]},
        "hoverinfo": "skip",
    }
    goal = f"{target:{score.number_format}} or {'more' if score.maximize else 'less'}"
    x_title = f"{score.sample_noun.capitalize()} reaching {goal} (%)"
    return theme.figure(
        "Success rate",
        subtitle,
        [bars],
        xaxis=theme.axis(x_title, range=[0, 114], tickvals=[0, 25, 50, 75, 100]),
        yaxis={"type": "category", "range": [len(groups) - 0.5, -0.5]},
        showlegend=False,
    )


def value_axis(title: str, values: ArrayLike) -> theme.Layout:
    """Logarithmic where the values span orders of magnitude, as errors near zero do."""
    numbers = np.asarray(values, float)
    if numbers.size and numbers.min() > 0 and numbers.max() > _LOG_FROM_RATIO * numbers.min():
        return theme.log_axis(title, numbers, exponentformat="power")
    if numbers.size and numbers.min() == numbers.max():
        return theme.axis(title, tickvals=[numbers[0]], tickformat=",.8~g")
    tiny = numbers.size and np.abs(numbers).max() < 1e-3
    return theme.axis(title, nticks=5, exponentformat="power" if tiny else "none")
