"""Forecast-informed flood operation: more water stored, at no more flood risk."""

from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import StudyKind, Tab
from reservoirs.studies.firo import command
from reservoirs.studies.firo.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.firo.figures import FiroPresenter
    from reservoirs.studies.firo.study import FiroStudy


def _study() -> "type[FiroStudy]":
    from reservoirs.studies.firo.study import FiroStudy

    return FiroStudy


def _presenter() -> "type[FiroPresenter]":
    from reservoirs.studies.firo.figures import FiroPresenter

    return FiroPresenter


def _form() -> "Form":
    from reservoirs.studies.firo.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.firo.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    question="Could forecasts let it hold more water?",
    icon="flood",
    commands=(command.firo,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    roles=("inflow",),
    tab=Tab("Floods", "Use forecasts"),
)
