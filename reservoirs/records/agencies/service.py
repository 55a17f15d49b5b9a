"""Requests to an agency, with timeouts, retries and a plain message for each failure."""

import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Event
from typing import TYPE_CHECKING
from urllib.parse import urljoin, urlsplit

from reservoirs.errors import InputError
from reservoirs.records.agencies.error_bodies import error_text
from reservoirs.text import quote

if TYPE_CHECKING:
    from requests import Response

TIMEOUT_SECONDS = (10.0, 60.0)  # to connect, and between bytes
PAUSES_SECONDS: tuple[float, ...] = (0.5, 1.0, 2.0)
MAX_REPLY_BYTES = 100_000_000
_MAX_PAUSE_SECONDS = 30
_TRANSIENT_STATUSES = (403, 408, 429, 500, 502, 503, 504)
_OVERLOAD_STATUSES = (408, 500, 502, 503, 504)


@dataclass(frozen=True)
class Endpoint:
    """Where an agency's service is, and how it is spoken to."""

    label: str
    host: str
    path: str
    accept: str = "*/*"
    key_header: str = ""  # if the service takes a key
    script: str = ""  # a last part that users may have copied with the address

    @property
    def url_variable(self) -> str:
        return f"HEADRACE_{self.label.upper()}_URL"

    @property
    def key_variable(self) -> str:
        return f"HEADRACE_{self.label.upper()}_KEY"

    def key(self) -> str:
        """The user's key, or no text. It is read at each request, so that no object holds it."""
        key = os.environ.get(self.key_variable, "").strip() if self.key_header else ""
        if not (key.isascii() and key.isprintable()):
            raise InputError(f"{self.key_variable} is not a key. Copy the key again, or unset it.")
        return key


class DownloadStopped(InputError):
    """The user stopped the download."""

    def __init__(self) -> None:
        super().__init__("The download was stopped. Nothing was changed.")


class NotFound(InputError):
    """The service itself, not a gateway before it, has nothing under that name."""


class NotPublic(InputError):
    """The service itself keeps this for users who have signed in."""


class Overloaded(InputError):
    """The service failed or took too long, as it does when a request is too large for it."""


class _TransientError(Exception):
    """A failure that another attempt may not meet."""

    def __init__(self, message: str, pause_seconds: float = 0, is_overload: bool = False) -> None:
        super().__init__(message)
        self.cause = message.partition(". ")[0]  # without the remedy
        self.is_overload = is_overload
        self.pause_seconds = min(pause_seconds, _MAX_PAUSE_SECONDS)


@dataclass(frozen=True)
class AgencyClient:
    """The HTTP client of one agency. Setting `stop_event` ends its retries and its reading."""

    endpoint: Endpoint
    stop_event: Event = field(default_factory=Event)
    overload_retries: int | None = None  # if fewer than for other faults
    on_request: Callable[[str], None] | None = None  # takes a sentence on each request and retry

    @property
    def label(self) -> str:
        return self.endpoint.label

    @property
    def root(self) -> str:
        host, path = self.endpoint.host, self.endpoint.path
        variable = self.endpoint.url_variable
        address = os.environ.get(variable, "").strip().rstrip("/") or host
        with suppress(ValueError):
            parts = urlsplit(address)
            if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
                return address.removesuffix(self.endpoint.script) if parts.path else address + path
        raise InputError(f"{variable} is not a web address. Give one like {host}, or unset it.")

    def get(self, path: str, query: Mapping[str, str | int], subject: str = "data") -> bytes:
        """Return a reply's body, retrying after transient errors. Raises InputError."""
        pauses, overloads, attempt = iter(PAUSES_SECONDS), 0, 1
        say = self.on_request or (lambda sentence: None)
        say(f"Asking {self.label} for {subject}.")
        while not self.stop_event.is_set():
            try:
                return self._attempt(f"{self.root}/{path}", query, self.endpoint.key())
            except _TransientError as fault:
                overloads += fault.is_overload
                is_spent = self.overload_retries is not None and overloads > self.overload_retries
                if (pause := next(pauses, None)) is None or is_spent:
                    kind = Overloaded if fault.is_overload else InputError
                    raise kind(f"{self.label} {fault}") from None
                attempt += 1
                say(
                    f"{self.label} {fault.cause}. Asking again for {subject}: "
                    f"attempt {attempt} of at most {len(PAUSES_SECONDS) + 1}."
                )
                self.stop_event.wait(max(pause, fault.pause_seconds))
        raise DownloadStopped

    def _attempt(self, url: str, query: Mapping[str, str | int], key: str) -> bytes:
        import requests

        headers = {"Accept": self.endpoint.accept, "User-Agent": "Headrace"}
        headers |= {self.endpoint.key_header: key} if key else {}
        content = bytearray()
        try:
            with requests.get(
                url,
                query,
                headers=headers,
                timeout=TIMEOUT_SECONDS,
                stream=True,
                hooks={"response": self._check_redirect},
            ) as reply:
                for piece in reply.iter_content(1 << 16):
                    content += piece
                    if self.stop_event.is_set():
                        raise DownloadStopped
                    if len(content) > MAX_REPLY_BYTES:
                        raise InputError(f"{self.label} sent over 100 MB at once. Try again later.")
        except requests.RequestException as error:
            message = _describe_connection_error(error)
            raise _TransientError(message, is_overload=_is_read_timeout(error)) from None
        if reply.status_code >= 400:
            content = content.replace(key.encode(), b"...") if key else content
            raise self._http_error(
                reply.status_code, bytes(content), reply.headers.get("Retry-After")
            )
        if content[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            raise _TransientError(
                "sent a web page in place of data. The service may be down, or your network may "
                "want you to sign in. Try again later."
            )
        return bytes(content)

    def _check_redirect(self, reply: "Response", **_: object) -> None:
        """Refuse a redirect that leaves the configured address, before it is followed."""
        if not reply.is_redirect:
            return
        target = reply.headers["Location"]
        with suppress(ValueError):
            old, new = urlsplit(reply.url), urlsplit(urljoin(reply.url, target))
            if new.netloc.lower() == old.netloc.lower() and new.scheme in (old.scheme, "https"):
                return
        reply.close()
        raise InputError(
            f"{self.label} sent the request on to another address, "
            f"{quote(target.partition('?')[0])}, which was not followed. Your network may want "
            f"you to sign in. If the service has moved, set {self.endpoint.url_variable}."
        )

    def _http_error(self, status: int, content: bytes, retry_after: str | None) -> Exception:
        message = None
        with suppress(ValueError, RecursionError):
            message = error_text(json.loads(content))
        detail = f"(status {status}{f': {message}' if message else ''})"
        if status == 429 and self.endpoint.key_header:  # an hourly quota outlasts any retry
            return InputError(
                f"{self.label}'s hourly quota of requests is used up {detail}. Try again in an "
                f"hour. A key in {self.endpoint.key_variable} raises the quota."
            )
        # A gateway's 403 passes, but the service's own, which has a message, stands.
        if status in _TRANSIENT_STATUSES and not (status == 403 and message):
            pause = int(retry_after) if retry_after and retry_after.isdecimal() else 0
            return _TransientError(
                f"is busy or out of order {detail}. Try again later.",
                pause,
                status in _OVERLOAD_STATUSES,
            )
        kinds = {401: NotPublic, 403: NotPublic, 404: NotFound}
        kind = kinds.get(status, InputError) if message else InputError
        is_key = status in (401, 403) and self.endpoint.key()
        variable = self.endpoint.key_variable if is_key else self.endpoint.url_variable
        return kind(
            f"{self.label} refused the request {detail}. "
            f"Check the id, and {variable} if you have set it."
        )


def is_retry(sentence: str) -> bool:
    """Whether a sentence that `on_request` took tells of a fault, and not of a first attempt."""
    return not sentence.startswith("Asking ")


def _is_read_timeout(error: Exception) -> bool:
    from requests.exceptions import ReadTimeout
    from urllib3.exceptions import ReadTimeoutError

    cause = error.args[0] if error.args else None
    return isinstance(error, ReadTimeout) or isinstance(cause, ReadTimeoutError)


def _describe_connection_error(error: Exception) -> str:
    from requests import exceptions
    from urllib3.exceptions import ProtocolError

    cause = error.args[0] if error.args else None
    if _is_read_timeout(error):
        return "took too long to answer. Try again later."
    if isinstance(error, exceptions.SSLError):
        return (
            "could not be reached securely. If your network inspects traffic, "
            "set REQUESTS_CA_BUNDLE to its certificate."
        )
    if isinstance(cause, ProtocolError):
        return "dropped the connection before the reply was complete. Try again."
    return "could not be reached. Check your internet connection, then try again."
