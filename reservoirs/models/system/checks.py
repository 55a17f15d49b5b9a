"""How a description's rows must fit together. Each message names the row and the remedy."""

from collections import Counter
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from itertools import combinations, pairwise

import numpy as np

from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.system.description import Stage, SystemDescription
from reservoirs.models.system.values import curve_by_day
from reservoirs.models.water.calendar import LEAP_YEAR
from reservoirs.text import listed, quote

_MOST_FAULTS = 6
_ROUNDING_AF = 1e-6


def check_description(description: SystemDescription) -> None:
    """Raises InputError with the first few faults."""
    if found := list(dict.fromkeys(faults(description))):
        raise InputError(Text.joined(" ", found[:_MOST_FAULTS]))


def faults(description: SystemDescription) -> Iterator[str]:
    if not description.nodes:
        yield "The system has no reservoir or junction. Add one."
    yield from _repeated_names(description)
    yield from _river_faults(description)
    yield from _claim_faults(description)
    yield from _stage_faults(description)


def unknown_name(row: str, name: str, known: Collection[str], noun: str) -> str:
    """A sentence on a `name` in `row` that is no known `noun`."""
    lower = {each.lower(): each for each in known}
    if close := get_close_matches(name.lower(), lower, 1):
        remedy = f"Did you mean {quote(lower[close[0]])}?"
    else:
        remedy = (
            f"Choose {listed(list(dict.fromkeys(known)), 'or')}." if known else f"Add that {noun}."
        )
    return f"{row} names {quote(name)}, which is no {noun} of the system. {remedy}"


def stage_warnings(description: SystemDescription) -> Iterator[str]:
    for earlier, later in pairwise(description.stage):
        eased = [n for n, share in earlier.shares.items() if later.shares.get(n, 1.0) > share]
        if eased and set(earlier.reservoirs) == set(later.reservoirs):
            yield (
                f"Stage {quote(later.name)} cuts {listed(eased)} less than {quote(earlier.name)} "
                "does. A claim that a stage does not list gets its whole ask."
            )


def _repeated_names(description: SystemDescription) -> Iterator[str]:
    groups = {
        "reservoirs and junctions": description.nodes,
        "demands and minimum flows": description.claims,
        "stages": description.stage,
        "alternatives": description.alternative,
    }
    for words, rows in groups.items():
        for name, count in Counter(row.name for row in rows).items():
            if count > 1:
                yield f"{count} of the {words} are called {quote(name)}. Give each its own name."


def _river_faults(description: SystemDescription) -> Iterator[str]:
    names, in_loops = [node.name for node in description.nodes], set[str]()
    for node in description.nodes:
        row = f"{'Reservoir' if node in description.reservoir else 'Junction'} {quote(node.name)}"
        if node.to and node.to not in names:
            fault = unknown_name(row, node.to, names, "reservoir or junction")
            yield f"{fault} A node without `to` flows to the sea."
        if node.name not in in_loops and node.name in (
            path := description.downstream_of(node.name)
        ):
            in_loops.update(path)
            yield (
                f"{row} flows back into itself, by way of {listed(path)}. A river has no loop, so "
                "change or empty one `to`. Water that goes back upstream is a demand's `returns`."
            )
    for lake in description.reservoir:
        for number, (below, above) in enumerate(pairwise(lake.zones), start=2):
            row = f"Zone {number} of reservoir {quote(lake.name)}"
            if above.top_af <= below.top_af:
                yield f"{row} ends no higher than the one before. List zones from the bottom up."
            elif above.priority < below.priority:
                yield (
                    f"{row} has priority {above.priority}, ahead of the zone beneath it. A lake "
                    f"fills from the bottom, so give it {below.priority} or a later priority."
                )


def _claim_faults(description: SystemDescription) -> Iterator[str]:
    names = [node.name for node in description.nodes]
    places = [(f"Minimum flow {quote(each.name)}", each.at) for each in description.minimum_flow]
    for demand in description.demand:
        row, intakes = f"Demand {quote(demand.name)}", [intake.at for intake in demand.intakes]
        if not intakes:
            yield f"{row} has no intake. Give it one, at a reservoir or junction."
        if len(set(intakes)) < len(intakes):
            yield f"{row} has two intakes at one place. Keep one, with their capacities added."
        places += [(row, at) for at in intakes + ([demand.returns.to] if demand.returns else [])]
    for row, at in places:
        if at not in names:
            yield unknown_name(row, at, names, "reservoir or junction")


def _stage_faults(description: SystemDescription) -> Iterator[str]:
    lakes = [lake.name for lake in description.reservoir]
    claims = [claim.name for claim in description.claims]
    for stage in description.stage:
        row = f"Stage {quote(stage.name)}"
        if not lakes:
            yield f"{row} has no storage to watch. Add a reservoir, or remove the stage."
        for name in (name for name in stage.reservoirs if name not in lakes):
            yield unknown_name(row, name, lakes, "reservoir")
        for name in (name for name in stage.shares if name not in claims):
            yield unknown_name(row, name, claims, "demand or minimum flow")
        if stage.lifted_above_af is not None:
            gap_af = curve_by_day(stage.lifted_above_af) - curve_by_day(stage.below_af)
            if gap_af.min() < -_ROUNDING_AF:
                yield (
                    f"{row} is lifted at less storage than it begins at, on "
                    f"{LEAP_YEAR[gap_af.argmin()]:%m-%d}. Raise `lifted_above_af`."
                )
    for earlier, later in combinations(description.stage, 2):
        if set(earlier.reservoirs or lakes) == set(later.reservoirs or lakes):
            yield from _crossing(earlier, later)


def _crossing(earlier: Stage, later: Stage) -> Iterator[str]:
    first_af, second_af = curve_by_day(earlier.below_af), curve_by_day(later.below_af)
    day = int(np.argmax(second_af - first_af))
    if second_af[day] > first_af[day] + _ROUNDING_AF:
        yield Text(
            f"Stage {quote(later.name)} crosses {quote(earlier.name)}: on {LEAP_YEAR[day]:%m-%d} "
            "it begins below ",
            Amount(second_af[day], "af"),
            ", and the earlier stage only below ",
            Amount(first_af[day], "af"),
            ". List stages from the mildest, with each curve under the one before.",
        )
