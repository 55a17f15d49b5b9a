"""Optimizers on a model of the user's own."""

from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import RESEARCH, StudyKind
from reservoirs.studies.own_model import command
from reservoirs.studies.own_model.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.own_model.figures import OwnModelPresenter
    from reservoirs.studies.own_model.study import OwnModelStudy


def _study() -> "type[OwnModelStudy]":
    from reservoirs.studies.own_model.study import OwnModelStudy

    return OwnModelStudy


def _presenter() -> "type[OwnModelPresenter]":
    from reservoirs.studies.own_model.figures import OwnModelPresenter

    return OwnModelPresenter


def _form() -> "Form":
    from reservoirs.studies.own_model.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.own_model.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    icon="optimize",
    commands=(command.optimize, command.example, command.evaluations),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    group=RESEARCH,
    manual_page="own-model.md",
)
