"""The headline numbers and sentences of a forecast rule."""

from collections.abc import Mapping
from typing import Any

from reservoirs.amounts import Amount, Text
from reservoirs.models.firo.rule_file import CAUTION
from reservoirs.plots.tables import Tile
from reservoirs.studies.firo.inputs import FiroInputs
from reservoirs.studies.firo.scores import ADDED, GAIN
from reservoirs.studies.firo.scoring import WHOLE
from reservoirs.studies.firo.warnings import POOR, flood_words, worst_flood
from reservoirs.text import counted

_AT_RISK = {True: " at equal flood risk", False: " at more flood risk", None: ", risk unchecked"}
_ABOVE = (
    "The part of the gain that stands above the flood curve at a season's end. Storage is not "
    "yield: this part is lost unless the curve rises or the rule stays in force."
)


def rule_tiles(
    inputs: FiroInputs, scores: Mapping[str, Any] | None, summary: Mapping[str, Any]
) -> list[Tile]:
    days = sum(len(each.days) for each in inputs.seasons)
    without = summary.get("days_without_forecast")
    basis = [
        Tile(
            "Storms behind its safety",
            Amount(len(inputs.floods), "", "d"),
            "Another may be forecast worse" if inputs.floods else "Give a design flood",
            "The design floods in which the rule was compared with the flood curve.",
        ),
        Tile(
            "Days without a forecast",
            None if without is None else Amount(without, "", ",d"),
            f"Of {days:,}; they follow the flood curve",
            "The seasons' days for which no forecast was issued the day before.",
        ),
    ]
    if scores is None:
        return [Tile("Water gained", None, "No rule yet", GAIN), *basis]
    whole = scores[WHOLE]
    detail = Text(f"Mean at the end of {counted(len(inputs.seasons), 'season')}")
    if test := scores["test"]:
        unseen = sum(each.is_test for each in inputs.seasons)
        detail = Text(detail, "; ", Amount(test["gain_af"], "af"), f" in the {unseen} kept back")
    label = "Water gained" + _AT_RISK[scores["equal_flood_risk"]]
    return [
        Tile(label, Amount(whole["gain_af"], "af"), detail, GAIN),
        Tile(
            "Of it, above the flood curve",
            Amount(whole["gain_above_curve_af"], "af"),
            "The flood curve would then release this",
            _ABOVE,
        ),
        *(_poor_tile(words, worst_flood(scores[way])) for way, words in POOR.items()),
        *basis,
    ]


def _poor_tile(words: str, flood: Mapping[str, Any] | None) -> Tile:
    label = f"Cost of a forecast {words}"
    if flood is None:
        return Tile(label, None, "It needs a design flood", ADDED)
    detail = f"Excess beyond the flood curve's, at worst: {flood_words(flood)}"
    return Tile(label, Amount(flood["added_excess_af"], "af"), detail, ADDED)


def rule_finding(inputs: FiroInputs, scores: Mapping[str, Any]) -> list[str]:
    whole, storms = scores[WHOLE], counted(len(inputs.floods), "design flood")
    safety = {
        True: f", at no more flood risk in {storms}",
        False: f", but at more flood risk in {storms}",
        None: "; its flood risk was not checked",
    }[scores["equal_flood_risk"]]
    sentences: list[str] = [
        Text(
            "With a forecast pool of ",
            Amount(inputs.pool_af, "af"),
            ", the rule ends a mean season with ",
            _more_or_less(whole["gain_af"]),
            f" than the flood curve{safety}.",
        )
    ]
    if whole["gain_above_curve_af"] > 0:
        above = Amount(whole["gain_above_curve_af"], "af")
        sentences.append(Text("The flood curve would then release ", above, " of that."))
    if inputs.floods:
        costs = [
            Text(_more_or_less(scores[way]["added_excess_af"]), f" if the forecast is {words}")
            for way, words in POOR.items()
        ]
        lead = "Against the flood curve, the water above the safe release is at worst "
        sentences.append(Text(lead, Text.joined(", and ", costs), "."))
    return [*sentences, CAUTION]


def _more_or_less(volume_af: float) -> Text:
    return Text(Amount(abs(volume_af), "af"), " less" if volume_af < 0 else " more")
