"""Every link leads to a file and a section that exist, and the tables and pictures are current."""

import re
from urllib.parse import unquote

import pytest
from PIL import Image

from docs.remake.pictures import NAMES
from docs.remake.tables import filled, table
from reservoirs.studies import KINDS
from tests.manual.pages import PAGES, ROOT, prose_of

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def targets_of(page):
    prose = re.sub(r"`[^`]*`", "code", prose_of(page.read_text("utf-8")))
    return [each for each in re.findall(r"\]\(([^)\s]+)\)", prose) if "://" not in each]


def sections_of(page):
    """The headings' names, as GitHub and the dashboard make them."""
    headings = re.findall(r"^#+ (.*)", prose_of(page.read_text("utf-8")), re.MULTILINE)
    plain = (re.sub(r"\]\([^)]*\)", "", each).lower() for each in headings)
    return {re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in plain}


def broken_links(page):
    for target in targets_of(page):
        name, _, section = unquote(target).partition("#")
        path = page.parent / name if name else page
        if not path.exists() or (section and section not in sections_of(path)):
            yield target


@each_page
def test_links_and_pictures_lead_somewhere(page):
    assert list(broken_links(page)) == []


def test_a_missing_file_section_or_picture_is_noticed(tmp_path):
    page = tmp_path / "a.md"
    page.write_text(
        "# A\n## The lake's `rule`\n```sh\n# remark\n```\n[x](a.md#the-lakes-rule) [x](#a)\n"
        "[x](b.md) [x](a.md#remark) [x\ny](#lake) ![x](c.png) `f[0](x)`"
    )
    assert list(broken_links(page)) == ["b.md", "a.md#remark", "#lake", "c.png"]


def test_every_picture_is_shown_and_can_be_remade():
    shown = {each.rpartition("/")[2] for page in PAGES for each in targets_of(page)}
    pictures = list((ROOT / "docs").glob("*.png"))
    assert {path.stem for path in pictures} == set(NAMES)
    assert [path.name for path in pictures if path.name not in shown] == []
    for path in pictures:
        with Image.open(path) as image:
            image.verify()


@each_page
def test_the_settings_tables_are_current(page):
    text = page.read_text("utf-8")
    assert filled(text) == text, "Run make manual-tables."


def test_every_kind_has_its_settings_table():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in [*KINDS, "plant"] if table(name) not in manual] == []


def test_a_stale_table_is_replaced_and_the_rest_is_kept():
    text = filled("Before\n<!-- settings: operate -->\n| stale |\n<!-- end -->\nAfter\n")
    assert text.startswith("Before\n<!-- settings: operate -->\n\n| Key |")
    assert text.endswith("|\n\n<!-- end -->\nAfter\n")
    assert "stale" not in text
    assert "plant.efficiency" not in text
    assert re.search(r"`budget` \|.*\| 20,000 \|", text)
    assert re.search(r"`drier_percent` \|.*\| 0; on the page, 15 \|", text)
    assert re.search(r"`dead_pool_af` \|.*\| af \| 0 \|", table("plant"))


@pytest.mark.parametrize(
    "text",
    [
        "<!-- settings: lake -->\n<!-- end -->",
        "<!-- settings: yield -->\nProse\n<!-- settings: flood -->\n<!-- end -->",
    ],
)
def test_a_faulty_block_is_refused(text):
    with pytest.raises(ValueError, match="settings"):
        filled(text)
