"""Chooses the presenter for a saved study."""

from reservoirs.studies import study_kind
from reservoirs.studies.common.presenting.presenter import Presenter, View
from reservoirs.studies.common.presenting.search_presenter import SearchPresenter
from reservoirs.studies.common.presenting.trade_off_presenter import TradeOffPresenter
from reservoirs.studies.common.running.search_study import SearchStudy
from reservoirs.studies.common.saving.saved import SavedStudy


def present(saved: SavedStudy, view: View | None = None) -> Presenter:
    """Its kind's presenter, within the one for trade-offs if it has several objectives."""
    own = study_kind(saved.study.kind, saved.study.of_system).presenter()
    is_trade_off = isinstance(saved.study, SearchStudy) and saved.study.goals
    if is_trade_off and issubclass(own, SearchPresenter):
        return TradeOffPresenter(saved, view, own)
    return own(saved, view)
