"""Release rules learnt from a record, and tested on years they never saw."""

from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.releases import command
from reservoirs.studies.releases.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.releases.figures import ReleasePresenter
    from reservoirs.studies.releases.study import ReleaseStudy


def _study() -> "type[ReleaseStudy]":
    from reservoirs.studies.releases.study import ReleaseStudy

    return ReleaseStudy


def _presenter() -> "type[ReleasePresenter]":
    from reservoirs.studies.releases.figures import ReleasePresenter

    return ReleasePresenter


def _form() -> "Form":
    from reservoirs.studies.releases.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.releases.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    question="How has this lake been operated?",
    icon="releases",
    commands=(command.releases,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    roles=("outflow",),
)
