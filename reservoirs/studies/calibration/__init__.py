"""A rainfall-runoff model fitted to a catchment."""

from typing import TYPE_CHECKING

from reservoirs.studies.calibration import command
from reservoirs.studies.calibration.name import NAME, TITLE
from reservoirs.studies.common.kind import RESEARCH, StudyKind

if TYPE_CHECKING:
    from reservoirs.studies.calibration.figures import CalibrationPresenter
    from reservoirs.studies.calibration.study import CalibrationStudy
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form


def _study() -> "type[CalibrationStudy]":
    from reservoirs.studies.calibration.study import CalibrationStudy

    return CalibrationStudy


def _presenter() -> "type[CalibrationPresenter]":
    from reservoirs.studies.calibration.figures import CalibrationPresenter

    return CalibrationPresenter


def _form() -> "Form":
    from reservoirs.studies.calibration.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.calibration.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    question="How well can a model turn rain into this flow?",
    icon="calibrate",
    commands=(command.calibrate,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    group=RESEARCH,
    manual_page="calibration.md",
    roles=("precipitation", "pet", "streamflow"),
)
