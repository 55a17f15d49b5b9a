"""Remakes the manual's pictures from synthetic studies. Arguments name the ones to remake."""

import os
import sys
from contextlib import chdir, closing
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import plotly.graph_objects as go
from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from docs.remake import DOCS, examples
from reservoirs.dashboard.figure_card import on_screen
from reservoirs.resources import resource_folder
from tests.browser.driving import Dashboard, finish, launch_chromium, watched_page

DASHBOARD = "dashboard"
NAMES = (*examples.FIGURES, DASHBOARD)
_WIDTH_PX = 1248  # twice the width at which the manual shows a figure
_COLOURS = 128
_EVERY_FIGURE_DRAWN = """() => {
    const plots = [...document.querySelectorAll('.js-plotly-plot')];
    return plots.length > 0 && plots.every((plot) => plot.data?.length > 0);
}"""


def exporting_page(browser: Browser) -> Page:
    """A page with just plotly and the dashboard's own exporter."""
    page = browser.new_page()
    page.on("pageerror", lambda error: print(error, file=sys.stderr))
    page.set_content('<div id="card-figure"><div id="plot"></div></div>')
    page.add_script_tag(content=get_plotlyjs())
    page.add_script_tag(path=resource_folder("assets") / "export.js")
    return page


def exported(page: Page, figure: go.Figure) -> bytes:
    """The PNG that Export gives at the size Page, with its title."""
    shown = to_json_plotly(on_screen(figure))
    page.evaluate("json => Plotly.newPlot('plot', JSON.parse(json)).then(() => 0)", shown)
    with page.expect_download() as download:
        page.evaluate("dash_clientside.headrace.png(1, 'Page', true, {key: 'figure'})")
    return download.value.path().read_bytes()


def screenshot(browser: Browser, workspace: Path) -> bytes:
    study = examples.hydropower()
    with closing(Dashboard(workspace)) as dashboard:
        page, faults = watched_page(browser, dashboard.url)
        page.goto(f"/{study.kind}/{study.id}")
        finish(page)
        page.wait_for_function(_EVERY_FIGURE_DRAWN)
        page.wait_for_load_state("networkidle")
        content = page.screenshot(animations="disabled")
        page.context.close()
    if faults:
        raise RuntimeError(f"The dashboard had faults: {faults}")
    return content


def save_small(name: str, content: bytes, width_px: int | None = None) -> None:
    image = Image.open(BytesIO(content)).convert("RGB")
    if width_px:
        image.thumbnail((width_px, image.height), Image.Resampling.LANCZOS)
    path = DOCS / f"{name}.png"
    image.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1).save(path, optimize=True)
    print(f"Made {path.name}, {path.stat().st_size // 1000} kB", flush=True)


def remake(names: list[str], workspace: Path) -> None:
    with sync_playwright() as playwright, closing(launch_chromium(playwright)) as browser:
        page = exporting_page(browser)
        for name in names:
            if name == DASHBOARD:
                save_small(name, screenshot(browser, workspace))
            else:
                save_small(name, exported(page, examples.figure(name)), _WIDTH_PX)


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in NAMES]:
        sys.exit(f"There is no picture '{unknown[0]}'. Choose from {', '.join(NAMES)}.")
    with TemporaryDirectory() as folder, chdir(folder):
        workspace = Path(folder, "workspace")
        os.environ["HEADRACE_WORKSPACE"] = str(workspace)
        remake(names or list(NAMES), workspace)


if __name__ == "__main__":
    main(sys.argv[1:])
