"""Helpers that put counts, dates, lists and a user's text into messages."""

from collections.abc import Sequence
from datetime import date


def quote(text: str) -> str:
    """Return a user's text in quotation marks, short and printable enough for a message."""
    shown = " ".join("".join(c if c.isprintable() else " " for c in text[:200]).split())
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'


def counted(count: int, noun: str) -> str:
    """Return a count with its noun: "1 day", "1,200 days"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def format_day(day: date) -> str:
    """Return a date as "9 May 2021"."""
    return f"{day.day} {day:%B} {day.year}"


def listed(items: Sequence[str], joiner: str = "and", most: int = 6) -> str:
    """Return one or more items as "a, b and c". Those beyond `most` become "3 more"."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return f" {joiner} ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
