"""CPU time of a release study of twenty years, beside a checkout of an earlier commit.

    git worktree add ../earlier 4fe2e59
    python benchmarks/release_speed.py ../earlier FOL.csv

Each checkout runs in a process of its own, by turns, after a short study that loads its kernels.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from threading import Event
from typing import Any

METHODS = ["gmt-guided", "m5", "rule-curve"]  # the page's
SCORED = ("one_step", "closed_loop", "free_run", "persistence", "seasonal_mean")


def measure(record_path: str, given: dict[str, Any]) -> dict[str, Any]:
    """Return the seconds and results of the study, in whichever checkout is on the path."""
    from algorithms.blas import limit_blas_threads
    from reservoirs import read_record
    from reservoirs.records import demo_record
    from reservoirs.studies.releases.study import ReleaseStudy

    try:
        building = import_module("reservoirs.studies.common.settings.building")
    except ModuleNotFoundError:  # an earlier checkout
        building = import_module("reservoirs.studies.common.building")

    class TimedStudy(ReleaseStudy):
        fits_s = 0.0

        def fit(self, *args: Any, **kwargs: Any) -> Any:
            started_s = time.process_time()
            rules = super().fit(*args, **kwargs)
            self.fits_s += time.process_time() - started_s
            return rules

    def run(record: Any, **settings: Any) -> dict[str, Any]:
        started_s, reported_s = time.process_time(), []
        study = TimedStudy(building.build_settings(ReleaseStudy, record, given | settings), record)
        results: dict[str, Any] = {}
        for spec in study.plan():
            found = study.execute(spec, lambda _: reported_s.append(time.process_time()), Event())
            results[spec.method] = study.describe_run(spec, found)
        results["baselines"] = study.summarize()
        return {
            "study_s": time.process_time() - started_s,
            "fits_s": study.fits_s,
            "first_scores_s": reported_s[0] - started_s,
            "results": results,
        }

    limit_blas_threads()
    run(demo_record(), validation="split")
    return run(read_record(record_path))


def measure_in(checkout: Path, record_path: Path, given: dict[str, Any]) -> dict[str, Any]:
    command = [sys.executable, __file__, str(checkout), str(record_path)]
    path = filter(None, [str(checkout.resolve()), os.environ.get("PYTHONPATH")])
    done = subprocess.run(
        [*command, "--measure", json.dumps(given)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(path)},
        stdout=subprocess.PIPE,
        check=True,
    )
    return dict(json.loads(done.stdout))


def differences(earlier: Any, now: Any) -> Iterator[float]:
    """Yield how far each number of the earlier results has moved."""
    if isinstance(earlier, dict):
        for name in earlier:
            yield from differences(earlier[name], now[name])
    elif isinstance(earlier, list):
        for pair in zip(earlier, now, strict=True):
            yield from differences(*pair)
    elif isinstance(earlier, float) and not (math.isnan(earlier) and math.isnan(now)):
        yield abs(now - earlier)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=Path, help="a checkout of the commit to race")
    parser.add_argument("record", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--settings", default="{}", help="JSON, for this checkout's study alone")
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        print(json.dumps(measure(str(options.record), json.loads(options.measure))))
        return
    given = {"methods": METHODS}
    racers = {
        "earlier": (options.earlier, given),
        "this": (Path(__file__).parents[1], given | json.loads(options.settings)),
    }
    rounds = [
        {name: measure_in(path, options.record, own) for name, (path, own) in racers.items()}
        for _ in range(options.repeats)
    ]
    best = {name: min((r[name] for r in rounds), key=lambda m: m["study_s"]) for name in racers}
    print("| Checkout | Study, CPU s | Fits alone | Study over fits | First scores |")
    print("|---|---|---|---|---|")
    for name, each in best.items():
        study_s, fits_s, first_s = each["study_s"], each["fits_s"], each["first_scores_s"]
        print(f"| {name} | {study_s:.1f} | {fits_s:.1f} | {study_s / fits_s:.2f} | {first_s:.1f} |")
    share = best["this"]["study_s"] / best["earlier"]["study_s"]
    print(f"\nThis checkout takes {share:.2f} of the earlier one's time.")
    for name, results in best["earlier"]["results"].items():
        scores = {part: results[part] for part in SCORED if part in results}
        moved = list(differences(scores, best["this"]["results"][name]))
        print(f"{name}: {len(moved)} scores differ by at most {max(moved):.3g}.")


if __name__ == "__main__":
    main()
