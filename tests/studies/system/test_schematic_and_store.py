"""A system's diagram, and the systems that a workspace keeps."""

import plotly.graph_objects as go
import pytest

from reservoirs import run_batch, run_study
from reservoirs.errors import InputError
from reservoirs.models.system.file import system_from_fields
from reservoirs.studies.system.schematic import places_of, schematic_figure
from reservoirs.studies.system.store import SavedSystems


def river(links, name="Synthetic"):
    first = next(iter(links))
    claim = {"priority": 1, "flow_cfs": 1}
    demand = claim | {"intakes": [first, "Nowhere"], "returns": {"to": first, "share": 0.5}}
    return system_from_fields(
        {
            "name": name,
            "junction": [{"name": node, "to": to} for node, to in links.items()],
            "demand": [demand | {"name": "<b>City"}, demand | {"name": "Farm"}],
            "minimum_flow": [claim | {"name": "Fish", "at": first}],
        }
    )


@pytest.mark.parametrize(
    "links",
    [
        {"Mouth": None, "A": "Fork", "Fork": "Mouth", "B": "Fork", "C": "Mouth", "Apart": None},
        {f"N{n}": f"N{n + 1}" if n < 499 else None for n in range(500)},
    ],
)
def test_water_runs_down_the_page_and_no_two_names_share_a_line(links):
    places = places_of(river(links))
    assert all(places.nodes[node].y < places.nodes[to].y for node, to in links.items() if to)
    lines = [point.y for point in (*places.nodes.values(), *places.minimum_flows.values())]
    assert len(set(lines)) == len(links) + 1
    assert places.demands["<b>City"] != places.demands["Farm"]


def test_a_loop_and_an_unknown_name_are_still_drawn_and_names_stay_text():
    figure = schematic_figure(river({"A": "B", "B": "A", "C": "Nowhere"}))
    texts = {
        text.strip() for trace in go.Figure(figure.to_dict()).data for text in trace.text or ()
    }
    assert texts == {"A", "B", "C", "Fish", "Farm", "&lt;b&gt;City"}


def test_systems_are_kept_by_name_and_no_name_leads_out_of_the_folder(tmp_path):
    saved, names = SavedSystems(tmp_path), ["../up", "a b", "a/b", "Río"]
    for name in names:
        saved.save(river({"A": None}, name))
    saved.save(newer := river({"B": None}, "RÍO"))
    (tmp_path / "systems" / "damaged.toml").write_text("[[")
    assert saved.names() == [*names[:3], "RÍO"]
    assert [path.name for path in tmp_path.iterdir()] == ["systems"]
    assert saved.get("río") == newer
    saved.remove("Río")
    assert saved.get("Río") is None


def test_commands_and_batches_find_a_saved_system_by_its_name(tmp_path):
    SavedSystems(tmp_path).save(river({"A": None, "Nowhere": None}, "Valley"))
    days = {"first": "2001-01-01", "last": "2001-01-10", "workspace": tmp_path}
    summary = run_study("system", system="valley", **days)["summary"]
    assert set(summary["alternatives"][0]["claims"]) == {"<b>City", "Farm", "Fish"}
    batch = run_batch("system", vary={"system": ["Valley", "demo"]}, **days)
    assert batch["status"] == "done"
    with pytest.raises(InputError, match='Give a TOML file, or "Valley" or demo'):
        run_study("system", system="Vally", **days)
