"""`pbcexp ui`, also in a real browser: Chromium, or the one that PBCEXP_BROWSER names."""

import os
import shlex
import shutil
import socket
from pathlib import Path

import pytest

from tests.commands import showing

BROWSER = shutil.which(os.environ.get("PBCEXP_BROWSER", "chromium"))
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def test_what_cannot_be_shown_is_refused(cli, store, no_figures):
    cli("core=packed")
    with socket.create_server(("127.0.0.1", 0)) as other:
        for arguments, message in (
            ("tracking.uri=sqlite:///absent.db", "There is no store at"),
            ("--experiment other", "it has no experiment other"),
            ("--host example.invalid", "invalid choice"),
            ("--port 70000", "give 1 to 65535"),
            (f"--port {other.getsockname()[1]}", "drop --port"),
        ):
            code, out, err = cli("ui", *arguments.split())
            assert (code, out, len(err.splitlines())) == (1, "", 1)
            assert message in err
    assert not Path("absent.db").exists()


@pytest.mark.slow
@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_find_compare_and_see_the_plots_of_a_sweep(cli, store, tmp_path):
    pytest.importorskip("playwright", reason="needs .[browser]")
    from playwright.sync_api import expect, sync_playwright

    cli("plot=false")  # so that the link has to name another experiment than the first
    sweep = "-m", "task=resources", "circuit=random_grid", "circuit.t=4,7,10", "scheme=ancilla,ghz"
    words = shlex.split(cli(*sweep, "tracking.experiment=my study").out.splitlines()[-1])
    assert words[1:4] == ["-m", "pbcexp", "ui"]
    with showing(*words[4:]) as link, sync_playwright() as playwright:
        url = link.partition("/#")[0]
        assert url.startswith("http://127.0.0.1:")
        browser = playwright.chromium.launch(executable_path=BROWSER, args=QUIET)
        page = browser.new_page(viewport={"width": 1600, "height": 1000})
        page.route(lambda address: not address.startswith((url, "blob:")), lambda r: r.abort())
        expect.set_options(timeout=30_000)

        page.goto(link)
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
