import pytest

from tests.support.daemon import DaemonThread
from tests.web.browser import Screen, chromium


# Not for the session: Playwright holds the thread's event loop, which asyncio tests need.
@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def daemon(system):
    with DaemonThread(system, http="127.0.0.1:0") as running:
        yield running


@pytest.fixture
def visit(browser):
    """Opens the page of a daemon. Any fault that a page reports fails the test."""
    screens = []

    def open_page(daemon, **options):
        screens.append(Screen(browser, daemon.url, **options))
        return screens[-1]

    yield open_page
    for screen in screens:
        screen.page.close()
    assert [fault for screen in screens for fault in screen.faults] == []


@pytest.fixture
def screen(daemon, visit):
    """The page, showing the demo's test board."""
    opened = visit(daemon)
    opened.cards.first.wait_for()
    return opened
