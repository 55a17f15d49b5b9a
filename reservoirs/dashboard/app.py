"""Assembles the Dash application."""

import logging
import mimetypes

from dash import Dash, set_props

from reservoirs.dashboard import (
    batch_section,
    column_choice,
    downloads,
    editors,
    exports,
    figure_card,
    figure_data,
    input_fields,
    input_picker,
    lake_section,
    panel_tools,
    preparing,
    record_section,
    results,
    saved_actions,
    search_section,
    shell,
    stale_results,
    study_form,
    uploads,
)
from reservoirs.dashboard.components import alert
from reservoirs.dashboard.context import WORKSPACE_KEY
from reservoirs.dashboard.guard import guard
from reservoirs.dashboard.pages import batch, compare, dissertation, history, reservoirs
from reservoirs.errors import InputError
from reservoirs.resources import resource_folder
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.running.input_types import INPUT_TYPES

# The largest upload, as base64 in a callback's JSON.
MAX_REQUEST_BYTES = max(each.max_bytes for each in INPUT_TYPES.values()) * 4 // 3 + 1_000_000
_WITH_CALLBACKS = (
    column_choice,
    stale_results,
    shell,
    preparing,
    study_form,
    record_section,
    lake_section,
    editors,
    search_section,
    batch_section,
    uploads,
    input_picker,
    input_fields,
    downloads,
    results,
    figure_data,
    figure_card,
    exports,
    panel_tools,
    reservoirs,
    history,
    saved_actions,
    batch,
    compare,
    dissertation,
)
# Python takes types from Windows's registry. A wrong one there makes browsers refuse the file.
_STATIC_TYPES = {
    ".css": "text/css",
    ".ico": "image/x-icon",
    ".js": "text/javascript",
    ".map": "application/json",
    ".svg": "image/svg+xml",
}
_log = logging.getLogger(__name__)


def create_app(workspace: Workspace, host: str = "127.0.0.1") -> Dash:
    for suffix, media_type in _STATIC_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app = Dash(
        __name__,
        title="Headrace",
        update_title=None,
        assets_folder=str(resource_folder("assets")),
        suppress_callback_exceptions=True,  # each page brings its own components
        index_string=shell.INDEX,
        on_error=_explain,
        enable_mcp=False,
    )
    app.renderer = "var renderer = new DashRenderer(window.headraceHooks);"  # assets/answers.js
    app.server.config.update({WORKSPACE_KEY: workspace, "MAX_CONTENT_LENGTH": MAX_REQUEST_BYTES})
    guard(app.server, host)
    app.layout = shell.layout()
    for part in _WITH_CALLBACKS:
        part.register(app)
    return app


def _explain(error: Exception) -> None:
    """Whatever a callback did not expect becomes a sentence on the page."""
    message = str(error)
    if not isinstance(error, InputError):
        _log.error("A request failed", exc_info=error)
        message = (
            "Something went wrong in Headrace. Your studies are safe: reload the page to go on. "
            "The terminal that started Headrace has the details."
        )
    set_props("toast", {"children": alert(message, "error", closable=True)})
