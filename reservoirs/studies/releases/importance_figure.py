"""Each input's importance to each method, as bars."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from reservoirs.models.releases import INPUTS, RELEASE_METHODS, Input
from reservoirs.plots import theme

TITLE = "Importance of the inputs"


def importance_height_px(inputs: int, methods: int) -> int:
    return 110 + inputs * max(20, 7 * methods + 6)


def importance_figure(
    lost_nse: Mapping[str, Mapping[str, float]], inputs: Sequence[Input], subtitle: str, absent: str
) -> go.Figure:
    """`lost_nse` is by method, then by input. A method has no bar for an input that it lacks."""
    if not lost_nse:
        return theme.empty_figure(TITLE, subtitle, absent)
    known = INPUTS | {each.name: each for each in inputs}
    names = sorted(
        {name for lost in lost_nse.values() for name in lost},
        key=lambda name: (-max(lost.get(name, -np.inf) for lost in lost_nse.values()), name),
    )
    labels = [theme.literal(known[name].label) for name in names]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": RELEASE_METHODS[method].label,
            "y": labels,
            "x": theme.points([lost.get(name, np.nan) for name in names]),
            "marker": {"color": theme.method_line(method)["color"]},
        }
        for method, lost in lost_nse.items()
    ]
    return theme.figure(
        TITLE,
        subtitle,
        traces,
        xaxis=theme.axis("One-step NSE lost when the input is shuffled", hoverformat=".3f"),
        yaxis=theme.axis("Input", type="category", autorange="reversed", dtick=1, automargin=True),
        barmode="group",
        hovermode="y unified",
    )
