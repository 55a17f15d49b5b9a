"""Which presenter shows each kind of study."""

from reservoirs.figures.calibration import CalibrationPresenter
from reservoirs.figures.cascade import CascadePresenter
from reservoirs.figures.hydropower import HydropowerPresenter
from reservoirs.figures.own_model import OwnModelPresenter
from reservoirs.figures.presenter import Presenter, View
from reservoirs.figures.releases import ReleasePresenter
from reservoirs.figures.search import SearchPresenter
from reservoirs.figures.testbed import TestbedPresenter
from reservoirs.figures.trade_off import TradeOffPresenter
from reservoirs.runs.saved import SavedStudy
from reservoirs.studies.searching import SearchStudy

PRESENTERS: dict[str, type[Presenter]] = {
    "hydropower": HydropowerPresenter,
    "releases": ReleasePresenter,
    "calibrate": CalibrationPresenter,
    "cascade": CascadePresenter,
    "testbed": TestbedPresenter,
    "optimize": OwnModelPresenter,
}


def present(saved: SavedStudy, view: View | None = None) -> Presenter:
    own = PRESENTERS[saved.study.kind]
    if (
        issubclass(own, SearchPresenter)
        and isinstance(saved.study, SearchStudy)
        and saved.study.goals
    ):
        return TradeOffPresenter(saved, view, own)
    return own(saved, view)
