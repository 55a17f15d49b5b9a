"""The editors of settings that are whole documents. Each is a package here, found by its name."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any, Protocol, cast

from dash import Dash

from reservoirs.dashboard.components import Component
from reservoirs.plots.units import Units


class Editor(Protocol):
    """What an editor's package holds."""

    def control(self, field: dict[str, Any], units: Units) -> Component:
        """The editor. One component in it takes `field`: an id, a value, a label and help."""

    def show(self, document: Any, units: Units) -> str:
        """What that component holds for a document."""

    def read(self, entry: str, units: Units) -> Any:
        """The document for what it holds. Raises ValueError with the remedy."""

    def converted(self, entry: str, old: Units, new: Units) -> str:
        """What it holds, in other units. Text that cannot be read stays as typed."""

    def register(self, app: Dash) -> None:
        """Add its callbacks."""


def editor_named(name: str) -> Editor:
    return cast(Editor, import_module(f"{__name__}.{name}"))


def editor_names() -> list[str]:
    return [module.name for module in iter_modules(__path__)]


def register(app: Dash) -> None:
    for name in editor_names():
        editor_named(name).register(app)
