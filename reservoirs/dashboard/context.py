"""What callbacks reach through the request that they serve."""

from contextlib import suppress

from flask import current_app

from reservoirs.errors import InputError
from reservoirs.runs.sources import PageSource, earlier_inputs
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.running.named_inputs import NamedInputs

WORKSPACE_KEY = "HEADRACE_WORKSPACE"


def workspace() -> Workspace:
    return current_app.config[WORKSPACE_KEY]


def page_source(saved_id: str = "") -> PageSource:
    """The inputs that a form can name, given the saved study that it was filled from, if any."""
    holdings, earlier = workspace().holdings, NamedInputs()
    if saved_id:
        with suppress(InputError):  # it may have been deleted since
            earlier = earlier_inputs(holdings.plants, workspace().store.load(saved_id))
    return PageSource(holdings, earlier)
