"""A river system is built by pointing, clicking and pasting, and then saved and run."""

import tomllib

from playwright.sync_api import expect

from tests.browser.driving import choose, field, finish, run

PASTE = """(cell, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  cell.focus();
  const options = { clipboardData, bubbles: true, cancelable: true };
  cell.dispatchEvent(new ClipboardEvent("paste", options));
}"""


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def test_a_system_is_built_from_a_record_with_no_file(open_dashboard):
    page = open_dashboard()
    page.goto("/system")
    choose(page, "Start from a record", "demo (synthetic)")
    expect(page.locator("#system-counts")).to_have_text("1 reservoir, 1 junction, 1 demand")
    press(page, "Edit the system")
    field(page, "System name").fill("Valley")
    field(page, "Name, reservoir 1").fill("Lake")
    field(page, "Name, junction 1").fill("Weir")
    press(page, "Users", "tab")
    expect(field(page, "Flow, demand 1")).to_have_value("Lake.demand_cfs")
    press(page, "Add demand")
    field(page, "Name, demand 2").evaluate(PASTE, "City\t1,200\tlake\r\nFarm\t-5\tWeir\r\n")
    expect(page.locator(".system-status")).to_contain_text("Demands, row 3, Flow")
    field(page, "Flow, demand 3").evaluate(PASTE, "Apr 1\t900\nOct 1\t100\n")
    expect(page.locator("#system-schematic")).to_contain_text("Farm")
    press(page, "Priorities", "tab")
    press(page, "Move City up")
    field(page, "Farm: share equally with the one above").check()
    press(page, "Alternatives", "tab")
    press(page, "Less inflow")
    press(page, "Done")
    press(page, "Save the system")
    expect(page.locator("#system-news")).to_contain_text('Saved "Valley"')
    with page.expect_download() as download:
        press(page, "Download the system")
    system = tomllib.loads(download.value.path().read_text())
    assert system["reservoir"] == [{"name": "Lake", "to": "Weir", "record": "demo"}]
    assert [(d["priority"], d["flow_cfs"], d["intakes"][0]["at"]) for d in system["demand"]] == [
        (2, "Lake.demand_cfs", "Weir"),
        (1, 1200, "Lake"),
        (2, [["04-01", 900], ["10-01", 100]], "Weir"),
    ]
    assert system["alternative"] == [{"name": "Less inflow", "inflow_scale": 0.9}]

    # A path in an uploaded file is only a name, which the workspace lacks.
    text = f"series = {str(download.value.path())!r}\n{download.value.path().read_text()}"
    upload = {"name": "other.toml", "mimeType": "text/plain", "buffer": text.encode()}
    page.locator("#upload-system input").set_input_files(upload)
    expect(page.locator("#form-message")).to_contain_text("The workspace has no table")
    rows = b"date,a_cfs\n2000-01-01,1\n2000-01-02,2\n2000-01-03,2\n"
    series = {"name": "Flows.csv", "mimeType": "text/csv", "buffer": rows}
    upload["buffer"] = b'series = "data/flows.csv"\n[[junction]]\nname = "A"\ninflow = "a_cfs"'
    page.locator("#upload-system input").set_input_files([upload, series])
    expect(page.locator("#form-message")).not_to_contain_text("The workspace has no table")
    expect(page.locator("#system-counts")).to_have_text("1 junction")
    choose(page, "Open a system", "Valley")
    expect(page.locator("#system-name")).to_have_text("Valley")
    run(page)
    finish(page)
