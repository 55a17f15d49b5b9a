"""A small agency, in one class and one line, reaches the command line and the page."""

import pandas as pd
import pytest

from reservoirs.dashboard.pages import reservoirs
from reservoirs.records.agencies.agency import Agency
from reservoirs.records.agencies.plan import DownloadPlan, RequestSource
from reservoirs.records.agencies.registry import REGISTRY
from reservoirs.records.agencies.series import DailySeries
from reservoirs.records.agencies.service import Endpoint
from reservoirs.records.agencies.stations import Station
from tests.cli.calling import call, call_json


class Ponds(Agency):
    name = "ponds"
    endpoint = Endpoint("Ponds", "http://127.0.0.1", "/never-asked")

    def stations(self):
        return [Station(self.name, "P1", "Synthetic Pond")]

    def plan(self, service, station_id, period, cache, asked):
        def fetch(window):
            rows = pd.DataFrame({"value": 7.0, "mark": 0}, pd.date_range(*window, unit="us"))
            return {"storage": DailySeries(rows)}

        return DownloadPlan(station_id, [RequestSource("daily", 366, fetch)], ("storage",))


@pytest.fixture(autouse=True)
def registered():
    REGISTRY.append(Ponds())
    yield
    REGISTRY.pop()


def test_it_is_downloaded_on_the_command_line_and_found_on_the_page(workspace):
    assert "ponds" in call("download", "--help").stdout
    period = ("--from", "2020-01-01", "--to", "2020-01-05", "--workspace", str(workspace.folder))
    assert call_json("download", "ponds", "P1", *period)["series"]["storage"]["valid"] == 5

    page = str(reservoirs.layout("saved:P1"))
    assert "Synthetic Pond (P1)" in page
    assert "Refresh" in page
    assert "Refresh" not in str(reservoirs.layout("demo"))
    assert "Ponds P1" in str(reservoirs.station_rows("synthetic pond"))
