"""Headless Chromium, and the page as a user meets it: by roles, labels and text."""

import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.wire import PATIENCE

TEST_BOARD = "mediad-test@mediad-test.0"

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
# Chromium logs each refused or failed connection, and some tests cause them.
_CONNECTION_NOISE = re.compile(r"WebSocket connection to|Failed to load resource.*(401|net::ERR)")

expect.set_options(timeout=PATIENCE * 1000)


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "chromium is not on PATH: install the packages in tests/web/host-packages.txt"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


class Screen:
    """One tab. `faults` collects script errors, policy violations and requests to other hosts."""

    def __init__(self, browser, url, device=TEST_BOARD, size=(1600, 900), **options):
        self.faults = []
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]}, **options)
        self.page.set_default_timeout(PATIENCE * 1000)
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self.page.on("console", self._logged)
        self.page.on("request", lambda r: r.url.startswith(url) or self.faults.append(r.url))
        self.page.goto(f"{url}#{device or ''}")
        self.graph = self.page.get_by_role("application")
        self.panel = self.page.get_by_role("tabpanel")
        self.picture = self.page.get_by_role("region", name="Picture")
        self.cards = self.page.locator(".card")
        self.links = self.page.locator(".links .link")
        self.callouts = self.page.locator(".callout")
        self.marks = self.page.locator(".mark")

    def item(self, label):
        """An entity (`mux`), a pad (`mux:3`) or a link (`mux:3 → scaler:0`) of the graph."""
        exactly = re.escape(label).replace("/", r"\/")
        return self.graph.get_by_label(re.compile(f"^{exactly}(,|$)"))

    def inspect(self, label):
        self.item(label).click()

    def point_on(self, label):
        """Where on the screen a link is, a tenth of its way before its sink."""
        return self.item(label).evaluate(
            """link => {
                const path = link.firstChild;
                const point = path.getPointAtLength(0.9 * path.getTotalLength());
                const {x, y} = point.matrixTransform(path.getScreenCTM());
                return [x, y];
            }"""
        )

    def section(self, title):
        heading = self.page.get_by_role("heading", name=title, exact=True)
        return self.panel.locator("section").filter(has=heading)

    def open_tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def view(self):
        return self.page.locator(".scene").evaluate("scene => scene.style.transform")

    def _logged(self, message):
        if message.type == "error" and not _CONNECTION_NOISE.search(message.text):
            self.faults.append(message.text)


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)
