"""The examples of the README, the manual and the docstrings run."""

import doctest
from importlib import import_module

import pytest

import reservoirs
from tests.manual.pages import PAGES, ROOT, blocks_of
from tests.manual.reader import ExampleFailed, follow, link_files

pytestmark = pytest.mark.usefixtures("small")

WITH_EXAMPLES = [
    page
    for page in PAGES
    if any(blocks_of(page.read_text("utf-8")))
    and page.name != "tutorial-research.md"  # test_notebook.py runs its code
]
WITH_DOCTESTS = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("algorithms", "reservoirs")
    for path in sorted((ROOT / package).rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_a_page_can_be_followed(page, shared_copy):
    text = page.read_text("utf-8")
    link_files(shared_copy, text)
    follow(text, page.name)


@pytest.mark.parametrize("module", WITH_DOCTESTS)
def test_a_docstring_s_example_gives_what_it_shows(module):
    public = {name: getattr(reservoirs, name) for name in reservoirs.__all__}
    results = doctest.testmod(import_module(module), extraglobs=public)
    assert results.attempted > 0
    assert results.failed == 0


@pytest.mark.parametrize(
    ("language", "code", "cause"),
    [
        ("sh", "headrace yield demo --set yeild_cfs=1500", "no such setting"),
        ("sh", "headrace yield absent.csv", "absent.csv"),
        ("sh", "headrace hydropower demo \\\n  --budget 0", "at least 1"),
        ("sh", "headrace serve --prot 8000", "--prot"),
        ("sh", "headrace dissertation 5 --output a.html", "--output"),
        ("sh", "headrace download cdec ZZZ --from 2015-01-01 --to 2015-01-05", "unknown station"),
        ("sh", "hedrace runs", "Only headrace"),
        ("bash", "headrace runs", "not checked"),
        ("python", "from reservoirs import run_studies", "run_studies"),
    ],
)
def test_a_faulty_example_is_noticed(language, code, cause):
    with pytest.raises(ExampleFailed, match=rf"(?s)a\.md:3: .*\n  .*{cause}"):
        follow(f"# A\n\n```{language}\n{code}\n```\n", "a.md")


def test_files_names_and_ids_carry_from_block_to_block(tmp_path):
    follow(
        "Save `a.toml`:\n\n```toml\nx = 1\n```\n"
        "```sh\nheadrace testbed f1 --optimizer dds --budget 50\nheadrace export ID --out b.csv\n"
        "headrace --version > c.txt  # a remark\n```\n"
        "```python\nfrom pathlib import Path\nkept = Path('a.toml').read_text()\n```\n"
        "```python\nPath('d.txt').write_text(kept)\n```\n",
        "a.md",
    )
    assert (tmp_path / "b.csv").stat().st_size > 0
    assert reservoirs.__version__ in (tmp_path / "c.txt").read_text()
    assert (tmp_path / "d.txt").read_text() == "x = 1\n"
