"""The synthetic studies that the manual pictures. Each runs once, when it is first asked for."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from click.testing import CliRunner

from reservoirs import open_batch, open_study, run_batch, run_study
from reservoirs.cli import headrace
from reservoirs.plots.forecast import fan_figure
from reservoirs.plots.units import Units
from reservoirs.records import demo_record
from reservoirs.records.demo_forecasts import demo_forecast
from reservoirs.records.forecast_skill import observed_inflow_cfs
from reservoirs.scripting.studies import StudyResults


@cache
def study(kind: str, record: str | None = "demo", **settings: Any) -> StudyResults:
    return open_study(run_study(kind, record, **settings))


def hydropower() -> StudyResults:
    return study("hydropower", year=2015)


def _of_rules(kind: str, **settings: Any) -> StudyResults:
    study("operate").rules["hedging"].save("rules.json")
    return study(kind, rules="rules.json", **settings)


def _own_model() -> StudyResults:
    Path("basin.py").write_text(CliRunner().invoke(headrace, ["example"]).stdout, "utf-8")
    return study("optimize", "basin.py")


def _batch() -> go.Figure:
    years = {"year": [2010, 2011, 2013, 2015]}
    batch = run_batch("hydropower", "demo", vary=years, optimizers=["auto", "sc-sahel", "sce-ua"])
    return open_batch(batch).compare().heat_map


def _forecast_fan() -> go.Figure:
    """The issue whose fourth day ahead is the wettest."""
    forecast = demo_forecast()
    issue = int(forecast.flow_cfs[:, 3].mean(axis=1).argmax())
    return fan_figure(forecast, issue, observed_inflow_cfs(demo_record()), Units.US)


# A picture's name -> its study, and the title of its figure.
STUDIES: dict[str, tuple[Callable[[], StudyResults], str]] = {
    "hydropower": (hydropower, "Storage"),
    "operations": (lambda: study("operate"), "The worst drought"),
    "yield": (lambda: study("yield"), "Critical drought"),
    "releases": (lambda: study("releases"), "Storage"),
    "model-tree": (lambda: study("releases", methods=("gmt-guided",)), "Operating rules"),
    "stress": (lambda: _of_rules("stress"), "Inflow volume and timing"),
    "outlook": (lambda: _of_rules("outlook", start="2015-04-01"), "Storage ahead"),
    "system": (lambda: study("system", None), "Storage"),
    "flood": (lambda: study("flood", "demo-flood", scales=(1, 1.3)), "Inflow and outflow"),
    "firo": (lambda: study("firo"), "Storage through the seasons"),
    "calibration": (lambda: study("calibrate"), "Hydrograph"),
    "cascade": (lambda: study("cascade", None), "Convergence"),
    "test-functions": (lambda: study("testbed", None), "Population"),
    "own-model": (_own_model, "Convergence"),
    "trade-offs": (
        lambda: study("hydropower", year=2015, objectives="energy,final_storage"),
        "Trade-off",
    ),
}
_OTHERS = {"compare": _batch, "forecasts": _forecast_fan}
FIGURES = (*STUDIES, *_OTHERS)


def figure(name: str) -> go.Figure:
    if name in _OTHERS:
        return _OTHERS[name]()
    results, title = STUDIES[name]
    return results().figure(title)
