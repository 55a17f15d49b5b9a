"""A system's days by a chain of linear programs, from its keys. It shares no code with the model.

Volumes are in cfs-days.
"""

from collections import defaultdict
from itertools import groupby

import numpy as np
from scipy.optimize import linprog

AF = 86_400 / 43_560
SLACK = 1e-9


class Program:
    """Named variables from zero up, whose lower bounds rise as each is settled."""

    def __init__(self):
        self.bounds, self.balances, self.limits = {"share": [0, 1]}, [], []

    def add(self, name, most=None):
        self.bounds[name] = [0, most]
        return name

    def most(self, name, sign=1, limits=()):
        def matrix(rows):
            return [[terms.get(each, 0) for each in self.bounds] for terms, _ in rows] or None

        below = [*limits, *self.limits]
        found = linprog(
            [-sign * (each == name) for each in self.bounds],
            matrix(below),
            [value for _, value in below] or None,
            matrix(self.balances),
            [value for _, value in self.balances],
            list(self.bounds.values()),
            options={"presolve": False},
        )
        assert found.success, found.message
        self.values = dict(zip(self.bounds, found.x, strict=True))
        return self.values[name], found.ineqlin.marginals[: len(limits)]

    def keep(self, name, value):
        self.bounds[name][0] = max(value - SLACK, 0)

    def share_equally(self, names):
        """Raise one share for all, settle those that hold it down, and go on with the others."""
        asks = {name: self.bounds[name][1] for name in names if self.bounds[name][1] > 0}
        while asks:
            rows = [({"share": ask, name: -1}, 0) for name, ask in asks.items()]
            share, prices = self.most("share", limits=rows)
            for (name, ask), price in zip(list(asks.items()), prices, strict=True):
                if share > 1 - 1e-12 or abs(price * ask) > 1e-7:
                    self.keep(name, share * asks.pop(name))


def solve_days(tables, days):
    """For each day, the columns of `--series-out`, with the stage as a number."""
    lakes = tables["reservoir"]
    storage = {lake["name"]: lake["start_storage_af"] / AF for lake in lakes}
    returned, holding = {}, [False] * len(tables["stage"])
    for day in range(days):
        number, shares = 0, {}
        for n, stage in enumerate(tables["stage"]):
            total_af = AF * sum(storage[name] for name in stage["reservoirs"] or storage)
            lifted_af = stage.get("lifted_above_af", stage["below_af"])
            holding[n] = total_af < (lifted_af if holding[n] else stage["below_af"])
            if holding[n]:
                number, shares = n + 1, stage["shares"]
        found = solve_day(tables, day, storage, returned, shares)
        storage = {name: found[f"{name}.storage_af"] / AF for name in storage}
        returned = defaultdict(float)
        for each in (each for each in tables["demand"] if "returns" in each):
            delivered = found[f"{each['name']}.delivered_cfs"]
            returned[each["returns"]["to"]] += each["returns"]["share"] * delivered
        yield found | {"stage": number}


def solve_day(tables, day, storage, returned, shares):
    program, claims, intakes, stored = Program(), [], [], defaultdict(list)
    nodes = tables["reservoir"] + tables["junction"]
    leaving = {node["name"]: {program.add(("river", node["name"])): 1} for node in nodes}

    def ask(claim):
        return claim["flow_cfs"][day][1] * shares.get(claim["name"], 1)

    def in_river(name, priority, at, flow):
        claims.append((priority, program.add(name, flow)))
        program.limits.append(({name: 1, ("river", at): -1}, 0))

    for each in tables["minimum_flow"]:
        in_river(each["name"], each["priority"], each["at"], ask(each))
    for each in sorted(tables["demand"], key=lambda each: (each["priority"], each["name"])):
        claims.append((each["priority"], program.add(each["name"], ask(each))))
        own = [program.add((each["name"], i["at"]), i.get("capacity_cfs")) for i in each["intakes"]]
        for intake in own:
            leaving[intake[1]][intake] = 1
        program.balances.append((dict.fromkeys(own, 1) | {each["name"]: -1}, 0))
        intakes += own[:-1]
    unwanted = []
    for node in nodes:
        name = node["name"]
        water = node["inflow"][day][1] + returned.get(name, 0)
        if name in storage:
            bottom, full = node["dead_pool_af"] / AF, node["full_pool_af"] / AF
            water, active = water + storage[name] - bottom, full - bottom
            for zone in node.get("zones", [{"top_af": node["full_pool_af"], "priority": np.inf}]):
                top = zone["top_af"] / AF
                stored[name].append(program.add(("zone", name, top), top - bottom))
                claims.append((zone["priority"], stored[name][-1]))
                bottom = top
            if "least_release_by_season" in node:
                in_river(("least", name), 0, name, node["least_release_by_season"][day][1])
            if "outlet_capacity" in node:
                outlet = np.interp(storage[name] * AF, *zip(*node["outlet_capacity"], strict=True))
                program.bounds["river", name][1] = max(outlet, water - active)
                unwanted.append(program.add(("held back", name), max(full - bottom, 0)))
                stored[name].append(unwanted[-1])
        arriving = {("river", each["name"]): -1 for each in nodes if each.get("to") == name}
        program.balances.append((leaving[name] | dict.fromkeys(stored[name], 1) | arriving, water))

    for _, tied in groupby(sorted(claims, key=lambda claim: claim[0]), lambda claim: claim[0]):
        program.share_equally([name for _, name in tied])
    for name in intakes:
        program.keep(name, program.most(name)[0])
    for name in sorted(unwanted, key=lambda each: -_depth(nodes, each[1])):
        program.bounds[name][1] = max(program.most(name, -1)[0], 0) + SLACK
    program.most("share")
    values = program.values
    found = {f"{node['name']}.outflow_cfs": values["river", node["name"]] for node in nodes}
    for lake in tables["reservoir"]:
        held = sum(values[each] for each in stored[lake["name"]])
        found[f"{lake['name']}.storage_af"] = lake["dead_pool_af"] + held * AF
    for each in tables["demand"]:
        found[f"{each['name']}.delivered_cfs"] = values[each["name"]]
    for each in tables["minimum_flow"]:
        found[f"{each['name']}.delivered_cfs"] = min(ask(each), values["river", each["at"]])
    return found


def _depth(nodes, name):
    to = next(node.get("to") for node in nodes if node["name"] == name)
    return 1 + _depth(nodes, to) if to else 0
