from playwright.sync_api import expect

from algorithms.catalog import OPTIMIZERS
from tests.browser.driving import field, finish


def test_the_keyboard_runs_and_the_results_lead_to_the_manual(open_dashboard):
    page = open_dashboard()
    expect(page.locator("#run")).to_be_enabled()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#run")).to_be_focused()
    field(page, "Optimizers").click()
    expect(page.get_by_title(OPTIMIZERS["sce-ua"].description, exact=True)).to_have_text("SCE-UA")
    page.mouse.move(900, 10)
    help_text = "Model evaluations that each run may use."
    expect(field(page, "Budget")).to_have_accessible_description(help_text)
    expect(page.get_by_text(help_text)).to_be_hidden()
    field(page, "Budget").focus()
    expect(page.get_by_text(help_text)).to_be_in_viewport(ratio=1)
    page.keyboard.press("Escape")
    expect(page.get_by_text(help_text)).to_be_hidden()
    field(page, "Budget").fill("60")
    page.keyboard.press("Control+Enter")
    finish(page)
    expect(field(page, "Budget")).to_have_value("60")
    expect(page.get_by_title("only timing differs").first).to_have_text(
        "Gain at equal final storage"
    )

    page.get_by_role("link", name="Manual").click()
    expect(page.locator(".manual h1")).to_have_text("Hydropower")
    page.locator(".manual .card").get_by_role("link", name="Plants").first.click()
    expect(page.locator(".manual h1")).to_have_text("Plants")
    page.goto("/manual/development.md#the-workspace")
    expect(page.get_by_role("heading", name="The workspace")).to_be_in_viewport()
    expect(page.locator(".manual h1")).not_to_be_in_viewport()
    page.goto("/manual/stress-and-outlook.md#limits")  # below both pictures
    expect(page.get_by_role("heading", name="Limits", exact=True)).to_be_in_viewport()
    expect(page.locator(".manual img").last).to_have_js_property("naturalWidth", 1248)
    expect(page.get_by_role("cell", name="carryover_af", exact=True)).to_be_attached()
    expect(page.locator(".manual .card")).not_to_contain_text("<!--")
    page.goto("/manual/absent.md")
    expect(page.get_by_text("The manual has no such page")).to_be_visible()
