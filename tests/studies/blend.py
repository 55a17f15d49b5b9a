"""A kind of study with two records, an hourly table and rows, and synthetic files for it."""

from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
import pandas as pd
import pytest
from pydantic import BaseModel, Field

from algorithms.problem import Floats, Problem
from reservoirs.amounts import Amount
from reservoirs.plots.tables import Tile
from reservoirs.studies import KINDS, register
from reservoirs.studies.common.commands.options import study_options
from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.common.presenting.search_presenter import SearchPresenter
from reservoirs.studies.common.running.named_inputs import (
    NamedInputsStudy,
    NamedStudyInputs,
    for_setting,
    input_field,
)
from reservoirs.studies.common.running.search_study import SearchStudy
from reservoirs.studies.common.settings.base import SearchSettings, budget_field, optimizers_field
from reservoirs.studies.common.settings.form import Form


class Diversion(BaseModel):
    name: str = Field(title="Name")
    flow_cfs: float = Field(0, title="Flow", ge=0, json_schema_extra={"unit": "cfs"})
    series: str = input_field("table", "Series", "A further flow that it takes.")


class BlendSettings(SearchSettings):
    optimizers: tuple[str, ...] = optimizers_field("sce-ua")
    budget: int = budget_field(800)
    north: str = input_field("record", "North fork", "Its inflow is used.", "demo")
    south: str = input_field("record", "South fork", "Its inflow is used.", "demo")
    gauge: str = input_field("table", "Gauge", "Hourly flow below the diversions.")
    lake: str = input_field("plant", "Lake", "Left empty, the north fork's own.")
    diversions: tuple[Diversion, ...] = Field((), title="Diversions")


@dataclass(frozen=True, eq=False)
class BlendInputs(NamedStudyInputs):
    north_cfs: Floats
    south_cfs: Floats
    natural_cfs: Floats


class BlendStudy(NamedInputsStudy[BlendSettings, BlendInputs], SearchStudy[BlendSettings]):
    kind, label, settings_model, inputs_type = "blend", "Blend", BlendSettings, BlendInputs
    subject, dimension = "The north fork's share of a gauge", 1

    @staticmethod
    def prepare_from(settings, record, source):
        def flow_cfs(table):
            return table.daily_flow_cfs(next(iter(table.columns)))

        names, forks, rows = {}, [], []
        with for_setting("gauge"):
            names["gauge"], gauge = source.table(settings.gauge)
            natural = flow_cfs(gauge)
        for side in ("north", "south"):
            with for_setting(side):
                names[side], fork = source.record(getattr(settings, side))
            forks.append(fork)
        with for_setting("lake"):
            names["lake"] = source.plant(settings.lake, forks[0])[0] or ""
        for number, row in enumerate(settings.diversions, start=1):
            natural = natural + row.flow_cfs
            if row.series:
                with for_setting("diversions", f"Row {number}: "):
                    name, table = source.table(row.series)
                natural, row = natural + flow_cfs(table), row.model_copy(update={"series": name})
            rows.append(row)
        north, south = (f.frame.inflow_cfs.reindex(natural.index).to_numpy() for f in forks)
        settings = settings.model_copy(update=names | {"diversions": tuple(rows)})
        return settings, record, BlendInputs(north, south, natural.to_numpy())

    def problem(self, case):
        flows = self.inputs

        def error_cfs(x):
            blended = x[0] * flows.north_cfs + (1 - x[0]) * flows.south_cfs
            return float(np.abs(blended - flows.natural_cfs).mean())

        return Problem([0], [1], error_cfs)

    def method_text(self):
        return "The share is chosen for the least absolute error."


class BlendPresenter(SearchPresenter):
    @property
    def panels(self):
        return self.search_panels(280, ())

    def tiles(self):
        share = Amount(self.leader[1].x[0], "", ".2f") if self.leader else None
        return [Tile("Share", share, meaning="The north fork's weight in the blend.")]


@click.command("blend")
@study_options
@click.pass_obj
def command(cli, **options):
    """Blend two forks."""
    cli.run_study("blend", None, **options)


def register_blend():
    rows = (("north",), ("south",), ("gauge",), ("lake",), ("diversions",))
    form = Form("Blend two forks", "Press Run.", rows=rows)
    parts = (lambda: BlendStudy, lambda: BlendPresenter, lambda: form)
    register(StudyKind("blend", "Blends", "cascade", (command,), *parts))


SHARE = 0.25
DAYS = pd.date_range("2020-01-01", periods=10, name="date")
NORTH_CFS, SOUTH_CFS = 900.0 + 40 * np.arange(10), 300.0 - 8 * np.arange(10)


def daily(flow_cfs, heading="inflow_cfs"):
    return pd.DataFrame({heading: flow_cfs}, DAYS)


def hourly(share=SHARE):
    """The gauge, below diversions of 20 and 30 cfs, with a swing that cancels over each day."""
    mean_cfs = share * NORTH_CFS + (1 - share) * SOUTH_CFS - 50
    hours = pd.date_range(DAYS[0], periods=240, freq="h", name="time")
    return pd.DataFrame({"flow_cfs": mean_cfs.repeat(24) + np.tile([-9, 9], 120)}, hours)


def write_files(folder):
    """Returns the settings that name them, from that folder."""
    frames = {
        "north/flows.csv": daily(NORTH_CFS),
        "south/flows.csv": daily(SOUTH_CFS),
        "gauge.csv": hourly(),
        "canal.csv": daily(30.0, "canal_cfs"),
    }
    for name, frame in frames.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        frame.to_csv(Path(folder, name))
    Path(folder, "pond.toml").write_text('name = "Pond"\nfull_pool_af = 5000\n')
    files = dict(zip(("north", "south", "gauge"), frames, strict=False))
    rows = [{"name": "Town", "flow_cfs": 20}, {"name": "Canal", "series": "canal.csv"}]
    return files | {"lake": "pond.toml", "diversions": rows}


@pytest.fixture
def blend(tmp_path, monkeypatch):
    """Registers the kind, and gives its settings from the folder `files`, made the current one."""
    settings = write_files(tmp_path / "files")
    monkeypatch.chdir(tmp_path / "files")
    register_blend()
    yield settings
    del KINDS["blend"]
