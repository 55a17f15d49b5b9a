"""Every optimizer by name. Menus, the command line and the contract tests all read this."""

from collections.abc import Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ValidationError

from algorithms.shuffled import settings as shuffled
from algorithms.shuffled.settings import CORE_LABELS

if TYPE_CHECKING:
    from algorithms.optimizer import Optimizer, Task

__all__ = ["CORE_LABELS", "OPTIMIZERS", "Method", "find_method"]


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


_SAHEL_PAPER = (
    "Rahnamay Naeini et al. (2018). Shuffled Complex-Self Adaptive Hybrid EvoLution (SC-SAHEL) "
    "optimization framework. Environmental Modelling & Software 104, 215–235."
)


def _shuffled(
    label: str, settings: type[BaseModel], description: str, citation: str = _SAHEL_PAPER
) -> Method:
    name = label.lower().replace("+", "-plus")
    factory = "algorithms.shuffled.optimizer:ShuffledComplexes"
    return Method(name, label, "Shuffled complexes", description, citation, settings, factory)


_METHODS = (
    _shuffled(
        "SC-SAHEL",
        shuffled.ShuffledSettings,
        "Four search cores compete for the population, exactly as published.",
    ),
    _shuffled(
        "SC-SAHEL+",
        shuffled.PlusSettings,
        "SC-SAHEL with small complexes and a fifth core that shifts amounts between variables.",
        f"Headrace's extension of {_SAHEL_PAPER}",
    ),
    _shuffled(
        "SCE-UA",
        shuffled.SceUaSettings,
        "The classic of hydrological calibration: simplex steps within shuffled complexes.",
        "Duan, Sorooshian and Gupta (1992). Effective and efficient global optimization for "
        "conceptual rainfall-runoff models. Water Resources Research 28(4), 1015–1031.",
    ),
    _shuffled(
        "SP-UCI",
        shuffled.SpUciSettings,
        "A fuller simplex step, and a check that restores the dimensions a complex has lost.",
        "Chu, Gao and Sorooshian (2011). A new evolutionary search strategy for global "
        "optimization of high-dimensional problems. Information Sciences 181(22), 4909–4927.",
    ),
    _shuffled(
        "SC-MFL", shuffled.MflSettings, "Frog leaping alone: poor points jump toward good ones."
    ),
    _shuffled(
        "SC-MGWO", shuffled.MgwoSettings, "Grey wolves alone: points close in on three leaders."
    ),
    _shuffled(
        "SC-DE",
        shuffled.DeSettings,
        "Differential evolution alone: points move by the differences between others.",
    ),
)

OPTIMIZERS: dict[str, Method] = {method.name: method for method in _METHODS}


def find_method(name: str) -> Method:
    if name not in OPTIMIZERS:
        raise ValueError(f"There is no optimizer '{name}'. Choose from {', '.join(OPTIMIZERS)}.")
    return OPTIMIZERS[name]
