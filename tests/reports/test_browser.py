"""`make test-browser`: what a user sees in MLflow, in headless Chromium."""

import os
import re
import shutil
import signal

import psutil
import pytest
from commands import free_port, start, stop

pytestmark = pytest.mark.browser
NAMES = ["rl lattice aspiration=0.5", "rl lattice aspiration=1.25"]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    run = start("run", "-m", "aspiration=0.5,1.25", "rounds=1000", "realizations=4", cwd=folder)
    assert run.communicate()[1] == ""
    return folder


@pytest.fixture(scope="module")
def link(project):
    server = start("ui", "--port", free_port(), cwd=project)
    try:
        address = server.stdout.readline().split()[1]
        family = psutil.Process(server.pid).children(recursive=True)
        listening = {it.laddr.ip for process in family for it in process.net_connections() if it.status == "LISTEN"}
        assert listening == {"127.0.0.1"}
        yield address
        stop(server, signal.SIGINT)
    finally:
        if server.poll() is None:
            stop(server)


@pytest.fixture
def page(tmp_path):
    from playwright.sync_api import sync_playwright

    program = os.environ.get("MOODYNET_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "Install Chromium, or name it in MOODYNET_CHROMIUM."
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        page = browser.new_page(viewport={"width": 1600, "height": 1000})
        page.set_default_timeout(60_000)
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
        yield page
        page.screenshot(path=tmp_path / "last.png")
        browser.close()


def open_runs_table(page, link):
    page.goto(link)
    page.get_by_role("columnheader").filter(has_text="Run Name").wait_for()
    page.get_by_text("aspiration=0.5,1.25").first.wait_for()


def test_the_link_lands_on_the_runs_table(page, link):
    open_runs_table(page, link)
    page.wait_for_timeout(3000)
