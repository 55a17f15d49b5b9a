"""Taylor's (2001) diagram: a fit's spread is its radius, and its correlation sets its angle."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go

from algorithms.problem import Floats
from reservoirs.plots import fronts, theme
from reservoirs.plots.samples import MethodVariant
from reservoirs.plots.values import Series, standing_for

TAYLOR = "Taylor diagram"
_CORRELATIONS = (0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99)
_HOVER = "Correlation %{text}<extra>%{fullData.name}</extra>"


def taylor_point(observed: Floats, simulated: Floats) -> tuple[float, float]:
    """A fit's place. Its distance from (1, 0) is the centred RMSE, in observed SDs."""
    known = np.isfinite(observed)
    observed, simulated = (flow[known] - flow[known].mean() for flow in (observed, simulated))
    observed_squares = observed @ observed
    along = float(observed @ simulated / observed_squares)
    return along, float(np.sqrt(max(simulated @ simulated / observed_squares - along**2, 0)))


def taylor_figure(
    points: Mapping[MethodVariant, Floats],
    picks: Mapping[MethodVariant, list[Any]],
    chosen: tuple[float, float] | None,
    subtitle: str,
    whole_front: Callable[[MethodVariant], Any],
) -> go.Figure:
    """The diagram. `picks` holds what a click on each point chooses.

    `whole_front` gives the places of all of a variant's points, of which only some may be drawn.
    """
    every = np.concatenate([np.empty((0, 2)), *points.values()])
    if chosen is None or not len(every):
        return theme.empty_figure(TAYLOR, subtitle, "No point yet")
    every = np.vstack([every, chosen])
    reach = max(1.25, float(np.ceil(4 * np.nanmax(np.hypot(*every.T))) / 4))
    both_signs = bool((every[:, 0] < 0).any())

    def marks(name: str, rows: Any, marker: theme.Style, **more: Any) -> theme.Trace:
        x, y = np.reshape(rows, (-1, 2)).T
        spread = np.hypot(x, y)
        text = [
            f"{r:.3f}<br>Standard deviation {s:.3f} of the observed"
            for r, s in zip(x / np.maximum(spread, 1e-300), spread, strict=True)
        ]
        hover = {"text": text, "hovertemplate": _HOVER}
        more |= {"cliponaxis": False} | (hover if "customdata" in more else {"hoverinfo": "skip"})
        trace = theme.line(name, theme.points(x), y, {}, mode="markers", marker=marker, **more)
        return standing_for(trace, partial(_statistics, name, rows))

    def front(variant: MethodVariant, marker: theme.Style) -> theme.Trace:
        trace = marks(variant.label, points[variant], marker, customdata=picks[variant])
        return standing_for(trace, lambda: _statistics(variant.label, whole_front(variant)))

    traces = [front(variant, fronts.marker(variant, index)) for index, variant in enumerate(points)]
    traces += [marks("Observed", (1, 0), fronts.CROSS), marks("Chosen", chosen, fronts.RING)]
    plain = {"showgrid": False, "constrain": "domain", "nticks": 7}
    limit = 1.14 * reach
    return theme.figure(
        TAYLOR,
        subtitle,
        traces,
        xaxis=theme.axis(
            "Standard deviation ÷ observed", range=[-limit if both_signs else 0, limit]
        )
        | plain,
        yaxis=theme.axis("Standard deviation ÷ observed", range=[0, limit], scaleanchor="x")
        | plain,
        hovermode="closest",
        **_grid(reach, both_signs),
    )


def _statistics(name: str, places: Any) -> list[Series]:
    along, across = np.reshape(places, (-1, 2)).T
    spread = np.hypot(along, across)
    x, y = theme.points(along / np.where(spread > 0, spread, np.nan)), theme.points(spread)
    return [Series(name, x, y, "Correlation", "Standard deviation ÷ observed")]


def _grid(reach: float, both_signs: bool) -> theme.Layout:
    """Arcs of equal spread, rays of equal correlation, and rings of equal centred error."""

    def path(points: Any, colour: str, opacity: float, dash: str = "solid") -> theme.Layout:
        steps = "L".join(f"{point.real:.4f},{point.imag:.4f}" for point in points)
        style = {"color": theme.translucent(colour, opacity), "width": 1, "dash": dash}
        return {"type": "path", "path": f"M{steps}", "line": style, "layer": "below"}

    def label(text: str, at: complex, **more: Any) -> theme.Layout:
        place = {"x": float(at.real), "y": float(at.imag), "showarrow": False}
        return {"text": text, "font": {"size": 11}} | place | more

    arc = np.exp(1j * np.linspace(0, np.pi if both_signs else np.pi / 2, 50))
    shapes = [path(reach * arc, theme.GREY, 0.7), path(arc, theme.GREY, 0.7, "dash")]
    labels = [label("Correlation", 1.17 * reach * np.exp(0.25j * np.pi), textangle=45)]
    negative = (-0.9, -0.5, 0) if both_signs else ()
    for correlation in (*negative, *_CORRELATIONS):
        end = reach * np.exp(1j * np.arccos(correlation))
        shapes.append(path([0j, end], theme.GREY, 0.25))
        labels.append(label(f"{correlation:g}", 1.065 * end))
    for error in (0.25, 0.5, 0.75):
        ring = 1 + error * np.exp(1j * np.linspace(0, np.pi, 80))
        shapes.append(path(ring[np.abs(ring) <= reach], theme.GREEN, 0.6, "dot"))
        text = f"Centred error {error:g}" if error == 0.75 else f"{error:g}"
        font = {"size": 10, "color": theme.GREEN}
        labels.append(label(text, 1 + error * np.exp(2.0j), font=font, yshift=7))
    return {"shapes": shapes, "annotations": labels}
