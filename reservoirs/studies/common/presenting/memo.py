"""The two pages with which a kind may open its report."""

from dataclasses import dataclass

from reservoirs.plots.tables import Table


@dataclass(frozen=True)
class Memo:
    """What stands with the finding, tiles and warnings. All else goes into an appendix."""

    tables: list[Table]  # the first opens the memo; none may grow with the size of the study
    figures: tuple[str, ...]  # panels' keys, in order of worth: the last give way if space is short
    basis: list[str]  # sentences on what the results rest on
