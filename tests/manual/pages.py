"""The README and the manual's pages, and their fenced blocks."""

import re
from pathlib import Path
from textwrap import dedent
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    language: str
    code: str
    line: int  # of its opening fence
    lead: str  # the paragraph before it
    sequel: str  # and the one after


def blocks_of(text):
    for found in _FENCE.finditer(text):
        before = text[: found.start()]
        lead = before.rstrip().rpartition("\n\n")[2]
        sequel = text[found.end() :].lstrip().partition("\n\n")[0]
        yield Block(found[1], dedent(found[2]), before.count("\n") + 1, lead, sequel)


def prose_of(text):
    return _FENCE.sub("", text)
