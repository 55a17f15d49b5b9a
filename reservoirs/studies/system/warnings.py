"""Doubts about what a system study found."""

from collections.abc import Iterator, Mapping
from typing import Any

from reservoirs.models.system.scores import SystemScores
from reservoirs.text import counted, listed

_PERIOD_WORDS = {
    "test": "the unseen years",
    "drier_test": "the drier copy of the unseen years",
}


def result_warnings(summary: Mapping[str, Any], tuned: Mapping[str, SystemScores]) -> Iterator[str]:
    """`tuned` has the best plan's scores by period, if one was tuned."""
    if not summary:
        return
    base: SystemScores = summary["alternatives"][0]
    for name, lake in base["reservoirs"].items():
        if days := lake["days_below_least"]:
            yield f"{name} cannot keep its least release on {counted(days, 'day')}."
        if days := lake["days_above_safe_release"]:
            yield f"{name} passes more than its safe release on {counted(days, 'day')}, when full."
    if dry := [n for n, c in base["claims"].items() if c["asked_af"] and not c["delivered_af"]]:
        yield (
            f"No water ever reaches {listed(dry)}. Check that a river flows to the place, and any "
            "intake's capacity."
        )
    if not tuned:
        return
    training = [key for key in tuned if key.endswith("training")]
    found, written = (
        sum(tuned[key]["shortage_index"] for key in training),
        sum(summary[key]["written"]["shortage_index"] for key in training),
    )
    if not sum(summary[key]["no_plan"]["shortage_index"] for key in training):
        yield (
            "Nobody is short in the training years, even without a plan, so tuning had no drought "
            "to learn from. Tune on a drier copy, or keep the plan as written."
        )
    elif found > written:
        yield "Tuning found nothing better than the plan as written. Give it a larger budget."
    for key, words in _PERIOD_WORDS.items():
        index, own = tuned[key]["shortage_index"], summary[key]["written"]["shortage_index"]
        if index > own:
            yield (
                f"In {words}, the tuned plan does worse than the plan as written: its shortage "
                f"index is {index:.3g}, against {own:.3g}."
            )
