"""A figure's values as a CSV for the browser to save."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
from dash import dcc

from reservoirs.dashboard.figure_card import file_stem
from reservoirs.plots.spreadsheet import figure_csv
from reservoirs.plots.values import heading_of


def csv_download(figure: go.Figure, view: Sequence[str]) -> Any:
    title, source = heading_of(figure, view)
    # The byte-order mark tells Excel that the text is UTF-8.
    content = figure_csv(figure, source).encode("utf-8-sig")
    return dcc.send_bytes(content, f"{file_stem(f'{source} {title}')}.csv", "text/csv")
