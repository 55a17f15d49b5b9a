"""Energy targets for three reservoirs in series."""

from typing import TYPE_CHECKING

from reservoirs.studies.cascade import command
from reservoirs.studies.cascade.name import NAME, TITLE
from reservoirs.studies.common.kind import RESEARCH, StudyKind

if TYPE_CHECKING:
    from reservoirs.studies.cascade.figures import CascadePresenter
    from reservoirs.studies.cascade.study import CascadeStudy
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form


def _study() -> "type[CascadeStudy]":
    from reservoirs.studies.cascade.study import CascadeStudy

    return CascadeStudy


def _presenter() -> "type[CascadePresenter]":
    from reservoirs.studies.cascade.figures import CascadePresenter

    return CascadePresenter


def _form() -> "Form":
    from reservoirs.studies.cascade.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.cascade.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    icon="cascade",
    commands=(command.cascade,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    group=RESEARCH,
)
