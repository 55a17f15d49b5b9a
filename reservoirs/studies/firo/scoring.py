"""What a way of running the lake scores, in the seasons and in the design floods."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypedDict

import numpy as np

from reservoirs.models.firo.simulation import (
    CURVE,
    LATE,
    LOW,
    RULE,
    Episode,
    ForecastRule,
    Outcome,
)
from reservoirs.models.firo.tuning import SAME_AF

WHOLE = "whole_record"
SWEEP = tuple(step / 100 for step in range(50, 201))  # the sizes at which every rule is checked


class PeriodScores(TypedDict):
    """Means over some seasons. Gains are against the flood curve."""

    mean_final_storage_af: float
    gain_af: float
    gain_above_curve_af: float  # the part that the flood curve would then release
    excess_af: float  # the total


class FloodScores(TypedDict):
    name: str
    scale: float
    excess_af: float
    added_excess_af: float  # beyond the flood curve's
    peak_release_cfs: float


class WayScores(TypedDict):
    training: PeriodScores
    test: PeriodScores | None
    whole_record: PeriodScores
    final_storage_af: list[float]  # by season
    floods: list[FloodScores]
    added_excess_af: float | None  # the most, of those floods


@dataclass(frozen=True, eq=False)
class Trials:
    """The lake with its pool, and all that a rule is run through."""

    rule: ForecastRule  # without a risk curve
    seasons: Sequence[Episode]
    is_test: Sequence[bool]
    floods: Sequence[Episode]
    scales: Sequence[float]

    @property
    def training(self) -> list[Episode]:
        return [each for each, test in zip(self.seasons, self.is_test, strict=True) if not test]

    @cached_property
    def _under_curve(self) -> list[Outcome]:
        return [self.rule.run(each, CURVE) for each in self.seasons]

    def score_way(self, way: str, risk: Sequence[float] = ()) -> WayScores:
        rule = self.rule.with_risk(risk)
        outcomes = [rule.run(each, way) for each in self.seasons]
        rows = np.array(
            [
                (
                    o.final_af,
                    o.final_af - c.final_af,
                    o.above_curve_af - c.above_curve_af,
                    o.excess_af,
                )
                for o, c in zip(outcomes, self._under_curve, strict=True)
            ]
        )
        is_test = np.array(self.is_test, bool)
        floods = [scores for each in self.floods for scores in self._in_flood(rule, each, way)]
        return WayScores(
            training=_period(rows[~is_test]),
            test=_period(rows[is_test]) if is_test.any() else None,
            whole_record=_period(rows),
            final_storage_af=rows[:, 0].tolist(),
            floods=floods,
            added_excess_af=max((each["added_excess_af"] for each in floods), default=None),
        )

    def score_rule(self, risk: Sequence[float]) -> dict[str, Any]:
        """The rule's `WayScores`, with those under poor forecasts and its worst size of flood."""
        scores, rule = self.score_way(RULE, risk), self.rule.with_risk(risk)
        added_af = scores["added_excess_af"]
        worst: Any = None
        for flood in self.floods:
            by_size_af = np.subtract(
                *(rule.excess_by_scale(flood, w, SWEEP) for w in (RULE, CURVE))
            )
            if by_size_af.max() > (worst["added_excess_af"] if worst else SAME_AF):
                scale, most_af = SWEEP[by_size_af.argmax()], float(by_size_af.max())
                worst = {"name": flood.name, "scale": scale, "added_excess_af": most_af}
        return {
            "risk": list(risk),
            "equal_flood_risk": None if added_af is None else added_af <= SAME_AF,
            **scores,
            "worst_size": worst,
            **{way: self.score_way(way, risk) for way in (LOW, LATE)},
        }

    def _in_flood(self, rule: ForecastRule, flood: Episode, way: str) -> list[FloodScores]:
        allowed_af = rule.excess_by_scale(flood, CURVE, self.scales).tolist()
        outcomes = (rule.run(flood, way, scale) for scale in self.scales)
        return [
            FloodScores(
                name=flood.name,
                scale=scale,
                excess_af=outcome.excess_af,
                added_excess_af=outcome.excess_af - curve_af,
                peak_release_cfs=float(outcome.operation.release_cfs.max()),
            )
            for scale, curve_af, outcome in zip(self.scales, allowed_af, outcomes, strict=True)
        ]


def _period(rows: Any) -> PeriodScores:
    final_af, gain_af, above_af, _ = rows.mean(axis=0).tolist()
    return PeriodScores(
        mean_final_storage_af=final_af,
        gain_af=gain_af,
        gain_above_curve_af=above_af,
        excess_af=float(rows[:, 3].sum()),
    )
