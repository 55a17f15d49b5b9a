"""The runs of Chapter 3."""

from dataclasses import dataclass
from typing import Any

from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.common.settings.periods import Period, spring

# As California's Department of Water Resources classed them.
DRY, BELOW_NORMAL, WET = 2015, 2010, 2011
SPRINGS = {DRY: "Dry 2015", BELOW_NORMAL: "Below normal 2010", WET: "Wet 2011"}
OPTIMIZERS = SAHEL, SP_UCI, MFL, MGWO, DE = ("sc-sahel", "sp-uci", "sc-mfl", "sc-mgwo", "sc-de")


@dataclass(frozen=True)
class Design:
    """The defaults are the dissertation's."""

    repeats: int = 30
    budget: int = 1_000_000

    @property
    def periods(self) -> list[Period]:
        return [spring(year) for year in SPRINGS]

    @property
    def run_count(self) -> int:
        return self.repeats * len(SPRINGS) * len(OPTIMIZERS)

    @property
    def settings(self) -> SettingValues:
        first, last = spring(DRY)
        return {
            "first": first,
            "last": last,
            "more_periods": f"{BELOW_NORMAL}, {WET}",
            "objectives": ("energy",),
            "optimizers": OPTIMIZERS,
            "repeats": self.repeats,
            "budget": self.budget,
            "name": "Dissertation, Chapter 3",
        }

    def is_followed_by(self, study: Study[Any]) -> bool:
        """Whether a hydropower study makes these runs, on whatever plant and rules."""
        settings = study.settings
        return (
            set(settings.periods) == set(self.periods)
            and set(settings.optimizers) == set(OPTIMIZERS)
            and (settings.repeats, settings.budget) == (self.repeats, self.budget)
            and settings.objectives == ("energy",)
        )
