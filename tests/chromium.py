"""Headless Chromium that can reach nothing but this machine."""

import contextlib
import os
import re
import shutil


@contextlib.contextmanager
def offline_browser(width=1440, height=900):
    """Yields a context for tabs, and the list of the outside addresses that they asked for in vain."""
    from playwright.sync_api import sync_playwright

    program = os.environ.get("MOODYNET_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "Install Chromium, or name it in MOODYNET_CHROMIUM."
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        context, outside = browser.new_context(viewport={"width": width, "height": height}), []
        context.set_default_timeout(60_000)
        context.route(
            re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda it: outside.append(it.request.url) or it.abort()
        )
        yield context, outside
        browser.close()
