"""The manual's notebook is the research tutorial, whose code the manual's tests run."""

import json
import re

from reservoirs.resources import resource_folder


def test_the_notebook_has_the_tutorial_s_code_and_no_saved_output():
    docs = resource_folder("docs")
    cells = json.loads((docs / "research.ipynb").read_text("utf-8"))["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    tutorial = (docs / "tutorial-research.md").read_text("utf-8")
    blocks = re.findall(r"```python\n(.*?)\n```", tutorial, re.DOTALL)
    assert blocks
    assert ["".join(cell["source"]) for cell in code] == blocks
    assert all((cell["outputs"], cell["execution_count"]) == ([], None) for cell in code)
