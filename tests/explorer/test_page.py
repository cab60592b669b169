"""`make test-browser`: the explorer as a student uses it, in headless Chromium with no network."""

import shlex
import time

import psutil
import pytest
from chromium import offline_browser
from commands import explorer, stop, summaries
from PIL import Image

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def served():
    with explorer() as found:
        yield found


@pytest.fixture
def open_tab(served):
    """At a small laptop's size. No tab may ask for anything outside, or meet an error in its scripts."""

    def open_one(link=served[1]):
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.goto(link)
        wait_for(page, "#expected", "theory")
        return page

    faults = []
    with offline_browser(1280, 640) as (context, outside):
        yield open_one
    assert not outside and not faults


def wait_for(page, selector, text):
    page.locator(selector, has_text=text).wait_for()


def enter(page, key, text):
    page.fill(f'[name="{key}"]', text)
    page.keyboard.press("Enter")


def play_to_the_end(page):
    page.select_option("#speed", label="As fast as possible")
    page.get_by_role("button", name="Play").click()
    wait_for(page, "#status", "The run has ended")


def levels(page):
    return float(page.inner_text("#level")), float(page.inner_text("#expected").split()[1])


def test_the_level_follows_the_aspiration_and_the_command_gives_the_same(open_tab, moodynet):
    page = open_tab()
    play_to_the_end(page)
    assert levels(page) == pytest.approx((0.30, 0.30), abs=0.005)
    enter(page, "aspiration", "1.25")
    wait_for(page, "#command", "aspiration=1.25")
    wait_for(page, "#status", "The run has ended")
    wait_for(page, "#expected", "theory")
    assert levels(page) == pytest.approx((0.46, 0.46), abs=0.005)
    moodynet(*shlex.split(page.inner_text("#command"))[1:], "tracking=disabled", "report=false")
    assert f"{summaries()[0]['cooperation']:.3f}" == page.inner_text("#level")
    assert page.evaluate(
        "document.documentElement.scrollWidth <= innerWidth && document.body.scrollHeight <= innerHeight"
    )


def test_step_pause_reset_color_and_picture(open_tab, tmp_path):
    page = open_tab()
    page.click("#step")
    wait_for(page, "#round", "2")
    page.click("#play")
    page.wait_for_function("() => document.getElementById('round').textContent > 20")
    page.get_by_role("button", name="Pause").click()
    page.click("#reset")
    page.get_by_role("heading", name="Round 1", exact=True).wait_for()

    def colors_saved():
        with page.expect_download() as download:
            page.click("#save")
        with Image.open(download.value.path()) as picture:
            return {color for count, color in picture.convert("RGB").getcolors(10**6) if count > 5000}

    orange, frames = (0xDE, 0x8F, 0x05), page.get_attribute("body", "data-frames")
    assert orange in colors_saved()
    page.select_option("#color", "q")
    page.locator(f'body:not([data-frames="{frames}"])').wait_for()
    assert orange not in colors_saved() and page.inner_text("#round") == "1"


def test_another_rule_and_network_bring_their_own_controls(open_tab):
    page = open_tab()
    enter(page, "rule.learning_rate", "0.2")
    page.select_option("[name=rule]", "fermi")
    page.select_option("[name=topology]", "scale_free")
    wait_for(page, "#command", "moodynet run rule=fermi topology=scale_free realizations=1")
    wait_for(page, "#note", "Imitation makes neighbors alike")
    assert page.input_value('[name="rule.beta"]') == "0.5" and page.input_value('[name="topology.attachments"]') == "10"
    assert not page.locator('[name="rule.learning_rate"]').count()
    page.select_option("#starts", label="Nowak and May's patterns")
    wait_for(page, "#caption", "A grid")


def test_a_run_that_ends_early_shows_the_level_that_it_keeps(open_tab):
    page = open_tab()
    enter(page, "aspiration", "1")
    page.select_option("#starts", label="Hubs that shelter cooperators")
    page.select_option("#speed", label="As fast as possible")
    wait_for(page, "#status", "Nothing can change any more")
    assert page.inner_text("#level") == "1.000" and page.input_value("[name=aspiration]") == "0.5"


def test_a_bad_value_is_explained_beside_its_control_as_text(open_tab):
    page = open_tab()
    enter(page, "aspiration", "<img src=x>")
    wait_for(page, '[data-key="aspiration"] .error', "aspiration=<img src=x> is not a finite number")
    assert not page.locator("img").count() and page.inner_text("#command") == "moodynet run realizations=1"
    page.click("#step")
    wait_for(page, "#round", "2")
    enter(page, "aspiration", "1")
    wait_for(page, "#command", "aspiration=1")
    # Two settings that clash are mended by either of them.
    page.select_option("[name=behavior]", "pure")
    wait_for(page, '[data-key="behavior"] .error', "cannot learn by small steps")
    page.select_option("[name=rule]", "voter")
    wait_for(page, "#command", "rule=voter behavior=pure")
    assert not page.locator(".error:not(:empty)").count()


def test_two_tabs_play_apart_and_a_closed_one_stops(open_tab, served):
    def cpu_seconds():
        return sum(psutil.Process(served[0].pid).cpu_times()[:2])

    first, second = open_tab(), open_tab()
    enter(second, "rounds", "1e6")
    enter(second, "players", "20000")
    wait_for(second, "#command", "players=20000")
    wait_for(second, "#expected", "theory")
    second.select_option("#speed", label="As fast as possible")
    second.click("#play")
    second.wait_for_function("() => document.getElementById('round').textContent.length > 3")
    assert first.inner_text("#round") == "1"
    second.close()
    time.sleep(1)
    before = cpu_seconds()
    time.sleep(1)
    assert cpu_seconds() - before < 0.1
    first.click("#step")
    wait_for(first, "#round", "2")


def test_the_page_says_when_its_server_has_stopped(open_tab):
    with explorer("topology=torus", "game=public_goods", "aspiration=midway") as (server, link):
        page = open_tab(link)
        assert page.input_value("[name=aspiration]") == "midway"
        stop(server)
        wait_for(page, "#status", "The server has stopped")
