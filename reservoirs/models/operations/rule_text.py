"""An operating rule as text to read."""

from collections.abc import Iterator

from reservoirs.models.operations.rules import (
    RULE_LABELS,
    TREE_INPUTS,
    HedgingRule,
    SupplyRule,
    TreeRule,
    ZonesRule,
)
from reservoirs.models.operations.rules_file import SavedSupplyRule
from reservoirs.models.water.calendar import YearTable

_LIMITS = (
    "The least release and the flood release override the share, the dead pool and the outlets "
    "limit it, and water above the full pool spills."
)


def rule_text(saved: SavedSupplyRule) -> str:
    """Return the share of demand that the rule releases, in US units."""
    name = "".join(letter if letter.isprintable() else " " for letter in saved.record)
    lines = [f"{RULE_LABELS[saved.rule.kind]} rule for {name}"]
    if saved.synthetic:
        lines.append("Made from synthetic data, not from a real reservoir.")
    return "\n".join([*lines, "", *_share_lines(saved.rule, saved), "", _LIMITS]) + "\n"


def _share_lines(rule: SupplyRule, saved: SavedSupplyRule) -> Iterator[str]:
    if isinstance(rule, ZonesRule):
        for zone in rule.zones:
            yield f"share = {zone.share:.4g} if storage_af is under {_curve(zone.under_af)}"
        yield "share = 1 above these"
    elif isinstance(rule, HedgingRule):
        floor, dead = rule.floor_share, f"{saved.reservoir.dead_pool_af:,.0f}"
        fullness = f"(storage_af + expected_af - {dead}) / (trigger_af - {dead})"
        yield f"share = {floor:.4g} + {1 - floor:.4g} × {fullness}, held from 0 to 1"
        yield "expected_af = the volume of recent_inflow_cfs over inflow_days"
        yield f"trigger_af = {_curve(rule.trigger_af)}"
        yield f"inflow_days = {_curve(rule.inflow_days)}"
    elif isinstance(rule, TreeRule):
        yield from _branch(rule, 0, "")
        yield "The share is held from 0 to 1."
    else:
        yield "share = 1, so demand is met while water lasts"


def _branch(rule: TreeRule, index: int, indent: str) -> Iterator[str]:
    node = rule.nodes[index]
    if node.left == -1:
        terms = (
            f" {'-' if weight < 0 else '+'} {abs(weight):.6g} × {name}"
            for name, weight in zip(TREE_INPUTS, node.coefficients, strict=True)
            if weight
        )
        yield f"{indent}share = {node.intercept:.6g}{''.join(terms)}"
        return
    yield f"{indent}if {TREE_INPUTS[node.feature]} < {_number(node.threshold)}:"
    yield from _branch(rule, node.left, indent + "  ")
    yield f"{indent}else:"
    yield from _branch(rule, node.right, indent + "  ")


def _curve(rows: YearTable) -> str:
    """Its values by day. It runs in straight lines between them."""
    if len(rows) == 1:
        return _number(rows[0][1])
    return "; ".join(f"{_number(value)} on {day}" for day, value in rows)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
