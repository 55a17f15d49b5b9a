"""A fitted tree as indented text."""

from collections.abc import Sequence

import numpy as np

from algorithms.trees.tree import LEAF, Tree


def tree_text(tree: Tree, names: Sequence[str], digits: int = 4) -> str:
    """Return the tree as nested conditions, with an equation and a count of rows in each leaf."""
    if len(names) != tree.inputs:
        raise ValueError(f"The tree has {tree.inputs} inputs, but {len(names)} names were given.")
    lines = []
    waiting = [(0, 0, "")]
    while waiting:
        node, depth, heading = waiting.pop()
        indent = "    " * depth
        if heading:
            lines.append(indent[4:] + heading)
        if tree.left[node] == LEAF:
            lines.append(indent + _equation(tree, node, names, digits))
            continue
        name, threshold = names[tree.feature[node]], f"{tree.threshold[node]:.{digits}g}"
        waiting.append((tree.right[node], depth + 1, f"if {name} >= {threshold}:"))
        waiting.append((tree.left[node], depth + 1, f"if {name} < {threshold}:"))
    return "\n".join(lines)


def _equation(tree: Tree, leaf: int, names: Sequence[str], digits: int) -> str:
    text = f"y = {tree.intercept[leaf]:.{digits}g}"
    for name, slope in zip(names, tree.coefficients[leaf], strict=True):
        if slope:
            text += f" {'-' if slope < 0 else '+'} {abs(slope):.{digits}g} * {name}"
    if np.isfinite([tree.low[leaf], tree.high[leaf]]).any():
        text += f", held from {tree.low[leaf]:.{digits}g} to {tree.high[leaf]:.{digits}g}"
    return f"{text}  ({tree.samples[leaf]:,} {'row' if tree.samples[leaf] == 1 else 'rows'})"
