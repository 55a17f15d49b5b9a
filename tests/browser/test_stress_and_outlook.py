import re

from playwright.sync_api import expect

from reservoirs import run_study
from tests.browser.driving import choose, field, finish, open_fold, run, traces


def test_from_learnt_rules_to_a_stress_test_and_an_outlook(open_dashboard, tmp_path):
    settings = {"first": "2001-10-01", "last": "2005-09-30", "methods": ["gmt1", "linear"]}
    learnt = run_study("releases", "demo", workspace=tmp_path / "workspace", **settings)
    other = settings | {"methods": ["cart"], "name": "Other"}
    other_id = run_study("releases", "demo", workspace=tmp_path / "workspace", **other)["id"]
    page = open_dashboard()
    page.goto(f"/releases/{learnt['id']}")
    expect(page.locator("#details table").first).to_be_visible()  # until then, the page shifts
    choose(page, "Rules of", "Linear")
    expect(page.locator("#tiles")).to_contain_text("By Linear")
    page.get_by_role("link", name="Stress test").click()
    expect(field(page, "Rule")).to_have_value("Linear")
    field(page, "Synthetic records").fill("30")
    run(page)
    finish(page)
    expect(page.locator(".results-header h2")).to_contain_text("Linear under stress")
    assert len(traces(page, "grid")[0]["z"]) == 5
    assert [line["name"] for line in traces(page, "means")] == ["Recorded", "Synthetic"]
    expect(page.locator("#stale")).to_be_empty()

    page.goto(f"/releases/{learnt['id']}")
    expect(page.get_by_role("link", name="Outlook")).to_be_visible()
    page.get_by_role("link", name="Outlook").click()
    expect(field(page, "Days ahead")).to_have_value("183")
    choose(page, "Rules from", f"Other ({other_id[:4]})")
    expect(page.get_by_label("Rules", exact=True)).to_have_value(re.compile("CART, from Other"))
    field(page, "First day").fill("2021-03-01")  # after the record's end
    open_fold(page, "Years and level")
    field(page, "Inflow from").fill("2005-10-01")
    run(page)
    finish(page)
    expect(page.locator(".results-header h2")).to_contain_text("CART from")
    assert "Median" in [line["name"] for line in traces(page, "fan")]
    expect(field(page, "Inflow from")).to_have_value("2005-10-01")
    expect(field(page, "First day")).to_have_value("2021-03-01")
    expect(page.locator("#stale")).to_be_empty()

    open_fold(page, "Forecast")
    field(page, "Season's volume (af)").fill("900000, 600000, 300000")
    field(page, "Season from").fill("04-01")
    field(page, "Season to").fill("07-31")
    expect(page.get_by_text("The volumes are out of order").first).to_be_visible()
    field(page, "Season's volume (af)").fill("300000, 600000, 900000")
    run(page)
    finish(page)
    expect(page.locator("#tiles")).to_contain_text("at 90% confidence, with the forecast")
    assert traces(page, "promise")[1]["name"] == "The promise"
    expect(page.locator("#stale")).to_be_empty()
