"""Any figure of a kind of study, drawn for several cases as lettered panels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import plotly.graph_objects as go

from reservoirs.comparison.case_runs import CaseSource
from reservoirs.comparison.comparison import Comparison
from reservoirs.errors import InputError
from reservoirs.plots import theme
from reservoirs.plots.lettered import MAX_PANELS, lettered_panels
from reservoirs.plots.panels import Panel
from reservoirs.plots.units import Units
from reservoirs.plots.values import heading_of
from reservoirs.studies.common.presenting.presenter import CASE, Presenter, View
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.presenters import present

_COMPARED = "compared_"  # before the key of a figure that Compare draws for one study


class CasePanels:
    """The figures of some cases. `open_study` is called for those cases alone."""

    def __init__(
        self,
        sources: Sequence[CaseSource],
        open_study: Callable[[str], SavedStudy],
        units: Units = Units.US,
        switches: Mapping[str, str] | None = None,
    ) -> None:
        if not 0 < len(sources) <= MAX_PANELS:
            raise InputError(f"Choose from 1 to {MAX_PANELS} cases to draw as panels.")
        studies = {each: open_study(each) for each in {source.study_id for source in sources}}
        self._presenters = {
            source.label: present(
                studies[source.study_id], View(units, {**(switches or {}), CASE: source.case})
            )
            for source in sources
        }

    @property
    def choices(self) -> dict[str, Panel]:
        """The figures that any of the cases has, by key, each with the switches that change it."""
        found: dict[str, Panel] = {}
        for presenter in self._presenters.values():
            for key, panel in _own_panels(presenter).items():
                found.setdefault(key, replace(panel, switches=presenter.switches_of(key)))
        for key, panel in _compared_panels(self._first).items():
            if key.removeprefix(_COMPARED) not in found:
                found[key] = panel
        return found

    def figure(self, key: str, subtitle: str, shares_axes: bool = True) -> go.Figure:
        if (chosen := self.choices.get(key)) is None:
            raise InputError("These cases have no such figure. Choose another.")
        figures, remarks = {}, {}
        for label, presenter in self._presenters.items():
            panels = (_compared_panels if key.startswith(_COMPARED) else _own_panels)(presenter)
            absent = theme.empty_figure(chosen.title, subtitle, "This case has no such figure")
            unfinished = " (unfinished)" if presenter.saved.unfinished_warnings else ""
            figures[label + unfinished] = drawn = panels[key].draw() if key in panels else absent
            # What a subtitle says beyond its study's name, such as whose rules are drawn.
            if drawn.data and (source := heading_of(drawn)[1]).startswith(presenter.subtitle):
                remarks[label + unfinished] = source.removeprefix(presenter.subtitle)
        if len(set(remarks.values())) == 1:
            subtitle += remarks.popitem()[1]
        else:
            figures = {label + remarks.get(label, ""): each for label, each in figures.items()}
        return lettered_panels(
            figures, chosen.title, subtitle, share_x=shares_axes, share_y=shares_axes
        )

    def view_words(self, key: str) -> list[str]:
        """What an export must say of the switches."""
        having = (each for each in self._presenters.values() if key in _own_panels(each))
        return next((each.view_words(key) for each in having), [])

    @property
    def _first(self) -> Presenter:
        return next(iter(self._presenters.values()))


def _own_panels(presenter: Presenter) -> dict[str, Panel]:
    """Those that show one case, and need nothing typed."""
    return {p.key: p for p in presenter.panels if not (p.all_cases or p.entries)}


def _compared_panels(presenter: Presenter) -> dict[str, Panel]:
    saved = presenter.saved
    if not saved.study.ranks_methods:
        return {}
    place = list(saved.study.cases).index(presenter.case)
    comparison = Comparison([saved], place, View(presenter.units))
    return {_COMPARED + panel.key: panel for panel in comparison.panels}
