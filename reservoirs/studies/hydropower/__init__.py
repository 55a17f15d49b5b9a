"""Daily releases scheduled for the most energy or revenue."""

from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.hydropower import command
from reservoirs.studies.hydropower.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.hydropower.figures import HydropowerPresenter
    from reservoirs.studies.hydropower.study import HydropowerStudy


def _study() -> "type[HydropowerStudy]":
    from reservoirs.studies.hydropower.study import HydropowerStudy

    return HydropowerStudy


def _presenter() -> "type[HydropowerPresenter]":
    from reservoirs.studies.hydropower.figures import HydropowerPresenter

    return HydropowerPresenter


def _form() -> "Form":
    from reservoirs.studies.hydropower.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.hydropower.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    question="What could this season's releases have earned?",
    icon="hydropower",
    commands=(command.hydropower,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    roles=("inflow", "outflow", "storage"),
)
