"""Helpers that put counts, dates, lists and a user's text into messages."""

from collections.abc import Sequence
from datetime import date

from reservoirs.amounts import Part, Text
from reservoirs.errors import InputError


def quote(text: str, most: int = 60) -> str:
    """Return a user's text in quotation marks, short and printable enough for a message."""
    shown = " ".join("".join(c if c.isprintable() else " " for c in text[: most + 140]).split())
    return f'"{shown[: most - 3]}..."' if len(shown) > most else f'"{shown}"'


def check_characters(text: str, what: str) -> None:
    """Refuse text that was typed in an old code page, which can be neither saved nor printed."""
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(
            f"{what} {quote(text)} is not in UTF-8. Set the terminal or script to UTF-8, or use "
            "plain letters."
        ) from None


def counted(count: int, noun: str) -> str:
    """Return a count with its noun: "1 day", "1,200 days"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def format_day(day: date) -> str:
    """Return a date as "9 May 2021"."""
    return f"{day.day} {day:%B} {day.year}"


def listed(items: Sequence[Part], joiner: str = "and", most: int = 6) -> Text:
    """Return one or more items as "a, b and c". Those beyond `most` become "3 more"."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return Text.joined(f" {joiner} ", filter(None, [Text.joined(", ", shown[:-1]), shown[-1]]))


def years_in_words(years: Sequence[int]) -> str:
    """Return one or more rising years as "year 2007" or "years 2007–2009 and 2012"."""
    firsts = [year for year in years if year - 1 not in years]
    lasts = [year for year in years if year + 1 not in years]
    names = [f"{a}–{b}" if b > a else str(a) for a, b in zip(firsts, lasts, strict=True)]
    return f"year{'s' * (len(years) > 1)} {listed(names, most=len(names))}"
