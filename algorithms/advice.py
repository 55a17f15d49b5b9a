"""Recommends an optimizer, so that a newcomer need not know twenty names."""

from typing import NamedTuple

# Fitting a surrogate takes some milliseconds a point, and grows with the cube of the points.
_SURROGATE_BUDGET = 1_000
_SLOW_MODEL_S = 0.05
_FEW_VARIABLES = 15
_POPULATION_BUDGET_PER_VARIABLE = 300
_LEAST_AUTO_BUDGET_PER_VARIABLE = 100  # below it, DDS does as well on water models


class Advice(NamedTuple):
    """A recommended optimizer's name in the catalogue, and the reason to show for it."""

    optimizer: str
    reason: str


def recommend(
    budget: int, dimension: int, evaluation_s: float, objectives: int = 1, surrogate: str = "seeas"
) -> Advice:
    """Return the optimizer that suits this budget, size and time per evaluation.

    `surrogate` is the method to name when one objective has few evaluations.
    """
    if objectives > 1:
        if budget <= 2 * _SURROGATE_BUDGET and dimension <= 2 * _FEW_VARIABLES:
            return Advice("mo-asmo", "evaluations are few, and surrogates make the most of each")
        return Advice("mo-sahel", "its cores compete to improve the front")
    if budget >= _POPULATION_BUDGET_PER_VARIABLE * dimension:
        return Advice("auto", "the budget is ample, and it goes to whichever core makes progress")
    slow = evaluation_s >= _SLOW_MODEL_S
    if budget <= _SURROGATE_BUDGET * (2 if slow else 1) and budget >= 4 * (dimension + 1):
        cause = "evaluations are slow and few" if slow else "evaluations are few"
        return Advice(surrogate, f"{cause}, and a surrogate makes the most of each")
    if budget >= _LEAST_AUTO_BUDGET_PER_VARIABLE * dimension:
        return Advice("auto", "the budget goes to whichever core makes progress")
    return Advice("dds", f"the budget is small for {dimension} variables, and it adapts to that")
