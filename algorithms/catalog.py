"""Every optimizer by name. Menus, the command line and the contract tests all read this."""

from algorithms.classic import methods as classic
from algorithms.method import Method
from algorithms.shuffled import methods as shuffled
from algorithms.shuffled.settings import CORE_LABELS
from algorithms.surrogate import methods as surrogate

__all__ = ["CORE_LABELS", "OPTIMIZERS", "Method", "find_method"]

_METHODS = (
    *shuffled.METHODS,
    *surrogate.METHODS,
    *classic.METHODS,
)
OPTIMIZERS: dict[str, Method] = {method.name: method for method in _METHODS}


def find_method(name: str) -> Method:
    if name not in OPTIMIZERS:
        raise ValueError(f"There is no optimizer '{name}'. Choose from {', '.join(OPTIMIZERS)}.")
    return OPTIMIZERS[name]
