import runpy

import numpy as np
import pytest
from playwright.sync_api import expect

from reservoirs.models.releases.rules import LearntRules
from tests.browser.driving import (
    choose,
    choose_only,
    chosen,
    export,
    field,
    finish,
    plot,
    run,
    traces,
)


def named(page, key, name):
    page.wait_for_function(f"{plot(key)}?.data?.some(trace => trace.name?.startsWith('{name}'))")
    return [trace for trace in traces(page, key) if trace.get("name", "").startswith(name)]


def save_rules(page, label):
    with page.expect_download() as download:
        page.locator("#card-tree").get_by_role("button", name=label, exact=True).click()
    return download.value.path()


def test_run_a_real_record_click_a_leaf_ask_what_if_and_save_the_rules(open_dashboard, shared):
    page = open_dashboard("--data", shared / "data/cdec")
    page.get_by_role("link", name="Releases").click()
    expect(page.get_by_role("heading", name="Releases", exact=True)).to_be_visible()
    expect(chosen(page, "Methods")).to_have_text(["GMT guided", "M5′", "Rule curve"])
    choose_only(page, "Methods", "GMT guided", "M5′", "CART")
    field(page, "Free run from").fill("2015-10-01")
    run(page)
    finish(page)
    choose(page, "Rules of", "GMT guided")
    expect(page.locator("#tiles")).to_contain_text("By GMT guided, restarted each year")
    expect(page.locator("#tiles")).to_contain_text("No restart from 2015-10-01")
    assert float(page.locator(".tile-value").first.inner_text()) > 0.6
    expect(page.locator("#details")).to_contain_text("Yesterday's release")

    rules = LearntRules.from_json(save_rules(page, "JSON").read_text())
    tree = rules.trees[0]
    leaves = page.locator("#card-tree .bars .point path")
    expect(leaves).to_have_count(len(tree.leaves))
    leaves.first.scroll_into_view_if_needed()
    leaves.first.click(force=True)
    (marked,) = named(page, "release", "Days of rule 1")
    first_leaf = named(page, "tree", "Rules")[0]["customdata"][0]
    assert len(marked["x"]) == pytest.approx(tree.samples[first_leaf], abs=5)
    picked = page.locator("#card-tree .entry.picked")
    expect(picked).to_contain_text("the release is usually about")
    expect(picked.locator("details p")).to_be_hidden()
    picked.get_by_text("Equation").click()
    expect(picked.locator("details p")).to_be_visible()
    assert "Rule 1" in save_rules(page, "Text").read_text()
    assert runpy.run_path(str(save_rules(page, "Python")))["release_cfs"]
    assert "release (cfs) =" in export(page, "Operating rules", "CSV").path().read_text()

    field(page, "Inflow (% of recorded)").fill("70")
    page.wait_for_function(f"{plot('what_if')}.layout.meta.title.includes('70%')")
    _, usual_cfs = (np.array(t["y"], float) for t in named(page, "what_if", "Same rules"))
    _, drier_cfs = (np.array(t["y"], float) for t in named(page, "what_if", "What if"))
    assert np.nanmean(drier_cfs) / np.nanmean(usual_cfs) == pytest.approx(0.7, abs=0.03)
    expect(page.locator("#details")).to_contain_text("Peak release (cfs)")
    field(page, "Inflow (% of recorded)").fill("lots")
    expect(page.locator("#card-what_if")).to_contain_text("Enter a number")
    field(page, "Inflow (% of recorded)").fill("-5%")
    expect(page.locator("#card-what_if")).to_contain_text("from 0 to 10,000%")

    choose(page, "Simulation", "Free run")
    page.wait_for_function(f"{plot('storage')}.data[0].x[0] == '2015-10-01'")

    choose(page, "Rules of", "CART")
    expect(page.locator("#card-tree")).not_to_contain_text("×")


def test_tuning_shows_live_and_stops(open_dashboard):
    page = open_dashboard()
    page.goto("/releases")
    choose_only(page, "Methods", "GMT tuned")
    page.get_by_text("More settings").click()
    field(page, "Tuning budget").fill("1e6")
    run(page)
    traces(page, "convergence")
    traces(page, "allocation")
    named(page, "storage", "GMT tuned, training")
    page.get_by_role("button", name="Stop").click()
    finish(page, "Stopped")
