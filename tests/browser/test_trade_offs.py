import csv

import pytest
from playwright.sync_api import expect

from tests.browser.driving import COMPILING_MS, export, field, finish, plot, run, traces


def test_watch_a_front_grow_click_a_point_and_export_its_schedule(open_dashboard, shared):
    page = open_dashboard("--data", shared / "data/cdec")
    field(page, "Final storage").check()
    expect(page.locator(".mantine-InputWrapper-error")).to_contain_text("optimizes one objective")
    page.get_by_role("button", name="Use MO-SAHEL").click()
    expect(page.locator("#form-message")).to_be_empty()
    field(page, "Budget").fill("1e9")
    run(page)
    page.wait_for_function(f"{plot('front')}?.data?.[0]?.x.length > 0", timeout=COMPILING_MS)
    before = page.evaluate(f"JSON.stringify({plot('front')}.data[0].y)")
    page.wait_for_function(f"JSON.stringify({plot('front')}.data[0].y) != '{before}'")
    page.wait_for_function(f"{plot('front')}.data[0].x.length > 100")
    page.get_by_role("button", name="Stop").click()
    finish(page, "Stopped")
    assert "Observed" in [trace["name"] for trace in traces(page, "front")]

    first_choice = traces(page, "front")[-1]["x"][0]
    page.locator("#card-front .scatterlayer .trace .point").first.click(force=True)
    page.wait_for_function(f"{plot('front')}.data.at(-1).x[0] != {first_choice}")
    front, *_, chosen = traces(page, "front")
    assert chosen["y"][0] == pytest.approx(max(front["y"]), 5e-3)
    page.wait_for_function(f"Math.abs({plot('storage')}.data[0].y.at(-1) - {chosen['x'][0]}) < 1")

    path = export(page, "Release, spill and power: the chosen point", "CSV").path()
    with path.open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["series"] == "MO-SAHEL"]
    power_mw = [float(row["y"]) for row in rows if row["y_quantity"] == "Power (MW)"]
    assert len(power_mw) == 91
    assert sum(power_mw) * 24 / 1000 == pytest.approx(chosen["y"][0], 1e-6)
