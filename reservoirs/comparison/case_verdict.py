"""What a test over cases shows, in plain words that claim no more."""

from collections.abc import Sequence

import numpy as np

from algorithms.statistics import SIGNIFICANCE, CaseTest
from reservoirs.text import counted, listed

_LEAST_P = 0.001


def verdict_of(test: CaseTest, names: Sequence[str], lakes: Sequence[str], noun: str) -> str:
    """For two or more columns and cases. `lakes` has each tested case's lake."""
    cases, means = len(test.ranks), test.mean_ranks
    if np.ptp(test.ranks) == 0:
        return f"Every {noun} ties in all {cases:,} cases."
    leaders = np.flatnonzero(means == means.min()).tolist()
    lead = f"{listed([names[n] for n in leaders])} share the best mean rank, {means.min():.2f}"
    if len(leaders) == 1:
        wins = int((test.ranks[:, leaders[0]] == 1).sum())
        lead = (
            f"{names[leaders[0]]} has the best mean rank, {means.min():.2f}, "
            f"and wins {wins:,} of {cases:,} cases"
        )
    if not test.decidable:
        return f"{lead}, but {counted(cases, 'case')} are too few to tell."
    p = f"{'sign' if len(names) == 2 else 'Friedman'} test, {p_text(test.p_value)}"
    if test.p_value >= SIGNIFICANCE:
        return f"{lead}, but the differences could be chance ({p})."
    return f"{lead}; {_shown(test, names, leaders, noun, p)}{_dependence(lakes)}."


def p_text(p_value: float) -> str:
    if p_value < _LEAST_P:
        return f"p < {_LEAST_P}"
    # A p just under the level must not be rounded up to it.
    digits = next(n for n in (2, 3, 6) if n == 6 or float(f"{p_value:.{n}g}") != SIGNIFICANCE)
    return f"p = {p_value:.{digits}g}"


def _shown(test: CaseTest, names: Sequence[str], leaders: list[int], noun: str, p: str) -> str:
    differ = f"the {noun}s differ ({p})"
    if len(leaders) > 1:
        return f"{differ}, but none stands alone at the top"
    leader = leaders[0]
    winners = {
        pair.first + pair.second - leader: test.winner(pair)
        for pair in test.pairs
        if leader in (pair.first, pair.second)
    }
    if ahead := [names[rival] for rival, winner in winners.items() if winner == rival]:
        return f"{differ}, but it loses to {listed(ahead)} significantly more often than not"
    rivals = sorted(winners, key=lambda rival: test.mean_ranks[rival])
    if level := [names[rival] for rival in rivals if winners[rival] is None]:
        if len(level) == len(winners):
            return f"{differ}, but these cases cannot tell it from any one of the others"
        return f"{differ}, but these cases cannot tell it from {listed(level, 'or')}"
    beaten = names[rivals[0]] if len(rivals) == 1 else f"each other {noun}"
    return f"it beats {beaten} significantly more often than not ({p})"


def _dependence(lakes: Sequence[str]) -> str:
    count = len(set(lakes))
    if count == len(lakes) or not any(lakes):
        return ""
    where = "one lake" if count == 1 else f"only {count:,} lakes"
    return f". Cases from {where} are not independent, so the test overstates the evidence"
