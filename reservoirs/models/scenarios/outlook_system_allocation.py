"""A river system's allocation: one share of all its demands, cut from the last priority first."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from algorithms.problem import Floats
from reservoirs.models.scenarios.outlook_allocation import (
    STEPS,
    WEEK_DAYS,
    Allocation,
    largest_share,
    promised_share,
)
from reservoirs.models.system.description import Stage
from reservoirs.models.system.simulation import SystemRun, simulate
from reservoirs.models.system.system import System
from reservoirs.models.water.supply_scores import TOLERANCE_CFS
from reservoirs.records import AF_PER_CFS_DAY

_ALWAYS = Stage.model_construct(name="Allocation", below_af=np.inf)


class SystemAllocation(Allocation):
    """Storage is combined, and `week_release_cfs` is the largest lake's.

    A row for each trace, and a column for each demand or lake in the description's order.
    """

    demand_asked_af: Floats
    demand_week_cfs: Floats
    demand_limits: Floats  # 1 if it is short at one step above the promised share
    lake_week_release_cfs: Floats


class HeldSystem(NamedTuple):
    run: SystemRun
    storage_af: Floats
    is_short: list[bool]  # of each demand

    @property
    def runs_dry(self) -> bool:
        return any(self.is_short)


def demand_shares(system: System, asked_af: Floats, share: float) -> dict[str, float]:
    """Each demand's own share, when all together get `share`. Equal priorities are cut alike."""
    demands = system.description.demand
    priorities = np.array([demand.priority for demand in demands])
    shares = {}
    for demand in demands:
        left_af = share * asked_af.sum() - asked_af[priorities < demand.priority].sum()
        group_af = asked_af[priorities == demand.priority].sum()
        is_whole = share == 1 or group_af <= 0
        shares[demand.name] = 1.0 if is_whole else float(np.clip(left_af / group_af, 0, 1))
    return shares


def largest_lake(system: System) -> str:
    return max(system.lakes, key=lambda name: system.lakes[name].full_pool_af)


def allocate_system(
    traces: Sequence[System], carryover_af: float, confidence_percent: float
) -> SystemAllocation:
    """The drought plan's stages are set aside, and minimum flows are never cut."""
    demands, lakes = traces[0].description.demand, traces[0].description.reservoir
    asked_cfs = [[trace.asked_cfs(demand).sum() for demand in demands] for trace in traces]
    asked_af = np.array(asked_cfs) * AF_PER_CFS_DAY
    holders = [_holder(trace, asked_af.mean(axis=0)) for trace in traces]
    largest = np.array([largest_share(hold, carryover_af) for hold in holders])
    share = promised_share(largest, confidence_percent)
    held = [hold(share) for hold in holders]
    limits = np.zeros_like(asked_af)
    for place in np.flatnonzero((largest == share) & (largest < 1)):
        limits[place] = holders[place](share + 1 / STEPS).is_short
    week_cfs = np.array([[_week_release_cfs(h.run, lake.name) for lake in lakes] for h in held])
    main = [lake.name for lake in lakes].index(largest_lake(traces[0]))
    return SystemAllocation(
        largest_share=largest,
        allocated_storage_af=np.array([each.storage_af for each in held]),
        week_release_cfs=week_cfs[:, main].copy(),
        demand_asked_af=asked_af,
        demand_week_cfs=np.array(
            [[h.run.delivered_cfs[d.name][:WEEK_DAYS].mean() for d in demands] for h in held]
        ),
        demand_limits=limits,
        lake_week_release_cfs=week_cfs,
    )


def _holder(trace: System, asked_af: Floats) -> Callable[[float], HeldSystem]:
    from reservoirs.models.system.network import Layout

    layout = Layout(trace.with_stages((_ALWAYS,)))
    asked_cfs = {demand.name: trace.asked_cfs(demand) for demand in trace.description.demand}

    def hold(share: float) -> HeldSystem:
        shares = demand_shares(trace, asked_af, share)
        run = simulate(trace.with_stages((_ALWAYS.model_copy(update={"shares": shares}),)), layout)
        is_short = [
            bool((shares[name] * asked - run.delivered_cfs[name]).max() > TOLERANCE_CFS)
            for name, asked in asked_cfs.items()
        ]
        return HeldSystem(run, np.sum(list(run.storage_af.values()), axis=0), is_short)

    return hold


def _week_release_cfs(run: SystemRun, name: str) -> float:
    """All that leaves a lake, by the river or by intakes on it, from its water balance."""
    system, description = run.system, run.system.description
    lake = next(each for each in description.reservoir if each.name == name)
    net_cfs = system.flow_cfs(lake.inflow) * system.inflow_scale - run.loss_cfs[name]
    for node in description.nodes:
        if node.to == name:
            net_cfs += run.outflow_cfs[node.name]
    for demand in description.demand:
        if demand.returns and demand.returns.to == name:
            net_cfs[1:] += demand.returns.share * run.delivered_cfs[demand.name][:-1]
    stored_af = np.diff(run.storage_af[name], prepend=lake.start_storage_af or 0.0)
    return max(float((net_cfs - stored_af / AF_PER_CFS_DAY)[:WEEK_DAYS].mean()), 0.0)
