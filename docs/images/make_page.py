"""Remake page.png. From the project's root: python -m docs.images.make_page"""

from pathlib import Path

from tests.support.daemon import DaemonProcess
from tests.web.browser import Screen, chromium

with DaemonProcess("--demo", "--http", "127.0.0.1:0") as daemon, chromium() as browser:
    screen = Screen(browser, daemon.url, size=(1600, 680), device_scale_factor=1.5)
    screen.callouts.first.wait_for()
    screen.page.screenshot(path=Path(__file__).with_name("page.png"))
