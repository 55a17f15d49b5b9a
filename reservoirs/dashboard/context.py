"""What callbacks reach through the request that they serve."""

from flask import current_app

from reservoirs.runs.workspace import Workspace

WORKSPACE_KEY = "HEADRACE_WORKSPACE"


def workspace() -> Workspace:
    return current_app.config[WORKSPACE_KEY]
