"""Which presenter shows each kind of study."""

from reservoirs.figures.calibration import CalibrationPresenter
from reservoirs.figures.cascade import CascadePresenter
from reservoirs.figures.hydropower import HydropowerPresenter
from reservoirs.figures.own_model import OwnModelPresenter
from reservoirs.figures.presenter import Presenter, View
from reservoirs.figures.releases import ReleasePresenter
from reservoirs.figures.testbed import TestbedPresenter
from reservoirs.runs.saved import SavedStudy

PRESENTERS: dict[str, type[Presenter]] = {
    "hydropower": HydropowerPresenter,
    "releases": ReleasePresenter,
    "calibrate": CalibrationPresenter,
    "cascade": CascadePresenter,
    "testbed": TestbedPresenter,
    "optimize": OwnModelPresenter,
}


def present(saved: SavedStudy, view: View | None = None) -> Presenter:
    return PRESENTERS[saved.study.kind](saved, view)
