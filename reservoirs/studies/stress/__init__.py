"""Rules under drier, earlier and synthetic inflow."""

from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.stress import command
from reservoirs.studies.stress.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.stress.figures import StressPresenter
    from reservoirs.studies.stress.study import StressStudy


def _study() -> "type[StressStudy]":
    from reservoirs.studies.stress.study import StressStudy

    return StressStudy


def _presenter() -> "type[StressPresenter]":
    from reservoirs.studies.stress.figures import StressPresenter

    return StressPresenter


def _form() -> "Form":
    from reservoirs.studies.stress.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.stress.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    icon="stress",
    commands=(command.stress,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    manual_page="stress-and-outlook.md",
    roles=("inflow",),
    takes_rules=True,
)
