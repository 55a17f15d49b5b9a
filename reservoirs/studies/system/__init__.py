"""A river system: several reservoirs, users by priority, drought plans and alternatives."""

from typing import TYPE_CHECKING

from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.system import command, outputs
from reservoirs.studies.system.name import NAME, TITLE

if TYPE_CHECKING:
    from reservoirs.studies.common.scores import RunScore
    from reservoirs.studies.common.settings.form import Form
    from reservoirs.studies.system.figures import SystemPresenter
    from reservoirs.studies.system.study import SystemStudy


def _study() -> "type[SystemStudy]":
    from reservoirs.studies.system.study import SystemStudy

    return SystemStudy


def _presenter() -> "type[SystemPresenter]":
    from reservoirs.studies.system.figures import SystemPresenter

    return SystemPresenter


def _form() -> "Form":
    from reservoirs.studies.system.form import form

    return form()


def _scores() -> "tuple[RunScore, ...]":
    from reservoirs.studies.system.scores import SCORES

    return SCORES


KIND = StudyKind(
    name=NAME,
    title=TITLE,
    icon="system",
    commands=(command.system,),
    study=_study,
    presenter=_presenter,
    form=_form,
    scores=_scores,
    outputs={"series_out": outputs.series_output, "system_out": outputs.system_output},
    manual_page="systems.md",
)
