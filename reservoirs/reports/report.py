"""An export as one HTML file that needs nothing else and prints well."""

from datetime import date
from functools import cache
from importlib.resources import files
from itertools import count

from jinja2 import Environment, FunctionLoader, StrictUndefined
from plotly.offline import get_plotlyjs
from plotly.utils import PlotlyJSONEncoder

from reservoirs.plots.tables import Table
from reservoirs.plots.theme import FigureJson
from reservoirs.plots.units import Units
from reservoirs.reports import provenance
from reservoirs.reports.contents import SCENARIOS, Contents, ReportFigure, table_text
from reservoirs.reports.memo import memo_pages
from reservoirs.reports.series import source_of
from reservoirs.text import format_day
from reservoirs.version import __version__

_BEGINNING = "\n\n\n"  # as released, however many macros the template defines first

# Drawn wider than the page and scaled down, which sets plotly's 12 px text at about 8 points.
_WIDTH_PX = 780
_WIDEST_PX = 920
_LEAST_HEIGHT_PX = 220
_DRAWING_MARGIN_PX = 16
# What cannot be split leaves a gap when it moves to the next page. So three plain figures fit a
# page with their captions, and a tall one takes two fifths of it.
_PLAIN_HEIGHT_TO_WIDTH, _TALL_HEIGHT_TO_WIDTH = 0.335, 0.46
_TALLEST_PLAIN_PX = 320
_UNSPLIT_ROWS, _UNSPLIT_CHARACTERS = 7, 700


def report(contents: Contents) -> str:
    chapters = contents.chapters
    subject = provenance.shared_details([chapter.saved for chapter in chapters])
    return rendered(
        "report.html",
        contents.units,
        subject | contents.credits,
        title=contents.title,
        kind="Comparison" if len(chapters) > 1 else f"{chapters[0].saved.study.label} study",
        contents=contents,
        memo=memo_pages(contents),
        several=len(chapters) > 1,
        scenarios=next((each for each in contents.comparisons if each.heading == SCENARIOS), None),
        synthetic=[each.saved.name for each in chapters if each.saved.study.synthetic],
        citations=provenance.references(each.saved for each in chapters),
    )


def rendered(template: str, units: Units, cover: dict[str, str], **values: object) -> str:
    """A page from report.html, or from a template that gives it another body."""
    page = (
        _environment()
        .get_template(template)
        .render(
            {"memo": None} | values,
            units=units,
            cover=cover | {"Date": format_day(date.today()), "Units": units.name},
            version=__version__,
            figure_number=count(1).__next__,
            table_number=count(1).__next__,
            provenance=provenance,
            table_text=table_text,
            is_short=_is_short,
            source_of=source_of,
            for_print=_for_print,
            plotly=get_plotlyjs(),
        )
    )
    return _BEGINNING + page.lstrip()


def _for_print(drawing: ReportFigure) -> FigureJson:
    """The figure at the page's size, without its title, which the caption gives."""
    layout = {key: value for key, value in drawing.figure["layout"].items() if key != "title"}
    layout["margin"] = layout.get("margin", {}) | {"t": 10, "r": 24}
    if drawing_px := layout.get("meta", {}).get("drawing_px"):  # it sets its own size
        width_px = layout.pop("meta").get("drawing_width_px", _WIDTH_PX)
        layout |= {"width": width_px, "height": drawing_px + _DRAWING_MARGIN_PX}
        return {"data": drawing.figure["data"], "layout": layout}
    height_px = max(drawing.panel.height_px, _LEAST_HEIGHT_PX)
    shape = _TALL_HEIGHT_TO_WIDTH if height_px > _TALLEST_PLAIN_PX else _PLAIN_HEIGHT_TO_WIDTH
    width_px = min(max(_WIDTH_PX, round(height_px / shape)), _WIDEST_PX)
    height_px = min(height_px, round(width_px * shape))
    layout |= {"width": width_px, "height": height_px}
    return {"data": drawing.figure["data"], "layout": layout}


def _is_short(table: Table) -> bool:
    """Whether to keep the table on one page."""
    characters = sum(len(text) for row in table_text(table) for text in row)
    return len(table.rows) <= _UNSPLIT_ROWS and characters <= _UNSPLIT_CHARACTERS


@cache
def _environment() -> Environment:
    folder = files(__package__)
    environment = Environment(
        loader=FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"cls": PlotlyJSONEncoder, "separators": (",", ":")}
    environment.tests["in_memo"] = lambda exhibit, memo: bool(memo and memo.holds(exhibit))
    environment.globals["style"] = (folder / "report.css").read_text("utf-8")
    return environment
