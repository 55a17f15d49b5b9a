"""A system study's headline numbers, figures and tables."""

from reservoirs.amounts import Amount
from reservoirs.plots.panels import Panel
from reservoirs.plots.tables import Tile
from reservoirs.studies.common.presenting.search_presenter import SearchPresenter
from reservoirs.studies.system.study import goal_of


class SystemPresenter(SearchPresenter):
    @property
    def panels(self) -> tuple[Panel, ...]:
        return self.search_panels(280, ()) if self.searched_runs else ()

    def tiles(self) -> list[Tile]:
        goal, summary = goal_of("shortage_index"), self.saved.summary
        index = Amount(summary["alternatives"][0]["shortage_index"]) if summary else None
        return [Tile(goal.label, index, "Under the plan as written", goal.meaning)]
