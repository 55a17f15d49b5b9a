"""The tiles and the finding of the rule on show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from reservoirs.amounts import Amount, Text, percent
from reservoirs.models.water.supply_scores import OperationScores
from reservoirs.plots.tables import Tile
from reservoirs.records.water_years import water_years
from reservoirs.studies.operations.outcomes import FORESIGHT, MEANINGS, STANDARD, Outcome
from reservoirs.studies.operations.settings import GOALS
from reservoirs.studies.operations.simulation_period import SimulationPeriod, objective_amount
from reservoirs.studies.operations.study import OperationsStudy
from reservoirs.studies.operations.warnings import beats_standard

_SHORTAGE = "The volume of demand that is not released in a mean year, and its share of the demand."
_DAYS_SHORT = "The share of days on which the release is below the demand."
_WORST = "Worst year's delivery"
_WORST_MEANING = "The share of its demand that is delivered in the water year that gets least."


@dataclass(frozen=True)
class Headlines:
    """`outcomes` are those of `period`, and lack the rule `label` until it has a result."""

    study: OperationsStudy
    label: str
    period: SimulationPeriod
    outcomes: Mapping[str, Outcome]
    whole: OperationScores | None  # the rule's, over all the periods
    drier: tuple[SimulationPeriod, OperationScores] | None = None  # a copy of `period`, and its own

    def tiles(self, why_no_foresight: str) -> list[Tile]:
        """Shortage as a volume comes before its RMS. Another objective comes first of all."""
        goal, ideal = GOALS[self.study.objective], self.outcomes.get(FORESIGHT)
        least = Amount(ideal.scores["shortage_rms_cfs"], "cfs") if ideal else None
        supply = [
            self._shortage_tile(),
            self._tile("Days short", _days_short, _DAYS_SHORT),
            self._worst_year_tile(),
        ]
        if self.study.is_former:  # it keeps every tile that it was saved with
            detail = "The least RMS shortage, knowing all inflow" if ideal else why_no_foresight
            objective = self._tile(goal.label, self._objective, goal.meaning)
            return [*supply, objective, Tile(FORESIGHT, least, detail, MEANINGS[FORESIGHT])]
        drier = [self._drier_tile()] if self.study.settings.drier_percent else []
        if self.study.objective != "shortage":
            return [self._tile(goal.label, self._objective, goal.meaning), *supply, *drier]
        bound = Text("; ", least, " with perfect foresight") if least else ""
        return [*supply, self._tile(goal.label, self._objective, goal.meaning, bound), *drier]

    def finding(self) -> list[str]:
        """The shortage and the objective, how the cuts fall, the peak release, and drier years."""
        own = self.outcomes[self.label].scores
        return [self._result(own), self._cuts(own), self._peak(own), *self._when_drier()]

    def _tile(
        self, title: str, of: Callable[[OperationScores], Amount], meaning: str, more: str = ""
    ) -> Tile:
        own, detail = self.outcomes.get(self.label), self._who_and_when
        if self.label != STANDARD:
            detail = Text(detail, ", against ", of(self.period.standard), " for Standard")
        return Tile(title, of(own.scores) if own else None, detail + more, meaning)

    def _shortage_tile(self) -> Tile:
        own, detail = self.outcomes.get(self.label), self._who_and_when
        if own:
            detail = Text(_share_short(own.scores), " of demand. ", detail)
        if self.label != STANDARD:
            detail = Text(detail, ", against ", _shortage(self.period.standard), " for Standard")
        return Tile("Shortage", _volume_short(own.scores) if own else None, detail, _SHORTAGE)

    def _drier_tile(self) -> Tile:
        goal, less = GOALS[self.study.objective], f"{self.study.settings.drier_percent:g}%"
        value, detail = None, f"{goal.label} on the {self.period.name} years"
        if self.drier:
            period, own = self.drier
            value = self._objective(own)
            if self.label != STANDARD:
                against = self._objective(period.standard)
                detail = Text(detail, ", against ", against, " for Standard")
        meaning = f"The rule's {goal.in_a_sentence} with {less} less inflow on every day."
        return Tile(f"If {less} drier", value, detail, meaning)

    def _worst_year_tile(self) -> Tile:
        if self.study.is_former:
            return self._tile(_WORST, _worst_delivery, _WORST_MEANING)
        if self.whole is None:
            return Tile(_WORST, None, "Over all the years", _WORST_MEANING)
        detail = f"In {self.whole['worst_year']}, the worst of {self._all_years}"
        if not self.whole["days_short"]:
            detail = f"No day is short in {self._all_years}"
        return Tile(_WORST, _worst_delivery(self.whole), detail, _WORST_MEANING)

    def _result(self, own: OperationScores) -> Text:
        standard, objective = self.period.standard, self.study.objective
        supply = Text(
            f"On the {self.period.label}, the {self.label.lower()} rule is short by ",
            Text(_volume_short(own), ", or ", _share_short(own), " of demand"),
        )
        result = Text(f"Its {GOALS[objective].in_a_sentence} is ", self._objective(own))
        if self.label != STANDARD:
            supply += Text(", against ", _shortage(standard), " for the standard rule")
            verdict = "beats" if beats_standard(own, self.period, objective) else "does not beat"
            result += Text(f", which {verdict} the standard rule's ", self._objective(standard))
        return Text(supply, ". ", result, ".")

    def _when_drier(self) -> list[Text]:
        if self.drier is None:
            return []
        (period, own), objective = self.drier, self.study.objective
        result = Text(
            f"With {self.study.settings.drier_percent:g}% less inflow in the {self.period.name} ",
            Text("years, it is short by ", _shortage(own)),
            Text(f", and its {GOALS[objective].in_a_sentence} is ", self._objective(own)),
        )
        if self.label != STANDARD:
            verdict = "beats" if beats_standard(own, period, objective) else "does not beat"
            standard = self._objective(period.standard)
            result += Text(f", which {verdict} the standard rule's ", standard)
        return [Text(result, ".")]

    def _cuts(self, own: OperationScores) -> Text:
        standard, whole = self.period.standard, self.whole
        cuts = Text(
            Text("It is short on ", _days_short(own), " of days, and delivers "),
            Text(_worst_delivery(own), f" of demand in its worst year, {own['worst_year']}"),
        )
        if self.label != STANDARD:
            shares = Text(_days_short(standard), " and ", _worst_delivery(standard))
            cuts += Text("; the standard rule's shares are ", shares)
        if whole and whole["worst_year_delivery"] < own["worst_year_delivery"]:
            year = f". Over all of {self._all_years} its worst year is {whole['worst_year']}, with "
            cuts += Text(year, _worst_delivery(whole))
        return cuts + "."

    def _peak(self, own: OperationScores) -> Text:
        peak = Text("Its peak release is ", Amount(own["peak_release_cfs"], "cfs"))
        if not (safe_cfs := self.study.reservoir.plant.safe_release_cfs):
            return peak + "; no safe release was given to hold it to."
        side = "above" if own["days_above_safe_release"] else "within"
        return Text(peak, f", {side} the safe ", Amount(safe_cfs, "cfs"), ".")

    def _objective(self, scores: OperationScores) -> Amount:
        return objective_amount(scores, self.study.objective)

    @property
    def _who_and_when(self) -> str:
        return f"{self.label} on the {self.period.name} years"

    @property
    def _all_years(self) -> str:
        dates, month = pd.DatetimeIndex(self.study.period), self.study.reservoir.plant.year_starts
        return "–".join(map(str, dict.fromkeys(water_years(dates, month))))


def _volume_short(scores: OperationScores) -> Amount:
    return Amount(scores["shortage_af_a_year"] or 0.0, "af a year")


def _share_short(scores: OperationScores) -> Amount:
    return percent(1 - scores["volume_reliability"])


def _shortage(scores: OperationScores) -> Text:
    return Text(_volume_short(scores), " (", _share_short(scores), ")")


def _days_short(scores: OperationScores) -> Amount:
    return percent(1 - scores["daily_reliability"])


def _worst_delivery(scores: OperationScores) -> Amount:
    return percent(scores["worst_year_delivery"])
