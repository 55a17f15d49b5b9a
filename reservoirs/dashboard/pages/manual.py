"""The manual, drawn from the Markdown files that ship with Headrace."""

import re
from base64 import b64encode
from functools import cache

from dash import dcc, html

from reservoirs.dashboard.components import Component, aria
from reservoirs.errors import InputError
from reservoirs.resources import resource_folder
from reservoirs.studies import KINDS

_FIRST_PAGE = "tutorial.md"
_IMAGE = re.compile(r"!\[([^\]]*)\]\(([\w-]+\.png)\)")
_COMMENT = re.compile(r"^<!--.*-->$", re.MULTILINE)
# Only the manual's pages are served, so links to other files become plain text.
_UNSERVED_LINK = re.compile(r"(?<![!\w])\[([^\]]+)\]\((?![/#]|https?:)[^)\s]*\)")


def layout(name: str) -> Component:
    name, pages = name or _FIRST_PAGE, _pages()
    if name not in pages:
        raise InputError("The manual has no such page. Choose Manual in the side bar.")
    links = [
        dcc.Link(_title(text), href=f"/manual/{each}", className="current" if each == name else "")
        for each, text in pages.items()
    ]
    text = _COMMENT.sub("", pages[name])
    text = re.sub(r"\]\(([\w-]+\.md)", r"](/manual/\1", text)
    text = _UNSERVED_LINK.sub(r"\1", text)
    contents = html.Nav(links, **aria(label="Contents"))
    return html.Div([contents, html.Div(_with_images(text), className="card")], className="manual")


def address_for(section: str) -> str:
    """The address of the manual's page for a kind of study or another page, else of its first."""
    name = (section in KINDS and KINDS[section].manual_page) or f"{section}.md"
    return f"/manual/{name if name in _pages() else _FIRST_PAGE}"


@cache
def _pages() -> dict[str, str]:
    paths = sorted(resource_folder("docs").glob("*.md"), key=lambda p: (p.name != _FIRST_PAGE, p))
    return {path.name: path.read_text("utf-8") for path in paths}


def _title(text: str) -> str:
    return text.partition("\n")[0].removeprefix("# ")


def _with_images(text: str) -> list[Component]:
    """The text with its images embedded, since the manual's folder is not served."""
    first, *rest = _IMAGE.split(text)
    parts: list[Component] = [dcc.Markdown(first)]
    for words, name, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        content = b64encode((resource_folder("docs") / name).read_bytes()).decode()
        parts += [html.Img(src=f"data:image/png;base64,{content}", alt=words), dcc.Markdown(after)]
    return parts
