import pytest

from reservoirs.dashboard.app import create_app
from reservoirs.runs.workspace import Workspace


@pytest.mark.parametrize(
    ("served_on", "headers", "status"),
    [
        ("127.0.0.1", {"Host": "127.0.0.1:8050"}, 200),
        ("127.0.0.1", {"Host": "localhost:8050", "Origin": "http://localhost:8050"}, 200),
        ("127.0.0.1", {"Host": "[::1]:8050"}, 200),
        ("127.0.0.1", {"Host": "other.example"}, 403),
        ("127.0.0.1", {"Host": "localhost.other.example"}, 403),
        ("127.0.0.1", {"Host": "localhost:8050", "Origin": "http://other.example"}, 403),
        ("127.0.0.1", {"Host": "localhost:8050", "Origin": "http://localhost:9"}, 403),
        ("127.0.0.1", {"Host": "localhost:8050", "Origin": "null"}, 403),
        ("0.0.0.0", {"Host": "192.0.2.7:8050"}, 200),
        ("0.0.0.0", {"Host": "other.example"}, 403),
    ],
)
def test_only_our_own_pages_are_answered(served_on, headers, status):
    client = create_app(Workspace(), served_on).server.test_client()  # in process: no socket
    assert client.get("/", headers=headers).status_code == status
