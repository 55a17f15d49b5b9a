"""Operating rules, tuned on some years and tested on others."""

from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.operations import command
from reservoirs.studies.operations.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.operations.figures import OperationsPresenter
    from reservoirs.studies.operations.study import OperationsStudy


def _study() -> "type[OperationsStudy]":
    from reservoirs.studies.operations.study import OperationsStudy

    return OperationsStudy


def _presenter() -> "type[OperationsPresenter]":
    from reservoirs.studies.operations.figures import OperationsPresenter

    return OperationsPresenter


def _form() -> "Form":
    from reservoirs.studies.operations.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.operations.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    question="Is there a better rule?",
    icon="operate",
    commands=(command.operate,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    manual_page="operations.md",
    roles=("inflow",),
)
