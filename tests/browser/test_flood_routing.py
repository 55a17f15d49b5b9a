"""From uploaded tables to a routed flood."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import choose, close_lake, edit_lake, field, finish, run, traces

FILES = {
    "dam.toml": 'name = "Mill Creek"',
    "rating.csv": "Elevation (ft),Storage (af)\n100,0\n200,20000",
    "spillway.csv": "level_ft,outflow_cfs\n150,0\n200,5000",
    # 12,100 cfs for an hour is 1,000 af, which is five feet of this lake.
    "storm.csv": "hours,inflow_cfs\n0,0\n1,12100\n2,0\n3,0",
}


def test_a_dam_and_its_flood_are_uploaded_and_routed(open_dashboard, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    page = open_dashboard()
    page.goto("/flood")
    page.locator(".input-upload input[type=file]").set_input_files(tmp_path / "storm.csv")
    expect(field(page, "Hydrograph")).to_have_value("storm.csv")
    edit_lake(page)
    for place, name in enumerate(list(FILES)[:3]):
        page.locator(".lake-uploads input[type=file]").nth(place).set_input_files(tmp_path / name)
        expect(page.locator("#lake-upload-message")).to_contain_text(name)
    close_lake(page)
    choose(page, "Gates", "Closed")
    field(page, "Starting level (ft)").fill("120")
    run(page)
    finish(page)
    assert max(traces(page, "levels")[0]["y"]) == pytest.approx(125)
    expect(page.locator(".lake-section h2").first).to_contain_text("Mill Creek")
