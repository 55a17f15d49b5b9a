"""An optimizer's entry in the catalogue."""

from collections.abc import Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ValidationError

if TYPE_CHECKING:
    from algorithms.optimizer import Optimizer, Task


@dataclass(frozen=True)
class Method:
    """An optimizer's entry. `factory` names its class as "module:Class", imported on first use."""

    name: str
    label: str
    family: str
    description: str
    citation: str
    settings: type[BaseModel]
    factory: str
    has_complexes: bool = False  # so it reports their allocation
    multi_objective: bool = False  # it needs two or more, where the others need one
    thrifty: bool = False  # it spends time to save evaluations, so it suits small budgets

    def configure(self, changes: Mapping[str, Any] | None = None) -> BaseModel:
        """The preset with `changes` applied, or a ValueError that says what is wrong with them."""
        try:
            return self.settings(**(changes or {}))
        except ValidationError as error:
            fault = error.errors()[0]
            reason = fault["msg"].removeprefix("Value error, ").rstrip(".")
            where = f" setting '{fault['loc'][0]}'" if fault["loc"] else ""
            if fault["type"] == "extra_forbidden":
                reason = f"There is none. Choose from {', '.join(self.settings.model_fields)}"
            raise ValueError(f"{self.label}{where}: {reason}.") from None

    def create(self, task: "Task", settings: BaseModel) -> "Optimizer":
        return resolve_name(self.factory)(task, settings)
