"""The server with ten runs going and three tabs open: its answer times and its memory.

An answer is one update of a tab's live results, timed by Chromium from request to last byte.
Memory stands beside an empty Dash application's. Exits with 1 if any answer takes half a second,
or the server's peak is 500 MB or more.
"""

import argparse
import subprocess
import sys
import tempfile
from statistics import median
from time import perf_counter

import psutil
from playwright.sync_api import Request, sync_playwright

from benchmarks.folsom import folsom_record
from reservoirs.runs.workspace import Workspace
from tests.browser import driving

LIMIT_MB = 500
LIMIT_S = 0.5
RUNS = 10
TABS = 3
EMPTY_DASH = (
    "import dash, dash_mantine_components, pandas, psutil, waitress; dash.Dash();"
    "print(psutil.Process().memory_info().rss)"
)


def watch(folder: str, seconds: float) -> tuple[float, list[float]]:
    """The server's peak in MB, and each answer's time in seconds."""
    workspace = Workspace(folder)
    workspace.library.add(folsom_record())
    dashboard = driving.Dashboard(folder, "--threads", RUNS)
    server = psutil.Process(dashboard.process.pid)
    answered: list[Request] = []
    try:
        with sync_playwright() as playwright:
            page, faults = driving.watched_page(driving.launch_chromium(playwright), dashboard.url)
            page.goto("/")
            driving.field(page, "SC-SAHEL").uncheck()  # it would stall and end
            driving.field(page, "Budget").fill("1e9")
            driving.field(page, "Repeats").fill(str(RUNS))
            driving.run(page)
            tabs = [page, *(page.context.new_page() for _ in range(TABS - 1))]
            for tab in tabs[1:]:
                tab.goto(page.url, wait_until="commit")
            for tab in tabs:
                driving.traces(tab, "convergence")
            print(f"Watching {RUNS} runs in {TABS} tabs for {seconds:g} s.", flush=True)
            page.context.on("requestfinished", lambda request: answered.append(request))
            samples, end = [], perf_counter() + seconds
            while perf_counter() < end:
                page.wait_for_timeout(250)
                samples.append(server.memory_info().rss)
            live = [each for each in answered if "progress-text" in (each.post_data or "")]
            assert {each.frame.page for each in live} == set(tabs), "A tab got no answer."
            assert not faults, faults
            runs = workspace.store.load(workspace.store.entries()[0].id).runs
            assert [run.status for run in runs] == ["running"] * RUNS
            return max(samples) / 1e6, [each.timing["responseEnd"] / 1000 for each in live]
    finally:
        dashboard.close()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="how long to watch")
    options = parser.parse_args()
    empty_mb = int(subprocess.check_output([sys.executable, "-c", EMPTY_DASH])) / 1e6
    with tempfile.TemporaryDirectory() as folder:
        ours_mb, answers_s = watch(folder, options.seconds)
    memory = f"{ours_mb:.0f} MB, {ours_mb / empty_mb:.1f} times an empty Dash application's"
    rows = [
        (f"{name} of {len(answers_s)} answers", f"{s:.2f} s", f"{LIMIT_S} s", s < LIMIT_S)
        for name, s in (("Median", median(answers_s)), ("Worst", max(answers_s)))
    ]
    rows.append(("Peak memory", memory, f"{LIMIT_MB} MB", ours_mb < LIMIT_MB))
    print("\n| Measure | Result | Limit | Verdict |\n" + "| --- " * 4 + "|")
    for name, result, limit, met in rows:
        print(f"| {name} | {result} | {limit} | {'met' if met else 'MISSED'} |")
    return 0 if all(met for *_, met in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
