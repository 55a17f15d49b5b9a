"""Compare across cases on real studies: every kind's scores and panels, the page and the report."""

import html
import json
import re

import plotly.graph_objects as go
import pytest
from plotly.utils import PlotlyJSONEncoder

from reservoirs.comparison.case_panels import CasePanels
from reservoirs.comparison.case_runs import CaseSource, runs_of_studies
from reservoirs.comparison.cases import CaseComparison, cases_of_studies, compare_cases
from reservoirs.comparison.comparison import Comparison
from reservoirs.dashboard import case_comparison, case_panels
from reservoirs.dashboard.pages import compare
from reservoirs.plots.units import Units
from reservoirs.plots.values import heading_of, rows_of, series_of
from reservoirs.reports.batch_report import batch_report
from reservoirs.reports.contents import Choices
from reservoirs.reports.export import export
from reservoirs.runs.batches.plan import plan_batch
from reservoirs.runs.run_table import run_rows
from reservoirs.studies import KINDS
from reservoirs.studies.presenters import present
from tests.studies.every_kind import build, clean_record, run, small_settings

# Scores that need prices, a wanted yield, a tuned plan, a trade-off or a model that is maximized.
NEEDS_MORE = re.compile("revenue|storage_needed|convergence|diversity|highest|[.]shortage_index")
SPRINGS = {"first": "2015-04-01", "last": "2015-04-10", "more_periods": "2010, 2012"}
SEARCH = {"optimizers": ["sce-ua", "dds"], "budget": 3000}


@pytest.fixture(scope="module", params=KINDS)
def saved(request, tmp_path_factory):
    kind = request.param
    return run(build(kind, clean_record(kind), small_settings(kind, tmp_path_factory.mktemp(kind))))


def test_a_kind_s_runs_have_the_scores_that_it_declares(saved):
    declared, rows = KINDS[saved.study.kind].scores(), run_rows(saved)
    assert len({score.column for score in declared}) == len({s.label for s in declared}) > 0
    absent = [s.column for s in declared if all(s.of(row.values) is None for row in rows)]
    assert [column for column in absent if not NEEDS_MORE.search(column)] == []
    for score in declared:
        found = CaseComparison(runs_of_studies([saved]), score.column, Units.SI)
        assert found.verdict().endswith(".")
        assert score.meaning in found.notes()[0]


def test_every_figure_of_a_kind_can_be_panels_and_keeps_its_values(saved):
    case = next(iter(saved.study.cases))
    panels = CasePanels([CaseSource(name, "id", case) for name in "PQ"], lambda _: saved)
    own = {panel.key: panel for panel in present(saved).panels}
    for key in panels.choices:
        figure = panels.figure(key, "Two cases")
        go.Figure(layout=figure.to_plotly_json()["layout"])
        if key in own:
            alone = own[key].draw()
            assert [each.y for each in series_of(figure)] == [s.y for s in series_of(alone)] * 2
            assert len(rows_of(figure)[1:]) == 2 * len(rows_of(alone)[1:])


def test_studies_of_several_springs_are_compared_across_them_by_any_score():
    springs = run(build("hydropower", clean_record("hydropower"), SPRINGS | SEARCH))
    runs = {(r["period"], r["optimizer"]): r for r in springs.describe()["runs"]}
    periods = springs.describe()["summary"]["periods"]
    found = cases_of_studies([springs], "share_of_reference")
    assert len(found.cases) == 3
    expected = [
        100 * own["energy_gwh"] / periods[period]["reference_gwh"] if own["feasible"] else None
        for (period, _), own in runs.items()
    ]
    assert any(expected)
    assert [cell.value for row in found.cells for cell in row] == pytest.approx(expected)

    ranked = Comparison([springs], 1, score="seconds")
    own = [run for (period, _), run in runs.items() if period == list(periods)[1]]
    seconds = sorted(run["seconds"] for run in own if run["feasible"])
    assert [value for group in ranked.groups.values() for value in group.values] == seconds
    page = export([springs], "html", choices=Choices(compared=0, score="evaluations")).decode()
    assert "Evaluations by case" in page
    assert "Ranking: Evaluations" in page


def text_of(components):
    return json.dumps(components, cls=PlotlyJSONEncoder, ensure_ascii=False)


def test_a_batch_s_page_opens_no_study_until_its_panels_are_asked_for(workspace, monkeypatch):
    cases = plan_batch("yield", ["demo", "absent.csv"], {}, {"yield_cfs": [1000, 1500]})
    batch = workspace.batches.wait(workspace.batches.start("yield", cases, "<i>Yields</i>"))
    source, score = {"batch": batch.id}, "summary.storage_needed_af"
    needed_af = workspace.store.load(batch.study_ids[0]).summary["storage_needed_af"]
    with monkeypatch.context() as closed:
        closed.delattr(type(workspace.store), "load")
        assert "case-score" in text_of(compare.layout(source))
        shown = text_of(case_comparison.draw_batch(score, "yield_cfs", "si", None, source))
    assert f'"{needed_af * 1233.48 / 1e6:.3g}' in shown
    assert "left out (refused)" in shown

    keys = [each.key for each in compare_cases(batch).runs.sources]
    assert keys[1] in text_of(case_panels.open_panels(1, source, "si"))
    figure, _ = case_panels.panels_figure("drought", keys, "shared", [], [], "si", source)
    assert {each.name.partition(" m³/s: ")[0][-5:] for each in series_of(figure)} == {
        "28.32",
        "42.48",
    }
    part, _ = case_panels.panels_figure("drought", keys[:1], "shared", [], [], "si", source)
    assert "1 of 2 cases" in heading_of(part)[1]
    empty, _ = case_panels.panels_figure("drought", [], "shared", [], [], "si", source)
    assert "from 1 to 8" in empty.layout.annotations[0]["text"]

    report = batch_report(workspace, batch, Units.SI, score)
    assert "<i>" not in report.partition("<script>")[0]
    words = html.unescape(re.sub(r"(?s)<(script|style)\b.*?</\1>|<[^>]*>", " ", report))
    for part in ("<i>Yields</i>", "Synthetic data", "Storage needed (hm³) by case", "Figure 2"):
        assert part in words
