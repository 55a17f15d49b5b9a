"""Start a real server and a real browser, and work the page as a user does."""

import os
import re
import shutil
import subprocess
import sys

from playwright.sync_api import expect

COMPILING_MS = 180_000  # the first run of a fresh checkout compiles its kernels
QUIET = [
    "--disable-gpu",  # without a real one, emulating it only costs time
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]
# Warming up the first study costs every server seconds, and most tests never run that study.
_WITHOUT_WARM_UP = """
from reservoirs.cli import main
from reservoirs.dashboard import preparing
preparing._warm_up = lambda: None
main()
"""


class Dashboard:
    def __init__(self, workspace, *arguments, environment=None, port=0, warms_up=False):
        program = ["-m", "reservoirs.cli"] if warms_up else ["-c", _WITHOUT_WARM_UP]
        command = [sys.executable, *program, "serve", f"--port={port}", "--no-browser"]
        self.process = subprocess.Popen(
            [*command, "--workspace", str(workspace), *map(str, arguments)],
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | (environment or {}),
        )
        self.url = re.search(r"http://\S+", self.process.stdout.readline())[0]

    def close(self):
        self.process.terminate()
        try:
            self.process.communicate(timeout=60)
        except subprocess.TimeoutExpired:
            self.process.kill()
            raise


def launch_chromium(playwright):
    installed = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    return playwright.chromium.launch(executable_path=next(installed, None), args=QUIET)


def watched_page(browser, url, **options):
    """A page, and a list that collects its errors and any request that leaves the server."""
    faults = []
    options = {"viewport": {"width": 1440, "height": 900}, "base_url": url} | options
    context = browser.new_context(**options)
    context.set_default_timeout(60_000)

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(re.compile(f"^(?!{re.escape(url)}|blob:|data:|file:)"), refuse)
    context.on("weberror", lambda error: faults.append(f"page error: {error.error}"))
    context.on("console", lambda line: line.type == "error" and faults.append(line.text))
    return context.new_page(), faults


def field(page, label):
    return page.get_by_label(label, exact=True).locator("visible=true").first


def choose(page, label, option):
    field(page, label).click()
    page.get_by_role("option", name=option, exact=True).click()


def open_fold(page, title):
    page.locator(".form .fold > summary", has_text=re.compile(f"^{title}$")).click()


def edit_lake(page):
    """Open the lake's editor, from a study's form or the lake's own page."""
    page.get_by_role("button", name="Edit the reservoir").click()
    expect(field(page, "Plant name")).to_be_visible()


def close_lake(page, button="Use for this study only"):
    page.get_by_role("button", name=button, exact=True).click()
    expect(page.locator(".lake-editor")).to_be_hidden()


def open_research(page, title):
    """Open a study of the side bar's folded group."""
    page.locator("#nav summary", has_text="Research").click()
    page.get_by_role("link", name=title).click()


def chosen(page, label):
    """What a field such as Optimizers shows as chosen."""
    box = page.locator(".mantine-MultiSelect-root", has=page.get_by_label(label, exact=True))
    return box.locator(".mantine-Pill-label")


def choose_only(page, label, *options):
    """Leave just these in a field such as Optimizers."""
    field(page, label).click()
    for option in (*chosen(page, label).all_inner_texts(), *options):  # a click also takes one off
        page.get_by_role("option", name=option, exact=True).click()
    field(page, label).press("Escape")
    expect(chosen(page, label)).to_have_text(list(options))


def hold_requests(page, changed):
    """A list that collects, unanswered, the requests that a change of this property sends."""
    held = []

    def hold(route):
        if changed in route.request.post_data_json["changedPropIds"]:
            held.append(route)
        else:
            route.continue_()

    page.route("**/_dash-update-component*", hold)
    return held


def run(page):
    before = page.url
    page.get_by_role("button", name="Run", exact=True).click()
    page.wait_for_url(lambda url: url != before)


def finish(page, status="Done"):
    """Wait for the study to end. If it fails instead, say why at once."""
    badge = page.locator("#status")
    expect(badge).to_have_text(re.compile(f"^({status}|Failed)$"), timeout=COMPILING_MS)
    assert badge.text_content() == status, page.locator("#alerts").inner_text()


def plot(key):
    """JavaScript for a figure's plotly element."""
    return f"document.querySelector('#card-{key} .js-plotly-plot')"


def traces(page, key):
    page.wait_for_function(f"{plot(key)}?.data?.length > 0", timeout=COMPILING_MS)
    return page.evaluate(f"{plot(key)}.data")


def export(page, title, item, size="Page", titled=True):
    page.get_by_role("button", name=f"Export {title}", exact=True).click()
    menu = page.get_by_role("menu")
    menu.get_by_text(size, exact=True).click()
    menu.get_by_label("With its title").set_checked(titled)
    with page.expect_download() as download:
        menu.get_by_role("menuitem", name=item).click()
    expect(menu).to_be_hidden()
    return download.value
