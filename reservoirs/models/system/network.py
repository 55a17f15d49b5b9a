"""Lays a system out for the kernels. Rows are sorted by name, so the file's order is nothing."""

import hashlib
from typing import Any, NamedTuple

import numpy as np

from algorithms.problem import Floats
from reservoirs.models.reservoir.kernels import pack_lake, seasonal_losses
from reservoirs.models.system import layout as at
from reservoirs.models.system.description import Demand, Junction, Lake, Stage
from reservoirs.models.system.layout import NONE, Network, Plan
from reservoirs.models.system.system import PRICE, System
from reservoirs.models.system.values import Flow, curve_by_day
from reservoirs.models.water import calendar
from reservoirs.records import AF_PER_CFS_DAY

_BEFORE_ALL, _AFTER_ALL = 0, np.inf  # the priorities of least releases, and of unzoned storage


class _Claim(NamedTuple):
    priority: float
    name: str
    fields: dict[int, int]
    values: dict[int, float]


class Layout:
    """A system's `network`, and where each node and each demand or minimum flow stands in it."""

    def __init__(self, system: System) -> None:
        self._system, description = system, system.description
        self._days_of_year = calendar.day_index(system.dates)
        self._columns: dict[bytes, tuple[int, Floats]] = {}
        for value in (1.0, 0.0):
            self._column(np.full(len(system.dates), value))
        self._columns[b""] = at.DAY_OF_YEAR, self._days_of_year.astype(float)
        depths = {
            each.name: len(description.downstream_of(each.name)) for each in description.nodes
        }
        nodes = sorted(description.nodes, key=lambda node: (-depths[node.name], node.name))
        self.nodes = {node.name: place for place, node in enumerate(nodes)}
        sea = len(nodes)
        self._vertices = sea + 1
        self._arcs = [
            [n, self.nodes.get(node.to or "", sea), np.inf] for n, node in enumerate(nodes)
        ]
        self._node_fields = np.zeros((at.NODE_FIELDS, sea), np.uint32)
        self._node_values = np.zeros((at.NODE_VALUES, sea))
        claims = [claim for node in nodes for claim in self._add_node(node)]
        claims += map(self._user_claim, description.claims)
        claims.sort(key=lambda claim: (claim.priority, claim.fields[at.ROLE], claim.name))
        self.claims = {
            claim.name: place
            for place, claim in enumerate(claims)
            if claim.fields[at.ROLE] in (at.DEMAND, at.MINIMUM_FLOW)
        }
        self.network = self._network(claims)

    def plan(self, stages: tuple[Stage, ...]) -> Plan:
        """The tables of these stages, which watch the same reservoirs as the system's own."""
        below, lifted = np.zeros((2, len(stages), calendar.YEAR_DAYS))
        shares = np.ones((len(stages) + 1, self.network.claims.shape[1]))
        for row, stage in enumerate(stages):
            below[row] = curve_by_day(stage.below_af)
            lifted[row] = np.maximum(curve_by_day(stage.lifted_above_af or 0.0), below[row])
            for name, share in stage.shares.items():
                shares[row + 1, self.claims[name]] = share
        return Plan(below, lifted, shares)

    def _column(self, values: Floats) -> int:
        key = hashlib.sha256(np.ascontiguousarray(values, float).data).digest()
        return self._columns.setdefault(key, (len(self._columns), values))[0]

    def _flow(self, flow: Flow | None, scale: float) -> tuple[int, float]:
        """The column and the factor whose product is this flow."""
        if isinstance(flow, str | tuple):
            return self._column(self._system.flow_cfs(flow)), scale * AF_PER_CFS_DAY
        return at.ONES, (flow or 0.0) * scale * AF_PER_CFS_DAY

    def _add_vertex(self) -> int:
        self._vertices += 1
        return self._vertices - 1

    def _add_node(self, node: Junction) -> list[_Claim]:
        place = self.nodes[node.name]
        fields, values = self._node_fields[:, place], self._node_values[:, place]
        fields[[at.BELOW, at.GATE]] = place, NONE
        fields[at.INFLOW], values[at.INFLOW_SCALE] = self._flow(node.inflow, 1.0)
        if not isinstance(node, Lake):
            return []
        lake, curve_af = self._system.lakes[node.name], self._system.flood_curve_af(node.name)
        plant = lake.plant
        fields[[at.IS_LAKE, at.HAS_OUTLET]] = True, bool(plant.outlet_capacity)
        for field, by_day in zip((at.LOSS, at.DEPTH), seasonal_losses(lake), strict=True):
            fields[field] = self._column(by_day[self._days_of_year])
        prices = self._system.series.get(f"{node.name}.{PRICE}")
        fields[at.PRICE] = at.ZEROS if prices is None else self._column(np.nan_to_num(prices))
        if curve_af.min() < lake.full_pool_af:
            fields[at.CURVE] = self._column(curve_af)
            fields[[at.BELOW, at.GATE]] = self._add_vertex(), len(self._arcs)
            self._arcs.append([place, fields[at.BELOW], np.inf])
            self._arcs[place][at.TAIL] = fields[at.BELOW]
        claims, bottom_af = [], lake.dead_pool_af
        zones = [(zone.top_af, float(zone.priority)) for zone in node.zones]
        for top_af, priority in zones or [(lake.full_pool_af, _AFTER_ALL)]:
            if (top_af := min(top_af, lake.full_pool_af)) > bottom_af:
                where = {at.ROLE: at.ZONE, at.VERTEX: place, at.ASK: at.ONES}
                size = {at.ASK_SCALE: top_af - bottom_af, at.BOTTOM: bottom_af}
                claims.append(_Claim(priority, node.name, where, size))
                bottom_af = top_af
        values[[at.TOP, at.START]] = bottom_af, node.start_storage_af
        if plant.least_release_by_season:
            least = plant.least_release_by_season
            claims.append(self._river_claim(_BEFORE_ALL, node.name, at.LEAST_RELEASE, place, least))
        return claims

    def _river_claim(self, priority: int, name: str, role: int, node: int, flow: Flow) -> _Claim:
        column, scale = self._flow(flow, 1.0)
        vertex = int(self._node_fields[at.BELOW, node])
        fields = {at.ROLE: role, at.VERTEX: vertex, at.ARC: node, at.ASK: column}
        return _Claim(priority, name, fields, {at.ASK_SCALE: scale})

    def _user_claim(self, claim: Any) -> _Claim:
        if not isinstance(claim, Demand):
            node = self.nodes[claim.at]
            return self._river_claim(
                claim.priority, claim.name, at.MINIMUM_FLOW, node, claim.flow_cfs
            )
        column, scale = self._flow(claim.flow_cfs, self._system.demand_scale)
        sources = [int(self._node_fields[at.BELOW, self.nodes[each.at]]) for each in claim.intakes]
        most = [
            np.inf if each.capacity_cfs is None else each.capacity_cfs * AF_PER_CFS_DAY
            for each in claim.intakes
        ]
        fields = {at.ROLE: at.DEMAND, at.VERTEX: sources[0], at.ASK: column}
        values = {at.ASK_SCALE: scale, at.MOST: sum(most)}
        if len(sources) > 1:
            fields |= {at.VERTEX: self._add_vertex(), at.FIRST_INTAKE: len(self._arcs)}
            self._arcs += [[s, fields[at.VERTEX], m] for s, m in zip(sources, most, strict=True)]
            fields[at.END_INTAKE] = len(self._arcs)
        if claim.returns:
            fields[at.RETURN] = self.nodes[claim.returns.to]
            values[at.RETURN_SHARE] = claim.returns.share
        return _Claim(claim.priority, claim.name, fields, values)

    def _network(self, claims: list[_Claim]) -> Network:
        fields = np.zeros((at.CLAIM_FIELDS, len(claims)), np.uint32)
        values = np.zeros((at.CLAIM_VALUES, len(claims)))
        fields[[at.ARC, at.RETURN]], values[at.MOST] = NONE, np.inf
        for place, claim in enumerate(claims):
            fields[list(claim.fields), place] = list(claim.fields.values())
            values[list(claim.values), place] = list(claim.values.values())
        priorities = [claim.priority for claim in claims]
        fields[at.GROUP_END] = np.searchsorted(priorities, priorities, "right")
        tails, heads, capacities = np.array(self._arcs, float).T
        # Forwards first, so that a search tries upstream water and intakes in their order.
        edges = np.r_[2 * np.arange(len(tails)), 2 * np.arange(len(tails)) + 1]
        origins, ends = np.r_[tails, heads], np.r_[heads, tails]
        order = np.argsort(ends, kind="stable")
        bounds = np.searchsorted(ends[order], np.arange(self._vertices + 1))
        packed = {name: pack_lake(lake) for name, lake in self._system.lakes.items()}
        lakes = np.zeros((len(self.nodes), max(map(len, packed.values()), default=1)))
        for name, lake in packed.items():
            lakes[self.nodes[name], : len(lake)] = lake
        stages = self._system.description.stage
        watched = np.zeros((len(stages), len(self.nodes)))
        for row, stage in zip(watched, stages, strict=True):
            row[[self.nodes[name] for name in stage.reservoirs or packed]] = 1
        return Network(
            np.array([bounds[:-1], bounds[1:]], np.uint32),
            np.array([edges[order], origins[order]], np.uint32),
            np.array([tails, heads], np.uint32),
            self._node_fields,
            fields,
            capacities[None].copy(),
            self._node_values,
            values,
            lakes,
            np.column_stack([column for _, column in self._columns.values()]),
            watched,
        )
