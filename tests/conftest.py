import os
from pathlib import Path

import pytest

# These drive a browser, a cluster or other processes, or run and draw whole studies.
SLOW = (
    "tests/browser/",
    "tests/cli/",
    "tests/comparison/",
    "tests/manual/test_examples.py",
    "tests/manual/test_notebook.py",
    "tests/models/releases/test_honest_loop.py",
    "tests/release/test_studies.py",
    "tests/reports/",
    "tests/runs/test_cluster.py",
    "tests/runs/test_database_safety.py",
    "tests/runs/test_faults.py",
    "tests/scripting/",
    "tests/studies/own_model/",
    "tests/studies/releases/",
    "tests/studies/test_panels.py",
)


def pytest_itemcollected(item):
    if item.nodeid.startswith(SLOW):
        item.add_marker("slow")


@pytest.fixture(scope="session")
def shared():
    """The folder of real records and agency replies, which the repository does not hold."""
    folder = os.environ.get("HEADRACE_TEST_DATA")
    if not folder or not Path(folder, "data").is_dir():
        pytest.skip("set HEADRACE_TEST_DATA to the folder that holds data/ and samples/")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def _own_workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("HEADRACE_WORKSPACE", str(tmp_path / "workspace"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Under CI a skip is a failure, so that missing data cannot pass for success."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Skipped under CI: {report.longrepr}"
    return report
