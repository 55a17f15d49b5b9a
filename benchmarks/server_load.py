"""The server's memory with ten runs going and a page open, beside an empty Dash application's.

Exits with 1 if the server's peak is 500 MB or more.
"""

import subprocess
import sys
import tempfile

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.folsom import folsom_record
from reservoirs.runs.workspace import Workspace
from tests.browser import driving

LIMIT_MB = 500
RUNS = 10
WATCH_S = 20
EMPTY_DASH = (
    "import dash, dash_mantine_components, pandas, psutil, waitress; dash.Dash();"
    "print(psutil.Process().memory_info().rss)"
)


def peak_mb(folder: str) -> float:
    workspace = Workspace(folder)
    workspace.library.add(folsom_record())
    dashboard = driving.Dashboard(folder, "--threads", RUNS)
    server = psutil.Process(dashboard.process.pid)
    try:
        with sync_playwright() as playwright:
            page, _ = driving.watched_page(driving.launch_chromium(playwright), dashboard.url)
            page.goto("/")
            driving.field(page, "SC-SAHEL").uncheck()  # it would stall and end
            driving.field(page, "Budget").fill("1e9")
            driving.field(page, "Repeats").fill(str(RUNS))
            driving.run(page)
            driving.traces(page, "convergence")
            samples = []
            for _ in range(WATCH_S * 4):
                page.wait_for_timeout(250)
                samples.append(server.memory_info().rss)
            runs = workspace.store.load(workspace.store.entries()[0].id).runs
            assert [run.status for run in runs] == ["running"] * RUNS
            return max(samples) / 1e6
    finally:
        dashboard.close()


def main() -> int:
    empty_mb = int(subprocess.check_output([sys.executable, "-c", EMPTY_DASH])) / 1e6
    with tempfile.TemporaryDirectory() as folder:
        ours_mb = peak_mb(folder)
    print(f"An empty Dash application: {empty_mb:.0f} MB")
    print(f"Headrace with {RUNS} runs going: {ours_mb:.0f} MB, {ours_mb / empty_mb:.1f} times that")
    return 0 if ours_mb < LIMIT_MB else 1


if __name__ == "__main__":
    sys.exit(main())
