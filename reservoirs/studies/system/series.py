"""A system's days as the file that `--series-out` writes."""

from reservoirs.models.system.simulation import simulate
from reservoirs.models.system.system import System
from reservoirs.plots.spreadsheet import to_csv


def series_csv(system: System) -> str:
    frame = simulate(system).to_frame()
    days = frame.set_axis(frame.index.strftime("%Y-%m-%d")).itertuples(name=None)
    return to_csv([["date", *frame.columns], *days])
