"""From uploads of synthetic files to a routed flood, a tuned rule, an allocation and a report."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from reservoirs import run_study
from reservoirs.records.demo_forecasts import demo_flood, demo_flood_forecast, demo_forecast
from reservoirs.records.record import SYNTHETIC_LINE
from tests.browser.driving import choose, field, finish, open_fold, run, traces
from tests.browser.test_exports import download

SCALE = 0.9  # of the demonstration's flood, so that the built-in one cannot pass for the upload


def files():
    flood, storm, winters = demo_flood(), demo_flood_forecast(), demo_forecast()
    times = pd.date_range(flood.start, periods=len(flood.seconds), freq="h", name="time")
    hours = pd.DataFrame(flood.columns, times) * SCALE
    kept = winters.issued < "2015-10-01"
    winters = replace(winters, issued=winters.issued[kept], flow_cfs=winters.flow_cfs[kept, :, :12])
    return {
        "storm.csv": f"{SYNTHETIC_LINE}\n{hours.to_csv()}",
        "storm-forecasts.csv": replace(storm, flow_cfs=storm.flow_cfs[:, :, :12] * SCALE).to_csv(),
        "winters.csv": winters.to_csv(),
    }


def upload(page, name, button=".input-upload"):
    file = {"name": name, "mimeType": "text/csv", "buffer": files()[name].encode()}
    page.locator(f"{button} input[type=file]").first.set_input_files(file)


def named(page, key, name):
    return next(trace for trace in traces(page, key) if trace["name"] == name)


def test_from_uploads_to_a_flood_a_rule_an_allocation_and_a_report(open_dashboard, tmp_path):
    page = open_dashboard()
    page.goto("/reservoirs")
    for name in ("storm-forecasts.csv", "winters.csv"):
        upload(page, name)
        expect(page.locator(".results-header h2")).to_contain_text(name)
    expect(field(page, "Compare with")).to_have_value("Demonstration reservoir (synthetic)")
    field(page, "Issued on").fill("2012-11-18")
    expect(page.locator("#card-fan")).to_contain_text("Issued on 18 November 2012")
    page.get_by_role("button", name="Later").click()
    expect(page.locator("#card-fan")).to_contain_text("Issued on 19 November 2012")
    median = np.median(demo_forecast().flow_cfs[1, :, :12], axis=1)
    assert named(page, "fan", "Median member")["y"] == pytest.approx(median, rel=1e-3)
    assert len(named(page, "skill", "Correlation")["y"]) == 14

    page.get_by_role("link", name="Floods").click()
    expect(field(page, "Scales")).to_be_visible()
    upload(page, "storm.csv", ".input-picker")
    expect(field(page, "Hydrograph")).to_have_value("storm.csv")
    run(page)
    finish(page)
    peak_cfs = SCALE * demo_flood().columns["inflow_cfs"].max()
    assert max(named(page, "flows", "Inflow")["y"]) == pytest.approx(peak_cfs, rel=1e-3)
    expect(page.locator("#tiles")).to_contain_text("Freeboard")

    page.get_by_role("link", name="Use forecasts").click()
    field(page, "Past forecasts").click()
    page.get_by_role("listbox").get_by_role("option", name="winters.csv").click()
    open_fold(page, "Design floods")
    page.get_by_label("Hydrograph, row 1").select_option("storm.csv")
    page.get_by_label("Its forecasts, row 1").select_option("storm-forecasts.csv")
    field(page, "Budget").fill("1000")
    run(page)
    finish(page)
    expect(page.locator("#tiles")).to_contain_text("Water gained")
    assert traces(page, "risk")
    expect(page.locator("#stale")).to_be_empty()
    report = download(page, "html", tmp_path).read_text("utf-8")
    for words in ("Water gained", "winters.csv", "storm.csv", "water control manual", "ynthetic"):
        assert words in report

    settings = {"first": "2001-10-01", "last": "2005-09-30", "budget": 200}
    supply = run_study("operate", "demo", workspace=tmp_path / "workspace", **settings)
    page.goto(f"/operate/{supply['id']}")
    expect(page.locator("#details table").first).to_be_visible()  # until then, the page shifts
    page.get_by_role("link", name="Outlook").click()
    expect(field(page, "Days ahead")).to_have_value("183")
    field(page, "First day").fill("2015-02-01")
    open_fold(page, "Forecast")
    choose(page, "Ensemble forecast", "winters.csv")
    run(page)
    finish(page)
    expect(page.locator("#tiles")).to_contain_text("at 90% confidence, with the forecast")
    assert named(page, "promise", "The promise")

    page.goto("/reservoirs/forecast:winters.csv")
    page.locator("#remove-forecast").click()
    page.get_by_role("dialog").get_by_role("button", name="Remove").click()
    expect(page.get_by_role("link", name="winters.csv")).to_have_count(0)
    expect(page.get_by_role("link", name="storm-forecasts.csv")).to_be_visible()
