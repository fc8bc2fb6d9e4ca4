"""A sweep in the MLflow UI, in a real browser. Opt in with PBCEXP_BROWSER=chromium."""

import os
import shlex
import shutil

import pytest

from tests.commands import serving

BROWSER = os.environ.get("PBCEXP_BROWSER")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.mark.skipif(not BROWSER, reason="set PBCEXP_BROWSER=chromium, with .[browser] installed")
def test_find_compare_and_see_the_plots_of_a_sweep(cli, store, tmp_path):
    from playwright.sync_api import expect, sync_playwright

    sweep = "-m", "task=resources", "circuit=random_grid", "circuit.t=4,7,10", "scheme=ancilla,ghz"
    viewer = shlex.split(cli(*sweep).out.splitlines()[-1])
    with serving(viewer) as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which(BROWSER), args=QUIET)
        page = browser.new_page(viewport={"width": 1600, "height": 1000})
        page.route(lambda address: not address.startswith((url, "blob:")), lambda r: r.abort())
        expect.set_options(timeout=30_000)

        page.goto(url)
        page.get_by_role("button", name="Model training").click()
        page.get_by_role("link", name="pbcexp").first.click()
        parent = page.get_by_role("link", name="sweep resources random_grid")
        expect(parent).to_be_visible()
        page.locator(".ag-row", has=parent).locator("button").first.click()
        expect(page.get_by_role("link", name="circuit.t=10 scheme=ghz")).to_be_visible()
        page.screenshot(path=tmp_path / "runs.png")

        parent_page = parent.get_attribute("href")
        page.locator(".ag-header-select-all:visible input").first.check()
        page.get_by_role("button", name="Compare").click()
        expect(page.get_by_text("Comparing 7 Runs")).to_be_visible()
        expect(page.get_by_text("depth_scheduled").first).to_be_attached()
        page.screenshot(path=tmp_path / "compare.png")

        page.goto(f"{url}/{parent_page.lstrip('/')}/artifacts")
        page.get_by_text("summary.png").click()
        page.wait_for_function("[...document.images].some(image => image.naturalWidth > 800)")
        page.screenshot(path=tmp_path / "plot.png")
