"""Finds studies by words as a keyboard types them."""

import re
import unicodedata

from reservoirs.dashboard.components import format_time, kind_title, method_labels
from reservoirs.studies.common.saving.saved import StudyEntry
from reservoirs.studies.common.settings.fields import parse_date

_TYPED_MARKS = str.maketrans("′’–—−×", "''---x")


def matches(entry: StudyEntry, search: str) -> bool:
    """Whether the study has every word. A date counts as one word, in either form."""
    started = entry.created.astimezone()
    parts = (
        *(entry.name, entry.subject, entry.id, kind_title(entry), entry.status),
        *entry.methods,
        *method_labels(entry),
        *(format_time(started), f"{started:%Y-%m-%d %B}"),
    )
    text = _as_typed(" ".join(parts))
    words = re.findall(r"\d\d? [a-z]{3} \d{4}\b|\S+", _as_typed(search))
    return all(_holds(text, word) for word in words)


def _holds(text: str, word: str) -> bool:
    try:
        day = parse_date(word)
    except ValueError:
        return _holds_day(text, word) if " " in word else word in text
    return word in text or _holds_day(text, f"{day.day} {day:%b %Y}".casefold())


def _holds_day(text: str, day: str) -> bool:
    """Whether it has this day as pages show it: 5 Dec is not within 25 Dec."""
    return re.search(rf"\b{day.removeprefix('0')}", text) is not None


def _as_typed(text: str) -> str:
    """In lower case, without accents, and with the keyboard's dash and apostrophe."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_TYPED_MARKS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
