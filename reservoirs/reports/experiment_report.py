"""A run of a chapter's experiment as one HTML report."""

from reservoirs.reports import provenance
from reservoirs.reports.contents import ReportFigure
from reservoirs.reports.experiment import ExperimentContents
from reservoirs.reports.report import rendered
from reservoirs.text import format_day


def experiment_report(contents: ExperimentContents) -> str:
    """The findings, then the figures under the dissertation's numbers, the tables and the notes."""
    run, figures = contents.run, contents.outcome.figures
    return rendered(
        "experiment_report.html",
        contents.view.units,
        {"Run": f"{run.name} ({run.id})", "Started": format_day(run.created.astimezone().date())},
        title=contents.title,
        kind="The dissertation's experiment",
        synthetic=any(saved.study.synthetic for saved in contents.studies),
        contents=contents,
        drawings=[
            ReportFigure(panel, panel.draw(), tuple(contents.view_words(panel)))
            for panel in figures.values()
        ],
        next_number=iter(figures).__next__,
        citations=provenance.references(contents.studies),
    )
