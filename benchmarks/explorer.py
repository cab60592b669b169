"""The explorer in headless Chromium, on a 100 × 100 torus. Browser and server share this machine's cores."""

import sys
import time
from pathlib import Path

import psutil
from measuring import Targets

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from chromium import offline_browser
from commands import explorer

TORUS = ["topology=torus", "topology.side=100", "rounds=1e6"]
LONG_RUN_SECONDS = 120


def first_frame(context) -> float:
    """Seconds from the start of the command, with the browser already open."""
    began, page = time.perf_counter(), context.new_page()
    with explorer(*TORUS) as (_, link):
        page.goto(link)
        page.locator("body[data-frames]").wait_for()
        seconds = time.perf_counter() - began
    page.close()
    return seconds


def frames_a_second(page, seconds: float) -> float:
    before, began = int(page.get_attribute("body", "data-frames")), time.perf_counter()
    page.wait_for_timeout(1000 * seconds)
    return (int(page.get_attribute("body", "data-frames")) - before) / (time.perf_counter() - began)


def playing(targets: Targets, context) -> None:
    page = context.new_page()
    inspector = context.new_cdp_session(page)

    def megabytes() -> tuple[float, float]:
        inspector.send("HeapProfiler.collectGarbage")
        return psutil.Process(server.pid).memory_info().rss / 1e6, inspector.send("Runtime.getHeapUsage")[
            "usedSize"
        ] / 1e6

    with explorer(*TORUS) as (server, link):
        page.goto(link)
        page.locator("#expected", has_text="theory").wait_for()
        page.click("#play")
        targets.at_least("frames a second, at 60 rounds a second", frames_a_second(page, 10), 20)
        page.select_option("#speed", label="600 rounds a second")
        targets.at_least("  at 600", frames_a_second(page, 10), 20)
        early = megabytes()
        rate = frames_a_second(page, LONG_RUN_SECONDS)
        targets.at_least(f"  over {LONG_RUN_SECONDS} s more, up to round {page.inner_text('#round')}", rate, 20)
        for name, before, after in zip(("the server", "the page's scripts"), early, megabytes(), strict=True):
            targets.at_most(f"memory of {name}, {after:.1f} MB, over that before those", after / before, 1.1)
        page.select_option("#speed", label="As fast as possible")
        targets.at_least("frames a second, as fast as possible", frames_a_second(page, 10), 20)


if __name__ == "__main__":
    targets = Targets()
    with offline_browser(1366, 768) as (context, _):
        _, *times = (first_frame(context) for _ in range(4))  # the first fills the caches
        targets.at_most("seconds to the first frame, the slowest of 3", max(times), 5)
        playing(targets, context)
    targets.exit()
