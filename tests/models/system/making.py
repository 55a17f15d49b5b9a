"""Small synthetic systems, written as a file's keys."""

from datetime import date, timedelta

import numpy as np

from reservoirs.models.system.simulation import simulate
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.studies.common.running.named_inputs import NamedInputs
from reservoirs.studies.system.inputs import prepare_inputs
from reservoirs.studies.system.settings import SystemSettings

AF = AF_PER_CFS_DAY  # volumes are written in cfs-days, times this
FIRST = date(2001, 1, 1)


def prepared(fields, days=1, first=FIRST, **settings):
    last = first + timedelta(days - 1)
    chosen = SystemSettings(system=fields, first=first, last=last, **settings)
    return prepare_inputs(chosen, None, NamedInputs(()))[2]


def run(fields, days=1):
    return simulate(prepared(fields, days).base)


def daily(*flows_cfs):
    """A flow for each day from the first."""
    return [[f"{FIRST + timedelta(n):%m-%d}", float(flow)] for n, flow in enumerate(flows_cfs)]


def lake(name, full, start, **keys):
    return {"name": name, "full_pool_af": full * AF, "start_storage_af": start * AF, **keys}


def demand(name, priority, flow_cfs, *places, **keys):
    intakes = [{"at": at} if isinstance(at, str) else at for at in places]
    return {"name": name, "priority": priority, "flow_cfs": flow_cfs, "intakes": intakes, **keys}


def minimum(name, priority, flow_cfs, at):
    return {"name": name, "priority": priority, "flow_cfs": flow_cfs, "at": at}


def random_system(seed, days, floods=False):
    """A forest with tied priorities.

    Without `floods` a day is a linear program: an outlet's lake either cannot fill, or has only its
    own water and no intake, so that its spill is known beforehand.
    """
    rng = np.random.default_rng(seed)
    names = [f"N{n}" for n in rng.permutation(rng.integers(2, 9))]
    last_priority = rng.integers(1, 6)

    def chance(share):
        return rng.random() < share

    def flow(most):
        return daily(*rng.integers(0, most, days) * (rng.random(days) < 0.8))

    def priority():
        return int(rng.integers(1, last_priority + 1))

    def places(most):
        return rng.permutation(names)[: rng.integers(1, most + 1)].tolist()

    tables = {key: [] for key in ("reservoir", "junction", "demand", "minimum_flow", "stage")}
    for n in range(rng.integers(1, 6)):
        intakes = [
            {"at": at} | ({"capacity_cfs": int(rng.integers(0, 40))} if chance(0.5) else {})
            for at in places(3)
        ]
        returns = {"returns": {"to": places(1)[0], "share": rng.random()}} if chance(0.4) else {}
        tables["demand"].append(demand(f"D{n}", priority(), flow(70), *intakes, **returns))
    for at in places(3) * int(rng.integers(0, 3)):
        name = f"M{len(tables['minimum_flow'])}"
        tables["minimum_flow"].append(minimum(name, priority(), flow(60), at))
    busy = {intake["at"] for each in tables["demand"] for intake in each["intakes"]}
    for n, name in enumerate(names):
        node = {"inflow": flow(40)}
        if names[n + 1 :] and chance(0.85):
            node["to"] = str(rng.choice(names[n + 1 :]))
            busy.add(node["to"])
        if n and chance(0.35):
            tables["junction"].append({"name": name} | node)
            continue
        dead, full = rng.uniform(0, 20) * chance(0.5), rng.uniform(30, 200)
        start = rng.uniform(0 if floods else dead, full)
        node = lake(name, full, start, dead_pool_af=dead * AF, **node)
        if chance(0.6):
            tops = np.sort(rng.uniform(dead, full, rng.integers(1, 4)))
            tops[-1] = full if chance(0.7) else tops[-1]
            priorities = sorted(priority() + int(rng.integers(0, 3)) for _ in tops)
            node["zones"] = [
                {"top_af": float(top * AF), "priority": each}
                for top, each in zip(tops, priorities, strict=True)
            ]
        if chance(0.25):
            node["least_release_by_season"] = flow(25)
        if chance(0.3):
            if name in busy and not floods:
                node["full_pool_af"] = 1e4 * AF
            low, high = np.sort(rng.uniform(1, 50, 2)).tolist()
            node["outlet_capacity"] = [[0, low], [node["full_pool_af"], high]]
        if floods and chance(0.5):
            node["fallback_rule_curve"] = [["01-01", rng.uniform(dead + 1, full) * AF]]
            node |= {"flood_drawdown": rng.uniform(0.1, 1), "safe_release_cfs": rng.uniform(25, 60)}
        tables["reservoir"].append(node)
    watched = [each for each in tables["reservoir"] if chance(0.7)]
    below_af = 1.2 * sum(each["start_storage_af"] for each in watched or tables["reservoir"])
    for n in range(rng.integers(0, 4)):
        below_af *= rng.uniform(0.5, 1)
        claims = [each["name"] for each in tables["demand"] + tables["minimum_flow"]]
        stage = {"name": f"S{n}", "below_af": below_af, "reservoirs": [k["name"] for k in watched]}
        stage["shares"] = {name: round(rng.random(), 1) for name in claims if chance(0.6)}
        if chance(0.6):
            stage["lifted_above_af"] = below_af * rng.uniform(1, 1.8)
        tables["stage"].append(stage)
    return tables
