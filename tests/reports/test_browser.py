"""`make test-browser`: what a user sees in MLflow, in headless Chromium."""

import signal

import psutil
import pytest
from chromium import offline_browser
from commands import TINY, free_port, start, stop, summaries

pytestmark = pytest.mark.browser
NAMES = ["aspiration=0.5 rl lattice", "aspiration=1.25 rl lattice"]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    assert start("run", "rule=voter", *TINY, "report=false", "name=earlier", cwd=folder).communicate()[1] == ""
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
    with offline_browser() as (context, _):
        page = context.new_page()
        yield page
        page.screenshot(path=tmp_path / "last.png")


def open_artifact(page, link, run, name):
    page.goto(link)
    page.get_by_role("link", name=run).first.click()
    page.get_by_role("tab", name="Artifacts").click()
    page.get_by_text(name, exact=True).first.click()


def test_the_first_page_shows_the_latest_sweep_and_one_click_its_curves(page, link, project):
    page.goto(link)
    page.get_by_role("link", name=NAMES[1]).wait_for()
    assert page.get_by_role("link", name="earlier").count() == 0
    *_, first, second = summaries(project / "multirun")
    table = page.locator(".ag-root").bounding_box()
    for row, (aspiration, summary) in enumerate(((0.5, first), (1.25, second))):
        values = {"params.`aspiration`": aspiration, "tags.`verdict`": "agrees"}
        values |= {f"metrics.`{key}`": summary[key] for key in ("cooperation", "theory_cooperation")}
        for column, value in values.items():
            cell = page.locator(f'.ag-row[row-index="{row}"] [col-id="{column}"]')
            assert cell.inner_text() == str(value)
            assert cell.bounding_box()["x"] + 60 < table["x"] + table["width"], f"{column} needs scrolling"
            assert page.locator(f'.ag-header-cell[col-id="{column}"]').inner_text() == column.split("`")[1]

    page.locator("label:has(input[value=CHART])").click()
    chart = page.locator(".js-plotly-plot").filter(has=page.locator(".scatterlayer .trace").nth(1)).first
    curves = [curve for curve in chart.evaluate("plot => plot.data.map(it => it.y ?? [])") if len(curve) > 50]
    # One round of 4000 players has a standard error of 0.008.
    assert sorted({curve[-1] for curve in curves}) == pytest.approx([0.30, 0.46], abs=0.04)


def test_the_figure_opens_as_an_artifact(page, link):
    open_artifact(page, link, NAMES[0], "figure.png")
    page.wait_for_function("[...document.images].some(it => it.naturalWidth == 1210 && it.offsetWidth > 100)")


def test_the_report_opens_as_an_artifact(page, link):
    open_artifact(page, link.partition("&")[0], "aspiration=0.5,1.25", "report.html")
    report = page.frame_locator("iframe").first
    assert "agree in 2 of 2 jobs" in report.locator(".answer").inner_text()
    assert report.locator("figure img").first.evaluate("it => it.decode().then(() => it.naturalWidth)") > 500


def test_the_report_needs_no_network(page, project):
    requests = []
    page.on("request", lambda request: requests.append(request.url.partition(":")[0]))
    page.context.set_offline(True)
    page.goto(next(project.glob("multirun/*/report.html")).as_uri())
    widths = page.evaluate("[...document.images].map(it => it.naturalWidth)")
    assert len(widths) > 5 and min(widths) > 0 and set(requests) <= {"file", "data"}
