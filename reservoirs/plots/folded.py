"""A list that stands beneath a diagram: sentences, each with its details folded away.

A figure carries it as `layout.meta["list"]`, and the page and the report lay it out.
"""

from typing import TypedDict

from reservoirs.text import counted

_IN_VIEW = 12


class FoldedEntry(TypedDict):
    """One entry, all in plain text."""

    title: str
    detail: str
    text: str
    fold: str  # the name of what is folded
    folded: str
    picked: bool


class FoldedList(TypedDict):
    """The entries that a page shows at once, and the rest, which wait under the heading `more`."""

    first: list[FoldedEntry]
    rest: list[FoldedEntry]
    more: str
    note: str


def folded_list(entries: list[FoldedEntry], noun: str, note: str = "") -> FoldedList:
    """Return the list of these entries. A picked one is always in view."""
    first = [each for place, each in enumerate(entries) if place < _IN_VIEW or each["picked"]]
    rest = [each for each in entries if each not in first]
    return FoldedList(first=first, rest=rest, more=counted(len(rest), f"more {noun}"), note=note)
