"""A Releases batch of the ResOpsUS sample: its memory as it goes, and the time to open it.

Memory is this process's resident size. Each quarter of the batch is set against the first.
"""

import argparse
import os
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time

import psutil

from reservoirs.runs.batches.plan import plan_batch
from reservoirs.runs.workspace import Workspace

QUARTERS = 4


def run(folder: Path, files: list[Path], methods: list[str]) -> str:
    workspace, process = Workspace(folder), psutil.Process()
    peaks_mb = [0.0] * QUARTERS

    def note_memory(fraction_done: float) -> None:
        quarter = min(int(fraction_done * QUARTERS), QUARTERS - 1)
        peaks_mb[quarter] = max(peaks_mb[quarter], process.memory_info().rss / 1e6)

    started_s = process_time()
    with closing(workspace.runner):
        cases = plan_batch("releases", files, {"methods": methods}, {})
        batch = workspace.batches.wait(workspace.batches.start("releases", cases), note_memory)
    refused = sum(member.is_refused for member in batch.members)
    print(f"{len(files)} lakes, {refused} refused, in {process_time() - started_s:.0f} CPU seconds")
    for quarter, peak_mb in enumerate(peaks_mb, start=1):
        print(f"Quarter {quarter}: at most {peak_mb:.0f} MB, {peak_mb / peaks_mb[0]:.2f} times")
    return batch.id


def time_opening(folder: Path, batch_id: str) -> None:
    workspace, started_s = Workspace(folder), perf_counter()
    batch = workspace.batches.load(batch_id)
    batch_s = perf_counter() - started_s
    for study_id in batch.study_ids:
        workspace.store.load(study_id).describe()
    studies_s = perf_counter() - started_s - batch_s
    print(f"It loads in {batch_s:.2f} s, and its studies in {studies_s:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", action="append", help="Default: gmt1, cart and m5.")
    parser.add_argument("--workspace", type=Path, help="Keep the batch here.")
    options = parser.parse_args()
    sample = Path(os.environ.get("HEADRACE_TEST_DATA", ""), "data", "resops-sample")
    if not (files := sorted(sample.glob("*.csv"))):
        parser.error("Set HEADRACE_TEST_DATA to the folder that holds data/resops-sample.")
    with TemporaryDirectory() as temporary:
        folder = options.workspace or Path(temporary)
        time_opening(folder, run(folder, files, options.method or ["gmt1", "cart", "m5"]))


if __name__ == "__main__":
    main()
