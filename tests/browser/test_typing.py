"""What is pressed right after typing acts on all that was typed."""

import pytest
from playwright.sync_api import expect

from reservoirs import run_study
from reservoirs.runs.workspace import Workspace
from tests.browser.driving import field

ENTER = "box.dispatchEvent(new KeyboardEvent('keydown', {key: 'Enter', bubbles: true}))"
CTRL_ENTER = ENTER.replace("bubbles", "ctrlKey: true, bubbles")
CLICK_RUN = "document.getElementById('run').click()"
CLICK_SI = "document.querySelector('#units input[value=si]').click()"


def type_and_press(box, text, press):
    """Both at once, as a busy page takes them, and before the field's own timer fires."""
    box.select_text()
    box.evaluate(
        f"""(box, text) => {{
            const onTime = window.setTimeout;
            window.setTimeout = () => 0;
            document.execCommand("insertText", false, text);
            window.setTimeout = onTime;
            {press};
        }}""",
        text,
    )


@pytest.mark.parametrize("press", [CTRL_ENTER, CLICK_RUN], ids=["keys", "button"])
def test_run_takes_the_typed_budget(open_dashboard, press):
    page = open_dashboard()
    expect(page.locator("#run")).to_be_enabled()
    type_and_press(field(page, "Budget"), "60", press)
    expect(page.locator("#status")).to_be_visible()
    assert [entry.budget for entry in Workspace().store.entries()] == [60]


def test_a_change_of_units_converts_the_typed_value_once(open_dashboard):
    page = open_dashboard()
    page.get_by_text("Plant", exact=True).click()
    type_and_press(field(page, "Full pool (af)"), "500,000", CLICK_SI)
    expect(field(page, "Full pool (hm³)")).to_have_value("616.74092")  # 1,233.48184 m³ an af
    page.get_by_text("US", exact=True).click()
    expect(field(page, "Full pool (af)")).to_have_value("500,000")


def test_enter_renames_to_the_typed_name(open_dashboard):
    run_study("testbed", name="Before", budget=60)
    page = open_dashboard()
    page.goto("/history")
    page.get_by_role("button", name="Rename").click()
    expect(field(page, "Name")).to_have_value("Before")
    type_and_press(field(page, "Name"), "After", ENTER)
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert [entry.name for entry in Workspace().store.entries()] == ["After"]
