"""Keeps other web sites from reaching the dashboard through a user's browser."""

import ipaddress
import socket
from urllib.parse import urlsplit

from flask import Flask, Response, request

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    # Dash and plotly need inline code; what matters is that nothing loads from elsewhere.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    "frame-ancestors 'none'",
}


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def guard(server: Flask, host: str) -> None:
    """Refuse a foreign Host (DNS rebinding) and a foreign Origin (a forged request)."""
    shared = not is_loopback(host)
    own_name = socket.gethostname().lower()
    names = {host.lower(), own_name, f"{own_name}.local"} if shared else set()

    def is_ours(name: str) -> bool:
        # A bare address cannot be rebound, so a shared server may answer to any.
        return is_loopback(name) or name in names or (shared and _address(name) is not None)

    @server.before_request
    def refuse_strangers() -> Response | None:
        asked = request.headers.get("Host", "")
        origin = request.headers.get("Origin")
        try:
            welcome = is_ours(urlsplit(f"//{asked}").hostname or "") and "@" not in asked
            welcome &= origin is None or urlsplit(origin).netloc.lower() == asked.lower()
        except ValueError:
            welcome = False
        if welcome:
            return None
        reason = "Headrace answers only its own pages. Open the address that it printed at start."
        return Response(reason, 403, mimetype="text/plain")

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
