"""Figures as the lettered panels of one."""

import plotly.graph_objects as go
import pytest

from reservoirs.errors import InputError
from reservoirs.plots import theme
from reservoirs.plots.distributions import box_figure
from reservoirs.plots.lettered import MAX_PANELS, lettered_panels
from reservoirs.plots.samples import MethodVariant
from reservoirs.plots.values import Series, series_of, standing_for

STYLE = {"color": theme.BLUE, "width": 2}


def flows(y=(1, 2), x=(0, 1), name="Flow", **layout):
    trace = theme.line(name, list(x), y, STYLE, legendgroup="Flow")
    return theme.figure("Flows", "Lake", [trace], **{"yaxis": theme.axis("Flow (cfs)")} | layout)


def drawn(*figures, **options):
    """The panels of cases P, Q and so on, checked by plotly."""
    return go.Figure(lettered_panels(dict(zip("PQRSTUVW", figures)), **options).to_plotly_json())  # noqa: B905


def test_panels_are_lettered_in_order_under_one_legend_and_do_not_overlap():
    figure = drawn(*[flows()] * 5)
    assert [note.text for note in figure.layout.annotations] == [
        f"<b>({letter}) {case}</b>" for letter, case in zip("abcde", "PQRST", strict=True)
    ]
    assert [trace.showlegend for trace in figure.data] == [True] + [False] * 4
    layout = figure.layout
    assert layout.xaxis.domain[1] < layout.xaxis2.domain[0]
    assert layout.yaxis5.domain[1] < layout.yaxis3.domain[0] < layout.yaxis.domain[0]
    assert [layout[f"yaxis{n}"].showticklabels for n in (2, 3)] == [False, None]


def test_values_keep_every_digit_their_titles_and_their_case():
    figure = lettered_panels({"A &amp; <b>": flows((1 / 3, 2)), "B": flows((5, 6))})
    assert [(each.name, each.y, each.y_title) for each in series_of(figure)] == [
        ("A &amp; <b>: Flow", [1 / 3, 2], "Flow (cfs)"),
        ("B: Flow", [5, 6], "Flow (cfs)"),
    ]
    assert figure.layout.annotations[0]["text"] == "<b>(a) A &amp;amp; &lt;b&gt;</b>"


def test_a_shared_axis_holds_every_range_and_others_keep_their_ticks():
    def ranged(*ends, title="Flow"):
        return flows(yaxis=theme.axis(title, range=list(ends)))

    layout = drawn(ranged(0, 5), ranged(-1, 2), ranged(0, 9, title="Depth")).layout
    assert (layout.yaxis.range, layout.yaxis2.matches) == ((-1, 5), "y")
    assert (layout.yaxis3.matches, layout.yaxis3.showticklabels) == (None, None)
    assert drawn(ranged(0, 5), ranged(-1, 2), share_y=False).layout.yaxis2.range == (-1, 2)


def test_dates_are_shared_only_where_they_overlap():
    def spring(year):
        days = [f"{year}-04-01", f"{year}-06-30"]
        return flows(x=days, xaxis=theme.date_axis(days))

    layout = drawn(spring(2010), spring(2011), spring(2010)).layout
    assert (layout.xaxis2.matches, layout.xaxis3.matches) == (None, "x")
    assert layout.yaxis.autorange is True


def test_a_shared_log_axis_gets_ticks_for_its_whole_span():
    figures = (flows(y, yaxis=theme.log_axis("Flow", y)) for y in ((1, 20), (1e5, 2e6)))
    assert drawn(*figures).layout.yaxis.dtick == 2


def test_boxes_list_every_method_and_keep_its_colour():
    def boxes(*methods):
        return box_figure(
            "Results", "Energy", {"": {MethodVariant(m): [1.0, 2] for m in methods}}, ""
        )

    figure = drawn(boxes("dds"), boxes("sce-ua", "dds"))
    assert figure.layout.yaxis.categoryarray == ("DDS", "SCE-UA")
    assert figure.layout.yaxis.range == (1.5, -0.5)
    assert {t.line.color for t in figure.data if t.name == "DDS"} == {
        theme.method_line("dds")["color"]
    }


def test_an_entry_that_differs_between_panels_is_told_in_its_own():
    figure = drawn(flows(name="Flow (2 of 3 feasible)"), flows())
    assert [trace.name for trace in figure.data if trace.showlegend] == ["Flow"]
    assert figure.layout.annotations[0].text.endswith("<br>Flow (2 of 3 feasible)")


def test_subplots_shapes_and_annotations_move_with_their_panel():
    lines = [theme.line(name, [0, 1], [1, 2], STYLE, yaxis=name) for name in ("y", "y2")]
    stacked = theme.figure(
        "Two rows",
        "",
        lines,
        xaxis={"anchor": "y2"},
        shapes=[{"type": "rect", "x0": 0, "x1": 1, "y0": 0, "y1": 1, "yref": "paper"}],
        annotations=[{"text": "Here", "x": 0, "y": 1, "yref": "y2"}],
        **theme.stacked_axes([theme.axis("Top"), theme.axis("Bottom")]),
    )
    layout = drawn(stacked, stacked, columns=1).layout
    shape, note = layout.shapes[1], layout.annotations[2]
    assert (layout.xaxis2.anchor, layout.yaxis4.matches) == ("y4", "y2")
    assert (shape.xref, shape.y0, shape.y1) == ("x2", 0, layout.yaxis3.domain[1])
    assert (note.text, note.xref, note.yref) == ("Here", "x2", "y4")


def test_heat_maps_share_one_colour_scale():
    def heat(*row):
        trace = {"type": "heatmap", "z": [list(row)], "colorbar": {"title": {"text": "Days"}}}
        values = standing_for(trace, lambda: [Series("Row", [0, 1], list(row))])
        return theme.figure("Map", "", [values], showlegend=False)

    maps = drawn(heat(1, 2), heat(5, 9)).data
    assert [(each.zmin, each.zmax, each.showscale) for each in maps] == [
        (1, 9, True),
        (1, 9, False),
    ]


def test_an_empty_panel_keeps_its_place_and_synthetic_data_is_said():
    figure = drawn(theme.empty_figure("Flows", "Demo (synthetic)", "Nothing yet"), flows())
    assert figure.layout.annotations[0].x < figure.layout.xaxis2.domain[0]
    assert figure.layout.yaxis2.title.text == "Flow (cfs)"
    assert figure.layout.title.subtitle.text == "Synthetic data"


@pytest.mark.parametrize("count", [0, MAX_PANELS + 1])
def test_the_limit_is_stated(count):
    with pytest.raises(InputError, match="from 1 to 8 panels"):
        lettered_panels({str(number): flows() for number in range(count)})


def test_entries_that_look_alike_name_their_panels():
    figure = drawn(flows(name="At 5 cfs"), flows(name="At 9 cfs"), flows(name="At 5 cfs"))
    listed = [trace.name for trace in figure.data if trace.showlegend]
    assert listed == ["At 5 cfs (a, c)", "At 9 cfs (b)"]
