from dataclasses import replace

from playwright.sync_api import expect

from reservoirs.records import demo_record
from reservoirs.runs.workspace import Workspace
from tests.browser.driving import COMPILING_MS, choose, field


def test_a_batch_from_its_form_to_history_and_back_from_a_zip(open_dashboard):
    short = demo_record().between("2003-10-01", "2007-09-30")
    Workspace().library.add(replace(short, name="Short, synthetic"))
    page = open_dashboard()
    page.goto("/yield")
    page.get_by_text("More lakes").click()
    page.get_by_role("button", name="Add all").click()
    page.get_by_text("Vary a setting").click()
    choose(page, "Settings to vary", "Dead pool")
    field(page, "Dead pool (af): values").fill("1,000, -5")
    expect(page.get_by_text("-5 cannot be used")).to_be_visible()
    expect(page.locator("#run")).to_be_disabled()
    field(page, "Dead pool (af): values").fill("1,000, 50,000")
    page.get_by_role("button", name="Run 4 studies").click()

    progress = page.locator("#batch-progress-text")
    expect(progress).to_have_text("4 of 4 studies done", timeout=COMPILING_MS)
    page.reload()
    page.get_by_role("link", name="Short, synthetic").last.click()
    expect(page.locator(".lake-section")).to_contain_text("50,000 to")
    page.locator("#of-batch a").click()
    page.get_by_role("button", name="Export batch").click()
    with page.expect_download() as download:
        page.get_by_role("menuitem", name=".zip").click()
    page.get_by_role("button", name="Delete").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()

    expect(page.get_by_text("No studies yet")).to_be_visible()
    page.locator("#import-zip input").set_input_files(download.value.path())
    rows = page.locator("#history tbody tr")
    expect(rows).to_have_count(1)
    page.get_by_role("button", name="Batch of 4 studies").click()
    expect(rows).to_have_count(5)
