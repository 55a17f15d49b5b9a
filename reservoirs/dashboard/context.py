"""What callbacks reach through the request that they serve."""

from contextlib import suppress

from flask import current_app

from reservoirs.errors import InputError
from reservoirs.runs.sources import PageSource
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.running.named_inputs import NamedInputs, named_inputs_of

WORKSPACE_KEY = "HEADRACE_WORKSPACE"


def workspace() -> Workspace:
    return current_app.config[WORKSPACE_KEY]


def page_source(saved_id: str = "") -> PageSource:
    """The inputs that a form can name, given the saved study that it was filled from, if any."""
    earlier = NamedInputs()
    if saved_id:
        with suppress(InputError):  # it may have been deleted since
            earlier = named_inputs_of(workspace().store.load(saved_id).study)
    return PageSource(workspace().holdings, earlier)
