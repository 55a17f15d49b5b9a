"""Makes a system that is ready to run from its description and the inputs that it names."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.system.checks import stage_warnings
from reservoirs.models.system.description import Junction
from reservoirs.models.system.system import FLOOD_CURVE, PRICE, System
from reservoirs.models.system.values import curve_by_day
from reservoirs.models.water import calendar
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.records.filling import GapPolicy
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import prepare_record
from reservoirs.studies.common.running.named_inputs import InputSource
from reservoirs.studies.common.settings.periods import Period
from reservoirs.studies.common.systems.flows import DEMAND, INFLOW, Flows, row_of
from reservoirs.studies.common.systems.lakes import resolve_lake
from reservoirs.text import counted, listed, quote

_HOLDS_SHARE, _HOLDS_DAYS = 0.8, 0.85  # of the release above, and of the days with both
_LEAST_SLOPE, _LEAST_WEEKS = 0.6, 26  # an inflow that holds the releases has a slope of 1
_ABSURD_DEMAND = 10  # times all the water that can reach it
_ABSURD_LAKE_DAYS = 0.2  # of its own inflow


def resolve(
    flows: Flows, source: InputSource, period: Period, known: Period, monthly_prices: list[float]
) -> tuple[System, Findings]:
    """The system over a period. Whatever its lakes leave open is proposed from the `known` days."""
    description, dates = flows.description, pd.date_range(*period, name="date", unit="us")
    series: dict[str, Floats] = {}
    lakes, rows, found = {}, [], Findings()
    for name in flows.columns:
        series[name], of_column = flows.filled(name, dates)
        found += of_column
    for lake in description.reservoir:
        name, record = lake.name, flows.records.get(lake.name)
        try:
            has_demand = f"{name}.{DEMAND}" in flows.prepared
            is_raised = any(each.raises(name) for each in description.alternative)
            lakes[name], start_af, prepared, of_lake = resolve_lake(
                lake, record, source, dates, known, has_demand, is_raised
            )
        except InputError as error:
            raise InputError(Text(row_of(lake), ": ", str(error))) from error
        found += _of(name, of_lake)
        update = {"inflow": flows.inflow_of(name), "start_storage_af": start_af}
        rows.append(lake.model_copy(update=update))
        if prepared:
            days = prepared.days
            series[f"{name}.{FLOOD_CURVE}"] = days.flood_curve_af
            own = {f"{name}.{INFLOW}": days.inflow_cfs, f"{name}.{DEMAND}": days.demand_cfs}
            series |= {key: values for key, values in own.items() if key in flows.prepared}
            if np.isfinite(days.price_usd_per_mwh).any():
                series[f"{name}.{PRICE}"] = days.price_usd_per_mwh
        if monthly_prices and lakes[name].has_turbines:
            series[f"{name}.{PRICE}"] = calendar.by_month(monthly_prices)[calendar.day_index(dates)]
    for name, (node, _) in flows.prepared.items():
        if name not in series:  # a junction's record
            record_of = prepare_record(flows.records[node], GapPolicy.PAST_ONLY)
            series[name] = record_of.complete_inflow_cfs[dates].to_numpy(copy=True)
            found += _of(node, record_of.findings(*period, ["inflow"]))
    junctions = tuple(
        each.model_copy(update={"inflow": flows.inflow_of(each.name)})
        for each in description.junction
    )
    tables = {"reservoir": tuple(rows), "junction": junctions, "alternative": ()}
    system = System(description.model_copy(update=tables), lakes, dates, series)
    doubts = [*stage_warnings(description), *_counted_twice(flows, system), *_odd_sizes(system)]
    doubts += _losing_reaches(system)
    if monthly_prices and not any(lake.has_turbines for lake in lakes.values()):
        doubts.append("The prices have no effect, since no lake has turbines.")
    return system, found + Findings(warnings=tuple(doubts))


def _of(name: str, found: Findings) -> Findings:
    notes, warnings = (
        [Text(name, ": ", t) for t in each] for each in (found.notes, found.warnings)
    )
    return Findings(tuple(notes), tuple(warnings))


def _counted_twice(flows: Flows, system: System) -> Iterator[str]:
    """For each node whose dated inflow seems to hold what a lake above it released."""
    description = system.description
    below = {lake.name: description.downstream_of(lake.name) for lake in description.reservoir}
    for node in (node for node in description.nodes if isinstance(node.inflow, str)):
        above = [lake for lake in description.reservoir if node.name in below[lake.name]]
        if held := [lake.name for lake in above if _holds(flows, system, node, lake)]:
            yield (
                f"{row_of(node)}: its inflow seems to hold the releases of {listed(held)}, which "
                "would then be counted twice. Give the local inflow alone as its `inflow`."
            )


def _holds(flows: Flows, system: System, node: Junction, above: Junction) -> bool:
    inflow_cfs, record = system.flow_cfs(node.inflow), flows.records.get(above.name)
    natural_cfs = system.flow_cfs(above.inflow)
    if record and record.has("outflow"):
        release_cfs = record.frame["outflow_cfs"].reindex(system.dates)
        days = pd.DataFrame({"in": inflow_cfs, "out": release_cfs, "natural": natural_cfs})
        # By the week, since computed inflows are noisy and water takes time to arrive.
        if len(weeks := days.resample("W").mean().dropna()):
            is_enough = (weeks["in"] >= _HOLDS_SHARE * weeks["out"]).mean() >= _HOLDS_DAYS
            return bool(is_enough) and _may_follow_releases(weeks.diff().dropna())
    is_gauged = node.name in flows.records and node.inflow == f"{node.name}.{INFLOW}"
    return is_gauged and bool(inflow_cfs.mean() >= _HOLDS_SHARE * natural_cfs.mean() > 0)


def _may_follow_releases(changes: pd.DataFrame) -> bool:
    """False where the inflow plainly does not move with the releases, as a large tributary's.

    The lake's own inflow stands for the weather, which moves both.
    """
    if len(changes) < _LEAST_WEEKS:
        return True
    weather, both = changes[["natural"]].to_numpy(), changes[["in", "out"]].to_numpy()
    inflow, release = (both - weather @ np.linalg.lstsq(weather, both)[0]).T
    if (spread := release @ release) < 1e-6:
        return True
    slope = inflow @ release / spread
    error = np.sqrt(np.mean((inflow - slope * release) ** 2) / spread)
    return bool(slope + 2 * error >= _LEAST_SLOPE)


def _losing_reaches(system: System) -> Iterator[str]:
    description = system.description
    fed = {name for lake in system.lakes for name in description.downstream_of(lake)}
    for node in (node for node in description.junction if node.name in fed):
        if days := int((system.flow_cfs(node.inflow) < 0).sum()):
            yield (
                f"{row_of(node)}: its inflow is negative on {counted(days, 'day')}. That is a loss "
                "from the river, which the lakes above make up ahead of every claim."
            )


def _odd_sizes(system: System) -> Iterator[str]:
    """Values that are likely to be in another unit."""
    description = system.description
    local_cfs = {
        node.name: float(system.flow_cfs(node.inflow).mean()) for node in description.nodes
    }
    all_af = sum(lake.full_pool_af for lake in system.lakes.values())
    all_cfs = sum(local_cfs.values()) + all_af / AF_PER_CFS_DAY / len(system.dates)
    for claim in description.claims:
        if (asked_cfs := float(system.asked_cfs(claim).mean())) > _ABSURD_DEMAND * all_cfs:
            asked, there = Amount(asked_cfs, "cfs"), Amount(all_cfs, "cfs")
            row = f"Claim {quote(claim.name)} asks "
            yield Text(row, asked, ", and the whole system has ", there, ". Check its unit.")
    for name, lake in system.lakes.items():
        if lake.full_pool_af < _ABSURD_LAKE_DAYS * local_cfs[name] * AF_PER_CFS_DAY:
            row, full = f"Reservoir {quote(name)} holds ", Amount(lake.full_pool_af, "af")
            yield Text(row, full, ", a few hours of its inflow. Check the units of both.")
    for stage in description.stage:
        watched = [system.lakes[name] for name in stage.reservoirs or system.lakes]
        full_af, row = sum(lake.full_pool_af for lake in watched), f"Stage {quote(stage.name)} "
        dead_af, below_af = sum(lake.dead_pool_af for lake in watched), curve_by_day(stage.below_af)
        lifted_af = np.maximum(below_af, curve_by_day(stage.lifted_above_af or 0.0))
        if lifted_af.min() > full_af:
            full = Amount(full_af, "af")
            yield Text(row, "can never end, as its lakes hold ", full, ". Check its curves' unit.")
        elif below_af.max() <= max(dead_af, 0.002 * full_af):
            yield f"{row}begins only once its lakes are empty. Check its curve's unit."
