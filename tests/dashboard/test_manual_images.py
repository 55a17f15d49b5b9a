from base64 import b64decode

from reservoirs.dashboard.pages.manual import layout
from reservoirs.resources import resource_folder


def test_a_figure_of_the_manual_stands_between_its_paragraphs():
    before, image, after = layout("model-trees.md").children[1].children
    assert before.children.startswith("# Model trees")
    assert after.children.lstrip().startswith("Beneath the diagram")
    content = b64decode(image.src.removeprefix("data:image/png;base64,"))
    assert content == (resource_folder("docs") / "model-tree.png").read_bytes()
