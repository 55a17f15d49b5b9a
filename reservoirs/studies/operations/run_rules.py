"""A run's method, and the rule that the run keeps in its details."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

import numpy as np
from pydantic import TypeAdapter

from algorithms.problem import Floats
from reservoirs.amounts import Amount, titled
from reservoirs.models.operations.rules import (
    HedgingRule,
    SupplyRule,
    TreeNode,
    TreeRule,
    ZonesRule,
)
from reservoirs.models.operations.tuning import TunableRule
from reservoirs.models.water.supply_scores import OperationScores

_RULE: TypeAdapter[SupplyRule] = TypeAdapter(SupplyRule)


class RuleDetails(TypedDict):
    """A run's rule. A tree also keeps how its table moves with x, so that it is never refitted."""

    rule: Mapping[str, object]
    x: NotRequired[Floats]
    slopes: NotRequired[Floats]
    standard: NotRequired[OperationScores]  # in training; this and `points` come at its end
    drier_standard: NotRequired[OperationScores]  # in the drier copy of those years
    points: NotRequired[list[Any]]  # see `keep_points`


def split_method(method: str) -> tuple[str, str]:
    """The rule and the optimizer of "hedging/dds". An untuned rule has no optimizer."""
    rule, _, optimizer = method.partition("/")
    return rule, optimizer


def table_slopes(tunable: TunableRule) -> Floats:
    """How a tree's table changes for one unit of each variable."""
    base = tunable.rule_at(tunable.lower).table()
    steps = np.eye(len(tunable.lower))
    return np.array([tunable.rule_at(tunable.lower + step).table() - base for step in steps])


def kept_rule(details: Mapping[str, Any]) -> SupplyRule:
    return _RULE.validate_python(details["rule"])


def kept_tree_at(details: Mapping[str, Any], x: Floats) -> TreeRule:
    """The kept tree with its leaves at another point, such as one of a front."""
    table = kept_rule(details).table() + np.tensordot(x - details["x"], details["slopes"], 1)
    fields = ("feature", "threshold", "left", "right", "intercept")
    rows = (dict(zip(fields, row, strict=False), coefficients=row[5:]) for row in table.tolist())
    return TreeRule(nodes=tuple(map(TreeNode.model_validate, rows)))


def named_variables(rule: SupplyRule, x: list[float]) -> list[tuple[str, Amount]]:
    """A tuned rule's variables in the search's order, each under its name and unit."""
    names = [(f"Leaf {n // 5 + 1}, term {n % 5 + 1}", "") for n in range(len(x))]
    if isinstance(rule, HedgingRule):
        names = [("Least share", ""), *((f"Trigger on {day}", "af") for day, _ in rule.trigger_af)]
        names += [(f"Days of inflow on {day}", "") for day, _ in rule.inflow_days]
    elif isinstance(rule, ZonesRule):
        names = []
        for number, zone in enumerate(rule.zones, start=1):
            names.append((f"Zone {number}: share", ""))
            names += [(f"Zone {number}: storage on {day}", "af") for day, _ in zone.under_af]
    return [(titled(*name), Amount(value, name[1])) for name, value in zip(names, x, strict=True)]
