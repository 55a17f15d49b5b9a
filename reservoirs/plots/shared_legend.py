"""One legend for several panels, in which each thing looks the same."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from string import ascii_lowercase

from reservoirs.plots.values import Trace, plain_text

MAPS = ("heatmap", "contour")  # traces that have a colour bar in place of an entry
_LOOK = {"line": ("color", "dash"), "marker": ("color", "symbol")}


def under_one_legend(
    panels: Sequence[Sequence[Trace]],
) -> tuple[list[list[Trace]], list[list[str]]]:
    """Each panel's traces with every entry listed once, and what the legend leaves out of each.

    An entry whose words differ between panels, as "DDS (4 of 5 feasible)", is listed without
    its brackets. Those words are then the panel's own.
    """
    entries = [_entries(traces) for traces in panels]
    names: dict[Hashable, set[str]] = defaultdict(set)
    for traces, keys in zip(panels, entries, strict=True):
        for trace, key in zip(traces, keys, strict=True):
            names[key].add(trace.get("name", ""))
    first: dict[Hashable, Trace] = {}
    shown: set[Hashable] = set()
    styled: list[list[Trace]] = [[] for _ in panels]
    remarks: list[list[str]] = [[] for _ in panels]
    for place, (traces, keys) in enumerate(zip(panels, entries, strict=True)):
        for trace, key in zip(traces, keys, strict=True):
            # Plotly lists no trace that has nothing to draw.
            lists = is_listed(trace) and key not in shown and len(trace.get("x", "x")) > 0
            own = {"legendgroup": _group(trace), "showlegend": lists}
            shown |= {key} if lists else set()
            name = trace.get("name", "")
            if is_listed(trace) and len(names[key]) > 1 and name != _bare(name):
                remarks[place].append(plain_text(name))
                own["name"] = _bare(name)
            styled[place].append(_like(trace, first.setdefault(key, trace)) | own)
    _letter_lookalikes(styled, entries)
    return styled, remarks


def _letter_lookalikes(panels: list[list[Trace]], entries: list[list[Hashable]]) -> None:
    """Entries that are drawn alike, and never in the same panel, name their panels' letters."""
    letters: dict[Hashable, list[str]] = defaultdict(list)
    alike: dict[str, dict[Hashable, Trace]] = defaultdict(dict)
    for letter, traces, keys in zip(ascii_lowercase, panels, entries, strict=False):
        for trace, key in zip(traces, keys, strict=True):
            letters[key].append(letter)
            look = [trace.get(part, {}).get(name) for part in _LOOK for name in _LOOK[part]]
            if trace["showlegend"] and any(isinstance(each, str) for each in look):
                alike[repr((trace.get("type"), look))][key] = trace
    for listed in alike.values():
        places = [letter for key in listed for letter in letters[key]]
        if len(listed) > 1 and len(places) == len(set(places)):
            for key, trace in listed.items():
                trace["name"] = f"{trace.get('name', '')} ({', '.join(letters[key])})"


def is_listed(trace: Trace) -> bool:
    return trace.get("showlegend", trace.get("type") not in MAPS)


def _group(trace: Trace) -> str:
    return str(trace.get("legendgroup", trace.get("name", "")))


def _bare(name: str) -> str:
    return name.rpartition(" (")[0] or name


def _entries(traces: Sequence[Trace]) -> list[Hashable]:
    """For each trace, a key that the same trace has in another panel."""
    seen = Counter[Hashable]()
    keys: list[Hashable] = []
    for trace in traces:
        role = None if is_listed(trace) else trace.get("yaxis")
        key = (_group(trace), _bare(trace.get("name", "")), trace.get("type"), role)
        seen[key] += 1
        keys.append((key, seen[key]))
    return keys


def _like(trace: Trace, model: Trace) -> Trace:
    """The trace in the model's colour, dash and symbol. Hatching is dealt out afresh."""
    styled = {key: part for key, part in trace.items() if key != "fillpattern"}
    for part, keys in _LOOK.items():
        own, modelled = trace.get(part, {}), model.get(part, {})
        # A list holds a colour for each bar or point, which is the panel's own.
        taken = [key for key in keys if isinstance(own.get(key, ""), str)]
        look = {key: value for key, value in own.items() if key not in (*taken, "pattern")}
        look |= {key: modelled[key] for key in taken if isinstance(modelled.get(key), str)}
        if look or part in trace:
            styled[part] = look
    return styled
