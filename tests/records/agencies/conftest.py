import pytest

from reservoirs.records.agencies import service
from tests.records.agencies.lakes import lake
from tests.records.agencies.servers import cdec_server, usace_server


@pytest.fixture(autouse=True)
def servers(monkeypatch):
    """All addresses always point at loopback, so that no test can reach an agency."""
    monkeypatch.setattr(service, "PAUSES_SECONDS", (0.0, 0.0))
    names = {"SWT/TEST": "Synthetic Valley Lake"}
    with (
        cdec_server({"FOL": lake("2018-01-01", "2020-12-31")}) as cdec,
        usace_server({"SWT/TEST": lake("2020-02-20", "2020-11-10")}, names) as usace,
    ):
        monkeypatch.setenv("HEADRACE_CDEC_URL", cdec.url)
        monkeypatch.setenv("HEADRACE_USACE_URL", usace.url)
        for name in ("USGS", "RISE"):  # until a test starts their own servers
            monkeypatch.setenv(f"HEADRACE_{name}_URL", cdec.url)
        monkeypatch.delenv("HEADRACE_USGS_KEY", raising=False)
        yield {"cdec": cdec, "usace": usace}
