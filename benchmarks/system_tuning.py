"""The Delaware's drought plan, tuned on 1981 to 2000 with the defaults, and tested after."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import Any

import numpy as np

from reservoirs import run_study
from reservoirs.models.system.scores import score_run
from reservoirs.models.system.simulation import simulate
from reservoirs.runs.workspace import Workspace

PLAN = Path(os.environ.get("HEADRACE_TEST_DATA", ""), "data", "systems", "delaware_plan.toml")
TRAINING = {"first": "1980-10-01", "last": "2000-09-30"}
DRIER_PERCENTS = (0, 10, 20)


def main() -> None:
    with TemporaryDirectory() as folder:
        started_s, started_cpu_s = perf_counter(), process_time()
        settings: dict[str, Any] = {"tune": True, "repeats": 5, **TRAINING}
        found = run_study("system", PLAN, workspace=folder, **settings)
        print(f"{perf_counter() - started_s:.0f} s, {process_time() - started_cpu_s:.0f} CPU s\n")
        study: Any = Workspace(folder).store.load(found["id"]).study
    plans = {"No stages": (), "As written": study.system.description.stage}
    plans |= {f"Seed {run['seed']}": study.stages_at(np.array(run["x"])) for run in found["runs"]}
    print(f"| Plan | Training | Unseen | 10% drier | 20% drier |\n{'|---' * 5}|")
    for name, stages in plans.items():
        periods = [study.periods["training"], *map(study.periods["test"].drier, DRIER_PERCENTS)]
        scores = (score_run(simulate(each.with_stages(stages))) for each in periods)
        print("|", name, "|", " | ".join(f"{each['shortage_index']:.4f}" for each in scores), "|")


if __name__ == "__main__":
    main()
