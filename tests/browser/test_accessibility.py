"""axe-core on every page, with its folds open and its results drawn, in both themes."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from reservoirs.studies import KINDS
from tests.browser.driving import field, finish, run
from tests.cli.calling import call

# The rest of axe's answer is large, and slow to bring out of the browser.
_VIOLATIONS = "async options => (await axe.run(options)).violations"


def serious_faults(page):
    """axe-core's serious and critical faults, and those of landmarks, in either theme."""
    faults = []
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    # Only contrast depends on the theme.
    for theme, options in (("light", {}), ("dark", {"runOnly": ["color-contrast"]})):
        page.emulate_media(color_scheme=theme)
        expect(page.locator("html")).to_have_attribute("data-mantine-color-scheme", theme)
        faults += [
            (page.url, theme, fault["id"], node["html"][:200], node["failureSummary"])
            for fault in page.evaluate(_VIOLATIONS, options | {"resultTypes": ["violations"]})
            if fault["impact"] in ("serious", "critical")
            or fault["id"].startswith(("region", "landmark-"))
            for node in fault["nodes"][:3]
        ]
    return faults


def visit(page, path, ready):
    page.goto(path)
    # Otherwise a colour could be read halfway from one theme to the other.
    page.add_style_tag(content="* { transition: none !important; }")
    expect(page.locator(ready).first).to_be_visible()


def open_folds(page):
    closed = page.locator(".form details.fold:not([open]) > summary:visible")
    while closed.count():
        closed.first.click()


def test_no_page_has_a_serious_fault(open_dashboard, tmp_path):
    (model := tmp_path / "basin.py").write_text(call("example").stdout)
    page = open_dashboard("--model", model)
    visit(page, "/reservoirs", "#record-details table")
    faults, ids = serious_faults(page), []
    for kind in sorted(KINDS, key=lambda name: KINDS[name].takes_rules):
        visit(page, f"/{kind}", "#run")
        if not ids:  # later forms are audited beside their results
            faults += serious_faults(page)
        open_folds(page)
        shorter = {"From": "2016-10-01"} if kind == "releases" else {}
        for label, text in ({"Budget": "40", "Synthetic records": "5"} | shorter).items():
            if field(page, label).count():
                field(page, label).fill(text)
        run(page)
        finish(page)
        expect(page.locator("#details table").first).to_be_visible()
        open_folds(page)
        page.get_by_text("What these numbers mean").click()
        faults += serious_faults(page)
        ids.append(page.url.rpartition("/")[2])
    for path, ready in (
        ("/history", "table"),
        (f"/compare?studies={ids[0]}", "#verdict"),
        ("/manual", ".manual h1"),
    ):
        visit(page, path, ready)
        faults += serious_faults(page)
    assert not faults, "\n".join(map(str, faults))


def test_axe_does_find_faults(open_dashboard):
    page = open_dashboard()
    visit(page, "/history", "h1")
    page.evaluate("document.querySelector('main').append(document.createElement('button'))")
    assert "button-name" in [fault[2] for fault in serious_faults(page)]
