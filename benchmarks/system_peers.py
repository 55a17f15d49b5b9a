"""Runs a pywr model for `system_speed`, in an interpreter that has pywr 1 or pywr 2.

It prints the least seconds of a run with each solver, and what it can tell of the final storage.
"""

import json
import sys
import time
from copy import deepcopy
from pathlib import Path
from typing import Any

import pywr

REPEATS = 2


def race_first(document: dict[str, Any]) -> dict[str, Any]:
    from pywr.core import Model
    from pywr.nodes import Storage

    seconds = {}
    for solver in ("glpk", "glpk-edge"):
        model = Model.load(deepcopy(document), solver=solver)
        model.setup()
        seconds[solver] = min(timed(model.run) for _ in range(REPEATS))
    final_af = sum(node.volume[0] for node in model.nodes if isinstance(node, Storage))
    return {"seconds": seconds, "final_af": final_af}


def race_second(document: dict[str, Any], folder: Path) -> dict[str, Any]:
    import pandas as pd

    flows = {name: each["values"] for name, each in document["parameters"].items()}
    dates = pd.date_range(document["timestepper"]["start"], document["timestepper"]["end"])
    pd.DataFrame(flows, dates.rename("date")).to_csv(folder / "flows.csv")
    table = {"type": "dataframe", "url": "flows.csv", "index_col": 0, "parse_dates": True}
    document["parameters"] = {name: table | {"column": name} for name in flows}  # it has no arrays
    schema, errors = pywr.convert_model_from_v1_json_string(json.dumps(document))
    if errors:
        sys.exit(f"pywr 2 could not take the model: {errors}")
    seconds = {}
    for solver in ("clp", "highs"):
        models = [schema.build(data_path=folder, output_path=folder) for _ in range(REPEATS)]
        seconds[solver] = min(timed(model.run, solver) for model in models)
    return {"seconds": seconds, "final_af": None}


def timed(run: Any, *arguments: Any) -> float:
    started_s = time.process_time()
    run(*arguments)
    return time.process_time() - started_s


if __name__ == "__main__":
    path = Path(sys.argv[1])
    given = json.loads(path.read_text("utf-8"))
    is_second = hasattr(pywr, "ModelSchema")
    print(json.dumps(race_second(given, path.parent) if is_second else race_first(given)))
