"""An optimizer's entry in the catalogue."""

from collections.abc import Mapping
from dataclasses import dataclass, field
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
    thrifty: bool = field(default=False, repr=False)  # the former name of `for_small_budgets`
    for_small_budgets: bool = False  # it spends time to save evaluations
    # Settings that were added since a release, with the values that search as that release did.
    former_settings: Mapping[str, object] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        # Users' own entries may set or read either name.
        if self.thrifty or self.for_small_budgets:
            object.__setattr__(self, "thrifty", True)
            object.__setattr__(self, "for_small_budgets", True)

    def configure(self, changes: Mapping[str, Any] | None = None) -> BaseModel:
        """Return the default settings with `changes` applied, or raise ValueError."""
        try:
            return self.settings(**(changes or {}))
        except ValidationError as error:
            first_error = error.errors()[0]
            reason = first_error["msg"].removeprefix("Value error, ").rstrip(".")
            where = f" setting '{first_error['loc'][0]}'" if first_error["loc"] else ""
            if first_error["type"] == "extra_forbidden":
                reason = f"There is none. Choose from {', '.join(self.settings.model_fields)}"
            raise ValueError(f"{self.label}{where}: {reason}.") from None

    def create(self, task: "Task", settings: BaseModel) -> "Optimizer":
        return resolve_name(self.factory)(task, settings)
