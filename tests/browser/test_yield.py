from playwright.sync_api import expect

from reservoirs import run_study
from reservoirs.records import demo_record
from tests.browser.driving import choose, field, finish, run, traces


def test_a_monthly_record_gives_a_yield(open_dashboard, shared):
    page = open_dashboard("--data", shared / "data/supply")
    page.goto("/reservoirs/folder%3Aoroville_monthly.csv")
    page.get_by_role("link", name="Yield study").click()
    field(page, "Wanted yield (cfs)").fill("3000")
    run(page)
    finish(page)
    expect(page.locator("#tiles")).to_contain_text("1,844,952 af")
    assert traces(page, "curves")[0]["name"] == "100% of years"


def test_inflow_alone_gives_the_storage_needed(open_dashboard, tmp_path):
    (folder := tmp_path / "data").mkdir()
    (demo_record().frame.inflow_cfs / 2).to_csv(folder / "river.csv", index_label="date")
    page = open_dashboard("--data", folder)
    page.goto("/reservoirs/folder%3Ariver.csv")
    page.get_by_role("link", name="Yield study").click()
    run(page)
    finish(page)
    expect(page.locator("#tiles")).to_contain_text("Storage needed")
    expect(page.locator("#tiles")).not_to_contain_text("Firm yield")


def test_a_what_if_refuses_a_monthly_record(open_dashboard, shared, tmp_path):
    settings = {"first": "2001-10-01", "last": "2004-09-30", "methods": ["linear"]}
    learnt = run_study("releases", "demo", workspace=tmp_path / "workspace", **settings)
    page = open_dashboard("--data", shared / "data/supply")
    page.goto(f"/releases/{learnt['id']}")
    traces(page, "what_if")  # until then the page grows, and a list that it moves off screen hides
    choose(page, "Inflow from another record", "oroville_monthly.csv")
    expect(page.locator("#toast")).to_contain_text("A what-if needs daily data")
