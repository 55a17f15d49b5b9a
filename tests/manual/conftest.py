import shutil
from contextlib import ExitStack

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
import scipy.optimize

from reservoirs.models.own import declaration
from reservoirs.runs import preparing
from tests.records.agencies.lakes import lake
from tests.records.agencies.linked_servers import rise_server, usgs_server
from tests.records.agencies.servers import cdec_server, usace_server
from tests.records.agencies.test_levels import level

# The most that an example's study may use, whatever it asks for.
MOST = {"budget": 200, "repeats": 2, "records": 5, "years": 12, "max_blocks": 2}
BUDGETS = {"hydropower": 5_000, "system": 30, "cascade": 40, "optimize": 20}


@pytest.fixture
def small(monkeypatch, tmp_path):
    """Examples run in an empty folder, with small sizes, and open no window."""
    build_settings, evolve = preparing.build_settings, scipy.optimize.differential_evolution

    def small_settings(kind, *arguments):
        settings = build_settings(kind, *arguments)  # so what the example asks for is checked
        most = MOST | {"budget": BUDGETS.get(kind.kind, MOST["budget"])}
        sizes = {name: size for name, size in settings if name in most}
        capped = {name: most[name] for name, n in sizes.items() if n is None or n > most[name]}
        return settings.model_copy(update=capped)

    monkeypatch.setattr(preparing, "build_settings", small_settings)
    monkeypatch.setattr(
        scipy.optimize,
        "differential_evolution",
        lambda *arguments, **options: evolve(*arguments, **options | {"maxiter": 2}),
    )
    monkeypatch.setattr(go.Figure, "show", lambda figure: figure.to_json())
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _no_model_registered(monkeypatch):
    """The own model's form, and so its table, follows whichever model a test registered last."""
    monkeypatch.setattr(declaration, "_registered", {})


@pytest.fixture(scope="session")
def agency_addresses():
    """Loopback servers that hold synthetic days under the stations that the manual names."""
    record = lake("2015-01-01", "2015-02-15")
    servers = {
        "CDEC": cdec_server(dict.fromkeys(["FOL", "ORO", "SHA"], record)),
        "USACE": usace_server(dict.fromkeys(["SWT/ELDR", "SWL/Table_Rock_Dam"], record)),
        "USGS": usgs_server(dict.fromkeys(["USGS-01375000", "USGS-01413500"], record)),
        "RISE": rise_server({"393": record}),
    }
    with ExitStack() as stack:
        running = {name: stack.enter_context(server) for name, server in servers.items()}
        dead_pool = level("Bottom of Normal", 50, lake="Table_Rock_Dam") | {"office-id": "SWL"}
        running["USACE"].levels = [dead_pool]
        yield {name: server.url for name, server in running.items()}


@pytest.fixture(autouse=True)
def _loopback_agencies(agency_addresses, monkeypatch):
    for name, address in agency_addresses.items():
        monkeypatch.setenv(f"HEADRACE_{name}_URL", address)


@pytest.fixture(scope="session")
def shared_copy(shared, tmp_path_factory):
    """A copy, so that an example which writes a file cannot spoil the original."""
    folder = tmp_path_factory.mktemp("shared")
    for name in ("data", "samples"):
        shutil.copytree(shared / name, folder / name, copy_function=shutil.copyfile)
    _add_readers_files(folder)
    return folder


def _add_readers_files(folder):
    """Stand-ins for the files that an example takes to be the reader's own."""
    own = folder / "own"
    own.mkdir()
    (own / "lake.csv").write_text(lake("2015-01-01", "2015-02-15").to_csv(), "utf-8")
    days = pd.date_range("2021-01-01", periods=365, name="date")
    level_ft = np.linspace(520, 592, 365).round(2)
    barren = {"elevation_ft": level_ft, "storage_af": 70 * (level_ft - 480) ** 2}
    pd.DataFrame(barren, days).to_csv(own / "barren.csv")
    shutil.copyfile(folder / "samples/sources/cwms-levels-constant-lrl.json", own / "levels.json")
