"""What every study's form shows first, and what follows its record."""

from playwright.sync_api import expect

from reservoirs import run_study
from reservoirs.records import demo_record
from reservoirs.studies import KINDS
from tests.browser.driving import choose, choose_only, field, hold_requests
from tests.cli.calling import call


def test_a_small_window_shows_record_reservoir_question_and_run(open_dashboard, tmp_path):
    (model := tmp_path / "basin.py").write_text(call("example").stdout)
    run_study("operate", "demo", rules=["standard"], split="no")
    page = open_dashboard("--model", model)
    page.set_viewport_size({"width": 1280, "height": 720})
    for name, kind in KINDS.items():
        with page.expect_response(
            lambda answer: "run.disabled" in (answer.request.post_data or "")
        ):
            page.goto(f"/{name}")
        parts = ["#question", "#run"]
        if kind.roles:
            expect(page.locator("#record-about")).to_contain_text("data")
            parts = [".record", *parts]
        if kind.takes_rules:
            expect(page.locator("#rules-reservoir")).to_contain_text("full at")
        elif "inflow" in kind.roles or "outflow" in kind.roles:
            parts.insert(1, ".lake-section")
        for part in parts:
            expect(page.locator(part), f"{part} of {name}").to_be_in_viewport(ratio=1)
        if "optimizers" in kind.study().settings_model.model_fields and name != "system":
            parts.insert(-1, ".search")  # which a system shows only when its plan is tuned
        tops = [page.locator(part).bounding_box()["y"] for part in parts[:-1]]
        assert tops == sorted(tops), name


def test_the_search_is_absent_when_no_rule_is_tuned(open_dashboard):
    page = open_dashboard()
    page.goto("/operate")
    choose_only(page, "Optimizers", "DDS", "SCE-UA")
    expect(page.get_by_text("DDS settings")).to_be_visible()
    field(page, "Budget").fill("none")
    expect(page.locator("#run")).to_be_disabled()
    field(page, "Hedging").uncheck()
    for label in ("Optimizers", "Budget", "Repeats"):
        expect(page.get_by_label(label, exact=True).first).to_be_hidden()
    expect(page.locator("#run")).to_be_enabled()
    field(page, "Hedging").check()
    expect(field(page, "Budget")).to_have_value("none")


def test_dates_follow_the_record_and_a_slow_answer_wipes_nothing(open_dashboard, tmp_path):
    frame = demo_record().frame.loc["2003-10-01":"2012-09-30", ["inflow_cfs"]]
    (frame / 7).to_csv(tmp_path / "pond.csv")
    page = open_dashboard()
    page.goto("/yield")
    expect(field(page, "From")).to_have_value("2000-10-01")
    demo = field(page, "Record").input_value()
    page.locator("#upload input").set_input_files(tmp_path / "pond.csv")
    expect(field(page, "From")).to_have_value("2003-10-01")
    expect(field(page, "To")).to_have_value("2012-09-30")

    held = hold_requests(page, "record.value")
    with page.expect_request(lambda request: "following.data" in (request.post_data or "")):
        choose(page, "Record", demo)
    field(page, "To").fill("2010-09-30")
    for route in held:
        route.continue_()
    expect(field(page, "From")).to_have_value("2000-10-01")
    expect(field(page, "To")).to_have_value("2010-09-30")
