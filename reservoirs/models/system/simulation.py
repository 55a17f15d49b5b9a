"""A system run through its days."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from algorithms.problem import Floats, Integers
from reservoirs.models.system import layout as at
from reservoirs.models.system.system import System
from reservoirs.models.water.bisection import greatest_met_cfs
from reservoirs.models.water.power import HOURS_PER_DAY
from reservoirs.records import AF_PER_CFS_DAY

if TYPE_CHECKING:
    from reservoirs.models.system.network import Layout


@dataclass(frozen=True, eq=False)
class SystemRun:
    """What happened on each of the system's dates, by name. Storage is at the end of the day."""

    system: System
    stage: Integers  # from 1 in the description's order, or 0
    delivered_cfs: dict[str, Floats]  # to each demand and minimum flow
    storage_af: dict[str, Floats]
    outflow_cfs: dict[str, Floats]  # of each node, by the river
    loss_cfs: dict[str, Floats]  # negative where a loss from the river found no water
    energy_mwh: dict[str, Floats]  # of each lake with turbines

    def shares(self, claim: str) -> Floats:
        """The share of its ask that the day's stage leaves a claim."""
        stages = self.system.description.stage
        return np.array([1.0, *(stage.shares.get(claim, 1.0) for stage in stages)])[self.stage]

    def to_frame(self) -> pd.DataFrame:
        """The days by date, with the columns of `--series-out`."""
        columns: dict[str, Floats | list[str]] = {
            f"{name}.{quantity}": values
            for quantity in ("delivered_cfs", "storage_af", "outflow_cfs", "energy_mwh")
            for name, values in getattr(self, quantity).items()
        }
        if stages := self.system.description.stage:
            names = ["", *(stage.name for stage in stages)]
            columns["stage"] = [names[stage] for stage in self.stage.tolist()]
        return pd.DataFrame(columns, self.system.dates.rename("date"))


def simulate(system: System, layout: "Layout | None" = None) -> SystemRun:
    """Run a system. A `layout` of it saves time where only its stages or inflow's scale differ."""
    from reservoirs.models.system.kernels import run_days
    from reservoirs.models.system.network import Layout

    layout, description = layout or Layout(system), system.description
    days, claims = len(system.dates), layout.network.claims.shape[1]
    delivered, stage = np.zeros((days, claims)), np.zeros(days, np.int64)
    traces = np.zeros((at.NODE_TRACES, days, len(layout.nodes)))
    plan, totals = layout.plan(description.stage), np.zeros((at.TOTALS, claims))
    with_power = any(lake.has_turbines for lake in system.lakes.values())
    scale = float(system.inflow_scale)
    run_days(layout.network, plan, scale, totals, (delivered, traces, stage), with_power, False)

    def of_nodes(row: int, names: list[str], factor: float) -> dict[str, Floats]:
        return {name: traces[row, :, layout.nodes[name]] * factor for name in names}

    nodes = [node.name for node in description.nodes]
    lakes = [lake.name for lake in description.reservoir]
    return SystemRun(
        system,
        stage,
        {c.name: delivered[:, layout.claims[c.name]] / AF_PER_CFS_DAY for c in description.claims},
        of_nodes(at.STORAGE, lakes, 1.0),
        of_nodes(at.OUTFLOW, nodes, 1 / AF_PER_CFS_DAY),
        of_nodes(at.LOST, nodes, 1 / AF_PER_CFS_DAY),
        of_nodes(at.POWER, [n for n in lakes if system.lakes[n].has_turbines], HOURS_PER_DAY),
    )


def yield_multiple(system: System) -> float | None:
    """The largest multiple of the demands that is met on every day, with no stage's cuts.

    None if nothing is demanded.
    """
    from reservoirs.models.system.kernels import run_days
    from reservoirs.models.system.network import Layout

    demands = system.description.demand
    if not any(system.asked_cfs(each).any() for each in demands):
        return None
    layout = Layout(system.with_stages(()))
    network, plan = layout.network, layout.plan(())
    claims = network.claims.shape[1]
    no_traces = np.zeros((0, claims)), np.zeros((at.NODE_TRACES, 0, 0)), np.zeros(0, np.int64)

    def is_met(multiple: float) -> bool:
        values = network.claim_values.copy()
        values[at.ASK_SCALE, [layout.claims[each.name] for each in demands]] *= multiple
        scaled, totals = network._replace(claim_values=values), np.zeros((at.TOTALS, claims))
        scale = float(system.inflow_scale)
        return not np.isnan(run_days(scaled, plan, scale, totals, no_traces, False, True))

    most = 2.0
    while is_met(most):
        most *= 4
    return greatest_met_cfs(is_met, most)


def with_start(system: System, storages_af: dict[str, float]) -> System:
    """The system with these lakes starting from other storages."""
    lakes = tuple(
        lake.model_copy(update={"start_storage_af": storages_af[lake.name]})
        if lake.name in storages_af
        else lake
        for lake in system.description.reservoir
    )
    return replace(system, description=system.description.model_copy(update={"reservoir": lakes}))
