"""Remake the page's screenshots. From the project's root: python -m docs.images.make_page"""

from pathlib import Path

from tests.support.daemon import DaemonProcess
from tests.support.pipelines import SENSOR_B
from tests.web.browser import Screen, button, chromium

HERE = Path(__file__).parent

with DaemonProcess("--demo", "--http", "127.0.0.1:0") as daemon, chromium() as browser:
    screen = Screen(browser, daemon.url, size=(1760, 720), device_scale_factor=1.25)
    screen.panel.get_by_label("The fix changes").first.wait_for()
    screen.callouts.first.wait_for()
    screen.page.screenshot(path=HERE / "check.png")

    screen.inspect(SENSOR_B)
    button(screen.panel, "Show the picture").click()
    screen.picture.get_by_role("img").wait_for()
    screen.page.screenshot(path=HERE / "page.png")
