"""Doubts about a rule, once it has been run."""

from collections.abc import Mapping
from typing import Any

from reservoirs.amounts import Amount, Text
from reservoirs.models.firo.simulation import CURVE, LATE, LOW, POOL
from reservoirs.models.firo.tuning import SAME_AF
from reservoirs.studies.firo.scoring import WHOLE

POOR = {LOW: "25% too low", LATE: "a day late"}


def worst_flood(scores: Mapping[str, Any]) -> Any:
    """The flood and size in which most is added to the flood curve's excess; None without any."""
    return max(scores["floods"], key=lambda each: each["added_excess_af"], default=None)


def flood_words(flood: Mapping[str, Any]) -> str:
    return f"{flood['name']} × {flood['scale']:g}"


def rule_warnings(scores: Mapping[str, Any], summary: Mapping[str, Any]) -> list[str]:
    warnings: list[str] = []
    if scores["equal_flood_risk"] is False:
        lead = "Flood risk is not equal: the rule passes "
        warnings.append(Text(lead, _more(worst_flood(scores)), ". Lower the pool or the risk."))
    elif worst := scores["worst_size"]:
        lead = "At a size that was not held equal, the rule passes "
        warnings.append(Text(lead, _more(worst), ". Lower the pool or the risk."))
    for way, words in POOR.items():
        if (scores[way]["added_excess_af"] or 0) > SAME_AF:
            lead = f"With a forecast {words}, the rule passes "
            warnings.append(Text(lead, _more(worst_flood(scores[way])), "."))
    if CURVE not in summary:
        return warnings
    if (added_af := scores[WHOLE]["excess_af"] - summary[CURVE][WHOLE]["excess_af"]) > SAME_AF:
        warnings.append(
            Text(
                "In the record's own seasons, the rule passes ",
                Amount(added_af, "af"),
                " more above the safe release than the flood curve does.",
            )
        )
    if summary[POOL]["floods"] and summary[POOL]["added_excess_af"] <= SAME_AF:
        warnings.append(
            "The design floods pass as safely from the forecast pool with no forecast at all, so "
            "they do not test the rule. Give a larger flood."
        )
    return warnings


def _more(flood: Mapping[str, Any]) -> Text:
    return Text(
        Amount(flood["added_excess_af"], "af"),
        f" more above the safe release than the flood curve does, in {flood_words(flood)}",
    )
