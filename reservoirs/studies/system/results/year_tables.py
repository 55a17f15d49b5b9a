"""A system's simulated days, totalled by water year and by month."""

import calendar
from dataclasses import replace

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.models.water.calendar import MEAN_YEAR_DAYS
from reservoirs.plots.tables import Column, Table
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.studies.system.results import columns as c
from reservoirs.studies.system.results.columns import Cells, table_of
from reservoirs.studies.system.results.scene import Scene

_YEAR_DAYS = 365
_FEBRUARY_DAYS = MEAN_YEAR_DAYS - _YEAR_DAYS + 28
_PLANT_COLUMNS = 4
_ROUNDING_AF = 0.5
_ENERGY = Column("Energy", unit="GWh", meaning="What the turbines make in that time.")
_REVENUE = Column(
    "Revenue", unit="$", meaning="The energy at its prices. A day without one earns the mean."
)
_MEANINGS = {
    "Inflow": "The local inflow of every node.",
    "Returns": "What demands send back to the river.",
    "Losses": "Evaporation, seepage and whatever else the flows omit.",
    "Delivered": "What the demands take. Minimum flows stay in the river.",
    "To the sea": "What leaves the system by the river.",
    "Planned cuts": c.CUT.meaning,
    "Failures": c.FAILURE.meaning,
    "Shortage": "What the claims ask and do not get.",
}


def water_years_table(title: str, scene: Scene) -> Table:
    """The balance of the whole system, with the shortages of all claims."""
    run, description = scene.run, scene.system.description
    returned_cfs = scene.total(
        [run.delivered_cfs[d.name] * d.returns.share for d in description.demand if d.returns]
    )
    flows_cfs = {
        "Inflow": scene.inflow_cfs,
        "Returns": np.concatenate([[0.0], returned_cfs[:-1]]),
        "Losses": scene.total(list(run.loss_cfs.values())),
        "Delivered": scene.total([run.delivered_cfs[each.name] for each in description.demand]),
        "To the sea": scene.to_sea_cfs,
        "Planned cuts": scene.total([each.cut_cfs for each in scene.shortages.values()]),
        "Failures" if description.stage else "Shortage": scene.total(
            [each.failure_cfs for each in scene.shortages.values()]
        ),
    }
    cells = _years(scene)
    for name, flow_cfs in flows_cfs.items():
        yearly_af = scene.by_year(flow_cfs) * AF_PER_CFS_DAY
        if name == "Inflow" or yearly_af.abs().max() > _ROUNDING_AF:
            cells.append((Column(name, unit="af", meaning=_MEANINGS[name]), yearly_af.tolist()))
    if description.reservoir:
        storage_af = pd.Series(scene.storage_af).groupby(scene.years)
        lowest = Column("Lowest storage", None, "af", "The least in all lakes together on any day.")
        final = Column("Final storage", None, "af", "In all lakes, after the year's last day.")
        cells += [(lowest, storage_af.min().tolist()), (final, storage_af.last().tolist())]
    if description.stage:
        names = ["", *(stage.name for stage in description.stage)]
        deepest = pd.Series(run.stage).groupby(scene.years).max()
        cells.append((Column("Deepest stage"), [names[stage] for stage in deepest]))
    return table_of(title, cells)


def yearly_energy_table(title: str, scene: Scene) -> Table:
    def yearly(daily: Floats) -> pd.Series:
        years = pd.Series(daily).groupby(scene.years)
        return years.mean() * years.size()

    cells = [(column, yearly(daily).tolist()) for column, daily in _energy_and_revenue(scene)]
    return table_of(title, [*_years(scene), *cells] if cells else [])


def monthly_energy_table(title: str, scene: Scene) -> Table:
    found = [(column, mean_months(scene, daily)) for column, daily in _energy_and_revenue(scene)]
    if not found:
        return table_of(title, [])
    cells = [(column, months.tolist()) for column, months in found]
    return table_of(title, [(Column("Month"), found[0][1].index.tolist()), *cells])


def mean_months(scene: Scene, daily: Floats) -> pd.Series:
    """The mean total of each month that has days, by its name, in the water year's order."""
    means, first = (
        pd.Series(daily).groupby(scene.system.dates.month).mean(),
        scene.system.year_starts,
    )
    months = sorted(means.index, key=lambda month: (month - first) % 12)
    days = [_FEBRUARY_DAYS if m == 2 else calendar.monthrange(2001, m)[1] for m in months]
    return pd.Series(means[months].to_numpy() * days, [calendar.month_abbr[m] for m in months])


def _years(scene: Scene) -> list[Cells]:
    """The years, with their days if some year is not whole."""
    years, days = np.unique(scene.years, return_counts=True)
    counted: list[Cells] = [(c.DAYS, days.tolist())] if (days < _YEAR_DAYS).any() else []
    return [(c.WATER_YEAR, years.tolist()), *counted]


def _energy_and_revenue(scene: Scene) -> list[tuple[Column, Floats]]:
    """Daily values of each plant, or of the largest few, and then of all."""
    energy_gwh = {name: mwh / 1e3 for name, mwh in scene.run.energy_mwh.items()}
    found = []
    for column, plants in ((_ENERGY, energy_gwh), (_REVENUE, scene.revenue_usd)):
        shown = scene.largest(plants, _PLANT_COLUMNS, "plants")
        if len(plants) > 1:
            shown["All plants"] = scene.total(list(plants.values()))
        quantity = column.name.lower()
        found += [(replace(column, name=f"{n}, {quantity}"), each) for n, each in shown.items()]
    return found
