"""Headings of several words or lines, which only their place ties to a column."""

import re
from itertools import zip_longest

from reservoirs.records.files.dates import is_date
from reservoirs.records.files.header import has_content
from reservoirs.records.files.headings import is_date_heading

_SEARCHED_LINES, _SAMPLE_LINES, _MAX_WIDTH = 200, 20, 1_000

_Span = tuple[int, int]


def with_joined_headings(lines: list[str]) -> list[str]:
    """The lines of a table set out with spaces, its headings as one line of quoted names."""
    head = [line.expandtabs()[:_MAX_WIDTH] for line in lines[:_SEARCHED_LINES]]
    dated = [n for n, line in enumerate(head) if line.split()[1:] and is_date(line.split()[0])]
    if not dated:
        return lines
    columns = _columns([head[n] for n in dated[:_SAMPLE_LINES]])
    block = _heading_lines(head[: dated[0]], columns)
    first_row = head[dated[0]].split()
    is_ragged = any(len(head[n].split()) != len(columns) for n in block)
    if len(columns) != len(first_row) or not (is_ragged or len(block) > 2):
        return lines
    words: list[list[str]] = [[] for _ in columns]
    for phrase in (p for n in block for p in re.finditer(r"\S+(?: \S+)*", head[n])):
        for word in re.compile(r"\S+").finditer(phrase.string, *phrase.span()):
            is_over_values = any(_overlap(word.span(), column) > 0 for column in columns)
            overlaps = [_overlap((word if is_over_values else phrase).span(), c) for c in columns]
            words[overlaps.index(max(overlaps))].append(word[0].replace('"', ""))
    names = [
        " ".join(name) or ("time" if ":" in cell else "")
        for name, cell in zip(words, first_row, strict=True)
    ]
    if not all(names[1:]):
        return lines
    joined = dict.fromkeys(block, "") | {block[-1]: " ".join(f'"{name}"' for name in names)}
    return [joined.get(n, line) for n, line in enumerate(lines)]


def _columns(rows: list[str]) -> list[_Span]:
    """Where each column's values stand."""
    used = "".join("x" if "".join(at).strip() else " " for at in zip_longest(*rows, fillvalue=""))
    return [match.span() for match in re.finditer("x+", used)]


def _heading_lines(above: list[str], columns: list[_Span]) -> list[int]:
    """The lines of headings, which reach up from the data to an empty line or a title."""
    block: list[int] = []
    has_date = False
    for n, line in reversed(list(enumerate(above))):
        if not has_content((line,)):
            if has_date:
                break
            continue
        words, is_over_dates = line.split(), bool(line[: columns[0][1]].strip())
        names_date = is_over_dates and any(map(is_date_heading, words[:2]))
        is_prose = len(words) > 2 and "  " not in line.strip() and not names_date
        if is_prose or re.search(r'^#|:\s|[="]', line) or (has_date and is_over_dates):
            break
        block.insert(0, n)
        has_date |= names_date
    return block if has_date else []


def _overlap(one: _Span, other: _Span) -> int:
    """The characters that two spans share; negative for the distance between them."""
    return min(one[1], other[1]) - max(one[0], other[0])
