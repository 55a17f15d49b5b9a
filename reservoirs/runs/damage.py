"""How a damaged study or batch is listed, so that it hides no other and can be deleted."""

import sqlite3
from datetime import UTC, datetime

DAMAGE_ERRORS = (ValueError, LookupError, TypeError, AttributeError, OverflowError)
UNKNOWN_TIME = datetime(1970, 1, 2, tzinfo=UTC)  # last in a list, and valid in every time zone


def read_any_text(connection: sqlite3.Connection) -> None:
    """Have this connection replace bytes that are not UTF-8, where it would fail."""
    connection.text_factory = lambda content: content.decode(errors="replace")


def saved_time(text: str) -> datetime:
    """A saved time. Raises one of `DAMAGE_ERRORS` unless it can be sorted and shown."""
    time = datetime.fromisoformat(text)
    local = time.astimezone()
    return time if time.tzinfo else local


def saved_text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"Text was saved, and {type(value).__name__} was found.")
    return value


def damaged_labels(row: sqlite3.Row) -> tuple[str, str, str]:
    """The id, kind and name under which to list a damaged row."""
    return str(row["id"]), str(row["kind"]), f"{row['name']} (damaged)"
