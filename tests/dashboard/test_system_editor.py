"""A system as the page's tables hold it."""

import pytest

from reservoirs.dashboard.editors.system.draft import (
    description_of,
    draft_of,
    draft_text,
    in_units,
    outline_of,
    parse_draft,
)
from reservoirs.errors import InputError
from reservoirs.models.system.file import system_fields, system_from_fields
from reservoirs.models.system.starting import demo_system
from reservoirs.plots.units import Units

M3S_PER_CFS = 0.3048**3


def whole_system():
    """The synthetic system, with every shape that a file can give."""
    fields = system_fields(demo_system())
    zones = [{"top_af": 100_000.123456789, "priority": 4}, {"top_af": 300_000, "priority": 5}]
    fields["reservoir"][0] |= {"zones": zones, "inflow": "Gauge 12, 00060"}
    fields["stage"][0] |= {"reservoirs": ["Main Lake", "Side, Lake"], "lifted_above_af": 7e5}
    changes = {
        "Main Lake.capacity_mw": 100,
        "Main Lake.rating": [[0, 100], [500_000, 400]],
        "Farm.flow_cfs": [["04-01", 900], ["10-01", 200]],
        "Watch.shares.Farm": 0.7,
        "Side Lake.to": "12",
    }
    fields["alternative"].append({"name": "All", "raise_ft": 3, "set": changes})
    return system_from_fields(fields)


def edited(table, row, units=Units.US, **cells):
    draft = draft_of(demo_system(), units)
    draft[table][row] |= cells
    return draft


@pytest.mark.parametrize("units", Units)
def test_no_digit_and_no_unshown_key_is_lost_in_either_units(units):
    system = whole_system()
    draft = parse_draft(draft_text(draft_of(system, units)))
    assert description_of(draft) == system
    for other in Units:
        assert description_of(parse_draft(draft_text(in_units(draft, other)))) == system


@pytest.mark.parametrize(
    ("text", "flow_cfs"),
    [
        ("1,500", 1500),
        ("Oct 1, 300; Apr 1, 1,200", (("04-01", 1200), ("10-01", 300))),
        ("; ".join(map(str, range(12))), tuple((f"{m + 1:02}-01", m) for m in range(12))),
        ("2 Rivers.demand_cfs", "2 Rivers.demand_cfs"),
    ],
)
def test_a_flow_is_a_number_a_curve_or_a_column(text, flow_cfs):
    assert description_of(edited("demand", 0, flow_cfs=text)).demand[0].flow_cfs == flow_cfs


def test_cells_are_typed_in_si_and_converted_beside_a_bad_one():
    draft = edited("demand", 0, Units.SI, flow_cfs="10", capacity_cfs="much")
    cells = in_units(draft, Units.US)["demand"][0]
    assert float(cells["flow_cfs"]) == pytest.approx(10 / M3S_PER_CFS)
    assert cells["capacity_cfs"] == "much"
    raised = description_of(edited("change", 0, Units.SI, value="3.048")).alternative[2]
    assert raised.raise_ft == {"Main Lake": 10}


@pytest.mark.parametrize(
    ("table", "row", "cells", "message"),
    [
        ("demand", 1, {"flow_cfs": "20 cfs"}, "Demands, row 2, Flow: Enter a number"),
        ("demand", 1, {"at": ""}, "Demands, row 2, Draws from: Choose one."),
        ("demand", 1, {"returns_share": "15"}, "Demands, row 2, Share returned: Enter at most 1."),
        ("demand", 1, {"returns_to": ""}, "Demands, row 2, Returns to: Choose where"),
        ("intake", 0, {"owner": "Town"}, "Further intakes, row 1, Demand: There is no demand"),
        ("reservoir", 2, {"name": " "}, "Reservoirs, row 3, Name: Fill this in."),
        ("reservoir", 2, {"full_pool_af": "-1"}, "Reservoirs, row 3, Full pool: Enter"),
        ("stage", 1, {"below_af": "low"}, "Drought stages, row 2, Begins below: "),
        ("stage", 1, {"shares": {"City": "80"}}, 'Shares, "City" in stage 2: Enter at most 1.'),
        ("alternative", 2, {"raise_ft": "5"}, "Changes at one place, row 1, What changes: The"),
    ],
)
def test_a_fault_names_its_cell_and_the_river_is_still_drawn(table, row, cells, message):
    draft = edited(table, row, **cells)
    with pytest.raises(InputError) as raised:
        description_of(draft)
    assert str(raised.value).startswith(message)
    assert len(outline_of(draft).nodes) == 4
