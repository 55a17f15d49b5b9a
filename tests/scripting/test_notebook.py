"""The manual's notebook runs from its first cell to its last."""

import ast
import json

import plotly.graph_objects as go

from reservoirs.resources import resource_folder


def test_the_notebook_runs_and_each_result_can_be_shown():
    notebook = json.loads((resource_folder("docs") / "research.ipynb").read_text("utf-8"))
    names, shown = {}, []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            assert (cell["outputs"], cell["execution_count"]) == ([], None)
            module = ast.parse("".join(cell["source"]))
            last = module.body.pop() if isinstance(module.body[-1], ast.Expr) else None
            exec(compile(module, cell["id"], "exec"), names)
            if last:
                shown.append(eval(compile(ast.Expression(last.value), cell["id"], "eval"), names))
    figures = [each for each in shown if isinstance(each, go.Figure)]
    assert len(figures) >= 3
    assert all("synthetic" in go.Figure(each.to_dict()).to_json().lower() for each in figures)
    assert "synthetic" in names["study"]._repr_html_().lower()
    assert names["problem"].violation(names["found"].x) == 0
