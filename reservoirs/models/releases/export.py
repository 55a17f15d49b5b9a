"""Release rules as text to read, and as a Python module that needs nothing else."""

import keyword
import math
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence

from algorithms.problem import Floats
from algorithms.trees.tree import Tree
from reservoirs.models.releases.export_parts import (
    curves_text,
    networks_text,
    python_parts,
    water_text,
)
from reservoirs.models.releases.methods import RELEASE_METHODS
from reservoirs.models.releases.paths import LEAP_YEARS, Calendar
from reservoirs.models.releases.paths import numbered_leaves as numbered_leaves
from reservoirs.models.releases.release_trees import ReleaseTrees
from reservoirs.models.releases.sentences import RuleSentences
from reservoirs.text import counted

_SPILL_RULE = (
    "Release no more than the water available, and spill whatever would lift storage above"
)
# What the exported function itself reads, which no argument may hide.
_TAKEN_NAMES = (
    "any",
    "float",
    "inputs",
    "len",
    "max",
    "min",
    "release",
    "sum",
    "tree",
    "trees_cfs",
)


def as_text(rules: ReleaseTrees, features: Floats | None = None) -> str:
    """Return each rule as a sentence, with its exact conditions and equation beneath.

    `features` are the observed inputs, from which a sentence takes its usual release.
    """
    lines = [f"Release rules for {rules.record_name}, by {RELEASE_METHODS[rules.method].label}"]
    lines += [*_caveats(rules), "", "Inputs"]
    labels = [each.label for each in rules.inputs]
    for each in rules.inputs:
        unit = f" ({each.unit})" if each.unit else ""
        lines.append(f"  {each.label}{unit}: {each.meaning}")
    dated = Calendar(rules).columns
    if any(column in dated for tree in rules.trees for column in tree.feature):
        lines += ["", LEAP_YEARS]
    if rules.networks is not None:
        share = rules.networks.share
        lines += [
            "",
            f"The release is {share:.0%} of the networks' mean plus {1 - share:.0%} of the trees'.",
        ]
    elif len(rules.trees) > 1:
        lines += ["", f"The release is the average of these {len(rules.trees)} trees."]
    for position, tree in enumerate(rules.trees, start=1):
        if len(rules.trees) > 1:
            lines += ["", f"Tree {position}"]
        words = RuleSentences(rules, tree, features)
        for number, node, ranges in numbered_leaves(tree):
            lines += ["", f"Rule {number} ({counted(int(tree.samples[node]), 'day')})"]
            lines += [f"  {line}" for line in textwrap.wrap(words.sentence(node, ranges), 94)]
            for count, (column, limits) in enumerate(ranges.items()):
                condition = _format_condition(labels[column], limits, _format_rounded)
                unit = rules.inputs[column].unit
                lines.append(f"  {'and' if count else 'if '} {condition} {unit}".rstrip())
            terms = _equation_terms(tree, node, labels, _format_rounded, "×")
            lines.append(f"  release (cfs) = {terms[0]}")
            lines += [f"      {term}" for term in terms[1:]]
            if len(terms) > 1:
                low, high = _format_rounded(tree.low[node]), _format_rounded(tree.high[node])
                lines.append(f"  held between {low} and {high} cfs")
    if rules.networks is not None:
        lines += networks_text(rules)
    if rules.has_own_losses:
        if rules.greatest_storage_af is not None:
            lines += ["", *water_text(rules)]
        lines += curves_text(rules)
    elif rules.greatest_storage_af is not None:
        lines += ["", f"{_SPILL_RULE} {rules.greatest_storage_af:,.0f} af."]
    return "\n".join(map(_printable, lines)) + "\n"


def as_python(rules: ReleaseTrees) -> str:
    """Return the source of a module whose `release_cfs` function applies the rules."""
    names = argument_names([each.name for each in rules.inputs])
    arguments = [f"    {name}," for name in names]
    lines = ['"""Daily release rules, fitted by Headrace.', *_caveats(rules), '"""', ""]
    if rules.networks is not None:
        lines += ["import math", ""]
    # The record's name is the user's text, so it goes in as an escaped literal.
    lines += [f"RECORD = {rules.record_name!a}", f"METHOD = {rules.method!a}"]
    lines += [f"SYNTHETIC = {rules.synthetic}"]
    if rules.greatest_storage_af is not None and not rules.has_own_losses:
        lines += [
            f"# {_SPILL_RULE} this.",
            f"GREATEST_STORAGE_AF = {_format_exact(rules.greatest_storage_af)}",
        ]
    lines += ["", "", "def release_cfs(", *arguments, "):"]
    lines += ['    """The release that the rules ask for today, in cubic feet a second.', ""]
    meanings = (_escaped(each.meaning) for each in rules.inputs)
    lines += [f"    {name}: {meaning}" for name, meaning in zip(names, meanings, strict=True)]
    lines += ['    """']
    lines += ["    inputs = (", *(f"    {line}" for line in arguments), "    )"]
    lines += ["    if any(value != value for value in inputs):", '        return float("nan")']
    parts = list(python_parts(rules)) if rules.has_own_losses else []
    average = "sum(tree(*inputs) for tree in _TREES) / len(_TREES)"
    if rules.networks is not None:
        lines.append(f"    trees_cfs = {average}")
        lines.append("    return trees_cfs + _SHARE * (_networks_cfs(inputs) - trees_cfs)")
    elif len(rules.trees) == 1:
        return "\n".join([*lines, *_python_rules(rules.trees[0], names), *parts]) + "\n"
    else:
        lines.append(f"    return {average}")
    functions = [f"_tree_{position}" for position in range(1, len(rules.trees) + 1)]
    for function, tree in zip(functions, rules.trees, strict=True):
        lines += ["", "", f"def {function}(", *arguments, "):", *_python_rules(tree, names)]
    lines += ["", "", "_TREES = (", *(f"    {function}," for function in functions), ")", *parts]
    return "\n".join(lines) + "\n"


def argument_names(names: Sequence[str]) -> list[str]:
    """Return distinct Python names for the inputs, since a user's column may be called anything."""
    arguments: list[str] = []
    for name in names:
        argument = re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_")
        if not argument[:1].isalpha():
            argument = f"input_{argument}"
        while argument in (*_TAKEN_NAMES, *arguments) or keyword.iskeyword(argument):
            argument += "_"
        arguments.append(argument)
    return arguments


def _printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _escaped(text: str) -> str:
    """Return text that is safe within a docstring."""
    return text.encode("unicode_escape").decode().replace('"', '\\"')


def _python_rules(tree: Tree, names: Sequence[str]) -> Iterator[str]:
    last = len(tree.leaves)
    for number, node, ranges in numbered_leaves(tree):
        remark = ": every other day" if 1 < number == last else ""
        yield f"    # Rule {number}{remark}"
        indent = "    "
        if number < last:
            tests = (
                _format_condition(names[column], span, _format_exact)
                for column, span in ranges.items()
            )
            yield f"    if {' and '.join(tests)}:"
            indent *= 2
        yield f"{indent}release = ("
        yield from (
            f"{indent}    {term}" for term in _equation_terms(tree, node, names, _format_exact, "*")
        )
        yield f"{indent})"
        low, high = _format_exact(tree.low[node]), _format_exact(tree.high[node])
        yield f"{indent}return min(max(release, {low}), {high})"


def _caveats(rules: ReleaseTrees) -> list[str]:
    caveats = []
    if rules.synthetic:
        caveats.append("Fitted to synthetic data, not to a real reservoir.")
    if rules.derived_inflow:
        caveats.append("Fitted to inflow that was derived from storage and release.")
    return caveats


def _format_condition(
    name: str, limits: tuple[float, float], format_number: Callable[[float], str]
) -> str:
    low, high = limits
    if high == math.inf:
        return f"{name} >= {format_number(low)}"
    if low == -math.inf:
        return f"{name} < {format_number(high)}"
    return f"{format_number(low)} <= {name} < {format_number(high)}"


def _equation_terms(
    tree: Tree, node: int, names: Sequence[str], format_number: Callable[[float], str], times: str
) -> list[str]:
    return [format_number(tree.intercept[node])] + [
        f"{'-' if weight < 0 else '+'} {format_number(abs(weight))} {times} {name}"
        for name, weight in zip(names, tree.coefficients[node], strict=True)
        if weight
    ]


def _format_rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def _format_exact(value: float) -> str:
    return repr(float(value)) if math.isfinite(value) else f'float("{value}")'
