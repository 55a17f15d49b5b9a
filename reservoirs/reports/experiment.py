"""One run of a chapter's experiment, as a page, a command and a file all show it."""

from dataclasses import dataclass
from functools import cached_property

from reservoirs.plots.panels import Panel
from reservoirs.plots.spreadsheet import to_csv
from reservoirs.plots.tables import Table
from reservoirs.runs.experiments.runs import ExperimentRun, studies_of
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.experiments.experiment import Outcome
from reservoirs.studies.common.experiments.findings import Finding, findings_table, tally
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.saving.saved import SavedStudy, Status


@dataclass(frozen=True)
class ExperimentContents:
    """Every table and sentence is in the view's units."""

    run: ExperimentRun
    view: View
    studies: list[SavedStudy]
    outcome: Outcome
    warnings: list[str]

    @classmethod
    def of(cls, workspace: Workspace, run: ExperimentRun, view: View) -> "ExperimentContents":
        studies, unfinished = studies_of(workspace, run)
        outcome = run.experiment.outcome(studies, view)
        warnings = [view.units.worded(text) for text in (*unfinished, *outcome.warnings())]
        return cls(run, view, [saved for _, saved in studies], outcome, warnings)

    @property
    def title(self) -> str:
        return f"Chapter {self.run.experiment.chapter}. {self.run.experiment.title}"

    @cached_property
    def findings(self) -> list[Finding]:
        return self.outcome.findings()

    @property
    def verdict(self) -> str:
        return tally(self.findings)

    @property
    def findings_table(self) -> Table:
        return findings_table(self.findings)

    @property
    def tables(self) -> list[Table]:
        return [table.in_units(self.view.units) for table in self.outcome.tables() if table.rows]

    @property
    def notes(self) -> list[str]:
        return list(map(self.view.units.worded, self.outcome.notes()))

    def view_words(self, panel: Panel) -> list[str]:
        """Which of a figure's variants is drawn, and whether runs are still missing from it."""
        words = [switch.options[self.view.chosen(switch)] for switch in panel.switches]
        return words if self.run.status is Status.DONE else [*words, "Partial results"]

    def markdown(self) -> str:
        """The table of findings, as the manual has it. It holds no text of a user's."""
        table = self.findings_table
        rows = [[column.title for column in table.columns], ["---"] * len(table.columns)]
        return "".join(f"| {' | '.join(row)} |\n" for row in (*rows, *table.rows))

    def csv(self, table: Table) -> bytes:
        """One of its tables, with every digit. Each row carries the run and its warnings."""
        head = ["Run", *(column.title for column in table.columns), "Warnings"]
        source, warnings = f"{self.run.name} ({self.run.id})", " ".join(self.warnings)
        rows = ((source, *row, warnings) for row in table.rows)
        # The byte-order mark tells Excel that the text is UTF-8.
        return to_csv([head, *rows]).encode("utf-8-sig")
