"""Days a second on the Delaware beside pywr, and how time and memory grow with a system's size.

Give each pywr an environment of its own, with `pywr<2`, or `--pre pywr>=2.0.0a0 pandas`:

    python -m benchmarks.system_speed --pywr one/bin/python --pywr two/bin/python

pywr gets each zone as a storage, which gives our answer. It also gets a light model with no zones,
which answers another question but is the least that it could be asked to do.
"""

import argparse
import json
import os
import subprocess
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import numpy as np
import pandas as pd
import psutil

from algorithms.search import Search
from reservoirs.models.system.file import system_fields, system_from_fields
from reservoirs.models.system.network import Layout
from reservoirs.models.system.simulation import simulate
from reservoirs.models.system.system import System
from reservoirs.models.system.tuning import tuning_problem
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.runs.api import script_study

FOLDER = Path(os.environ.get("HEADRACE_TEST_DATA", ""), "data", "systems")
COPIES = 10


def load(name: str, workspace: str) -> System:
    study: Any = script_study(FOLDER / name, workspace, {}, "system")
    return study.system


def seconds(system: System, repeats: int = 7) -> float:
    """The least time of a run that keeps every day's results. Laying out is not counted."""
    layout, times_s = Layout(system), []
    for _ in range(repeats):
        started_s = process_time()
        simulate(system, layout)
        times_s.append(process_time() - started_s)
    return min(times_s)


def tied(system: System) -> System:
    """With no zones, and one priority for all, so that everything is shared equally."""
    fields = system_fields(system.description)
    for lake in fields["reservoir"]:
        lake.pop("zones", None)
    for claim in fields["demand"] + fields["minimum_flow"]:
        claim["priority"] = 1
    return replace(system, description=system_from_fields(fields))


def longer(system: System) -> System:
    dates = pd.date_range(system.dates[0], periods=COPIES * len(system.dates), unit="us")
    series = {name: np.tile(values, COPIES) for name, values in system.series.items()}
    return replace(system, dates=dates, series=series)


def wider(system: System) -> System:
    """Copies in a row down one river, each with later priorities and inflow from other years."""
    fields = system_fields(system.description)
    tables: dict[str, list[Any]] = {key: [] for key, v in fields.items() if isinstance(v, list)}
    mouth, series = next(n.name for n in system.description.nodes if not n.to), {}
    for copy in range(COPIES):
        text = json.dumps({key: fields[key] for key in tables})
        for name in (*(row["name"] for key in tables for row in fields[key]), *system.series):
            text = text.replace(f'"{name}"', f'"{name} {copy}"')
        series |= {f"{n} {copy}": np.roll(v, 1461 * copy) for n, v in system.series.items()}
        for key, rows in json.loads(text).items():
            for row in rows:
                for ranked in (each for each in (row, *row.get("zones", ())) if "priority" in each):
                    ranked["priority"] = ranked["priority"] * COPIES + copy
                if row["name"] == f"{mouth} {copy}" and copy + 1 < COPIES:
                    row["to"] = f"{mouth} {copy + 1}"
            tables[key] += rows
    lakes = {f"{n} {copy}": lake for n, lake in system.lakes.items() for copy in range(COPIES)}
    return replace(system, description=system_from_fields(tables), lakes=lakes, series=series)


def pywr_model(system: System, with_zones: bool) -> dict[str, Any]:
    """The Delaware in pywr 1's JSON. Each claim is worth more than all later ones together."""
    description, nodes, edges = system.description, list[Any](), list[Any]()
    minimum = {each.at: each for each in description.minimum_flow}
    parameters = {}

    def add(name: str, kind: str, **values: Any) -> str:
        nodes.append({"name": name, "type": kind, **values})
        return name

    def cost(priority: int) -> float:
        return -100.0 * 2 ** (8 - priority) if priority < 8 else priority - 20.0

    for node in description.nodes:
        inflow_af = (system.flow_cfs(node.inflow) * AF_PER_CFS_DAY).tolist()
        parameters[f"{node.name} flow"] = {"type": "arrayindexed", "values": inflow_af}
        edges.append([add(f"{node.name} in", "catchment", flow=f"{node.name} flow"), node.name])
        claim = minimum[node.name]
        least_af = float(system.asked_cfs(claim)[0]) * AF_PER_CFS_DAY
        below = add(f"{node.name} out", "rivergauge", mrf=least_af, mrf_cost=cost(claim.priority))
        edges += [[node.name, below], [below, node.to or add("sea", "output")]]
    for junction in description.junction:
        add(junction.name, "link")
    for lake in description.reservoir:
        start_af, bottom_af = lake.start_storage_af or 0.0, 0.0
        if not with_zones:
            add(
                lake.name,
                "storage",
                max_volume=lake.zones[-1].top_af,
                initial_volume=start_af,
                cost=-1,
            )
            continue
        add(lake.name, "link")
        for zone in lake.zones:
            size_af, name = zone.top_af - bottom_af, f"{lake.name} {zone.priority}"
            held_af = min(max(start_af - bottom_af, 0.0), size_af)
            add(
                name,
                "storage",
                max_volume=size_af,
                initial_volume=held_af,
                cost=cost(zone.priority),
            )
            edges, bottom_af = [*edges, [lake.name, name], [name, lake.name]], zone.top_af
    for demand in description.demand:
        asked_af = float(system.asked_cfs(demand)[0]) * AF_PER_CFS_DAY
        add(demand.name, "output", max_flow=asked_af, cost=cost(demand.priority))
        for order, intake in enumerate(demand.intakes):
            most = {"max_flow": intake.capacity_cfs * AF_PER_CFS_DAY} if intake.capacity_cfs else {}
            name = add(f"{demand.name} at {intake.at}", "link", cost=order / 100, **most)
            edges += [[intake.at, name], [name, demand.name]]
    first, last = (str(day.date()) for day in system.dates[[0, -1]])
    return {
        "metadata": {"title": description.name, "minimum_version": "1.0"},
        "timestepper": {"start": first, "end": last, "timestep": 1},
        "nodes": nodes,
        "edges": edges,
        "parameters": parameters,
    }


def race(system: System, python: str, folder: Path) -> None:
    final_af = sum(each[-1] for each in simulate(system).storage_af.values())
    for with_zones in (True, False):
        (path := folder / "model.json").write_text(json.dumps(pywr_model(system, with_zones)))
        script = Path(__file__).with_name("system_peers.py")
        peer = json.loads(
            subprocess.check_output([python, script, path], text=True).splitlines()[-1]
        )
        solver, peer_s = min(peer["seconds"].items(), key=lambda each: each[1])
        ours_s, tied_s = seconds(system), seconds(tied(system))
        print(
            f"{python}, {solver}, {'zones' if with_zones else 'light'}: "
            f"{len(system.dates) / peer_s:,.0f} days a second. Ours is {peer_s / ours_s:.0f} times "
            f"that, and {peer_s / tied_s:.0f} times with equal sharing."
        )
        if with_zones and peer["final_af"] is not None:
            print(f"  Its final storage differs from ours by {peer['final_af'] - final_af:.2g} af.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pywr", action="append", default=[], metavar="PYTHON")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        system, planned = load("delaware.toml", folder), load("delaware_plan.toml", folder)
        for name, each in (("By priority", system), ("With equal sharing", tied(system))):
            base_s = seconds(each)
            widened = wider(system) if each is system else tied(wider(system))
            print(
                f"{name}: {len(each.dates) / base_s:,.0f} days a second. Ten times the days costs "
                f"{seconds(longer(each), 3) / base_s:.1f} times as much, and ten times the nodes "
                f"{seconds(widened, 2) / base_s:.1f} times."
            )
        problem = tuning_problem(planned.between(*planned.dates[[0, 365]].date), 15)
        for budget in (50, 1_000, 10_000):
            Search(problem, "sc-sahel-plus", budget=budget, seed=1).run()
            print(
                f"After {budget:,} evaluations: {psutil.Process().memory_info().rss / 1e6:.0f} MB"
            )
        for python in options.pywr:
            race(system, python, Path(folder))


if __name__ == "__main__":
    main()
