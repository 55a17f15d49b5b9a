"""Firm yield, the storage that a yield needs, and the drought that decides both."""

from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.firm_yield import command
from reservoirs.studies.firm_yield.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.firm_yield.figures import YieldPresenter
    from reservoirs.studies.firm_yield.study import YieldStudy


def _study() -> "type[YieldStudy]":
    from reservoirs.studies.firm_yield.study import YieldStudy

    return YieldStudy


def _presenter() -> "type[YieldPresenter]":
    from reservoirs.studies.firm_yield.figures import YieldPresenter

    return YieldPresenter


def _form() -> "Form":
    from reservoirs.studies.firm_yield.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.firm_yield.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    question="How much can it supply?",
    icon="firm_yield",
    commands=(command.firm_yield,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    roles=("inflow",),
)
