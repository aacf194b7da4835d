"""Run each test that uses `rig` on each board of this machine, with the streams API off, then on.

`@pytest.mark.boards("pi5-*", ...)` keeps a test to some boards, and `@pytest.mark.streams(True)` to
one side of the switch. Boards are not reset: a test starts from what the last one left.
"""

import os
from fnmatch import fnmatchcase

import pytest

from mediad.kernel.linux import Linux
from tests.bench.boards import BOARDS
from tests.bench.rig import find_rigs, present_boards
from tests.guest import kernel
from tests.support.daemon import DaemonThread
from tests.support.pipelines import snapshot

UNNAMED = [
    name
    for name, board in BOARDS.items()
    if not board.only_named and (not board.quick or "BENCH_ALL" in os.environ)
]
"""The boards of a test that names none."""


def pytest_configure(config):
    config.addinivalue_line("markers", "boards(*globs): run only on these boards")
    config.addinivalue_line("markers", "streams(on): run only with the streams API on, or off")


def pytest_generate_tests(metafunc):
    if "rig" not in metafunc.fixturenames:
        return
    globs = _marked(metafunc, "boards", UNNAMED)
    for glob in globs:
        assert any(fnmatchcase(name, glob) for name in BOARDS), f"no board is called {glob}"
    cases = [
        pytest.param((board.name, on), id=f"{board.name}-{'streams' if on else 'stock'}")
        for board in present_boards()
        if any(fnmatchcase(board.name, glob) for glob in globs)
        for on in _marked(metafunc, "streams", [False, True])
        if board.has_routes or not on
    ]
    metafunc.parametrize("rig", cases, indirect=True)


def pytest_collection_modifyitems(items):
    """Drop the tests of absent boards. A stock kernel has never seen a route, so it comes first."""
    cases = {x: x.callspec.params["rig"] if "rig" in x.fixturenames else ("", False) for x in items}
    present = [item for item in items if isinstance(cases[item], tuple)]
    items[:] = sorted(present, key=lambda item: cases[item][1])


@pytest.fixture
def rig(request, daemon):
    """A board, and the witnesses of its state."""
    name, streams = request.param
    if streams != (kernel.parameter("videodev", "streams_api") == "Y"):
        kernel.set_streams(streams)
        daemon.stop()
    if isinstance(found := find_rigs()[name], AssertionError):
        pytest.fail(str(found), pytrace=False)
    return found


@pytest.fixture
def booted(rig, daemon):
    """The board is as after boot, and is left so. Ask for this before `mediad`."""
    daemon.stop()  # No file may be open while the drivers go.
    rig.reboot()
    yield
    daemon.stop()
    rig.reboot()


@pytest.fixture
def mediad(rig, daemon):
    """A connection whose calls go to the board of `rig`."""
    yield daemon.running.connect(device=rig.media)
    daemon.running.disconnect()


@pytest.fixture
def as_found(rig, mediad):
    """The board's snapshot from before the test, which is applied again after it."""
    if rig.board.name == "imx6":  # Its CSI takes no format until links lead to it from a source.
        source = rig.cameras[0].entity
        rig.media_ctl("-l", f'"{source}":0->"imx6-mipi-csi2":0[1]')
        rig.media_ctl("-l", '"imx6-mipi-csi2":1->"ipu1_csi0":0[1]')
    config = snapshot(mediad)
    yield config
    mediad.call("pipeline.apply", config=config)


@pytest.fixture(scope="session")
def daemon():
    """Has the one daemon of all boards, as `running`."""
    find_rigs()
    shared = SharedDaemon()
    yield shared
    shared.stop()


class SharedDaemon:
    """Starts when first needed. It starts afresh where a real one would see another kernel."""

    _running = None

    @property
    def running(self) -> DaemonThread:
        self._running = self._running or DaemonThread(Linux()).__enter__()
        return self._running

    def stop(self):
        if self._running:
            self._running.__exit__()
        self._running = None


def _marked(metafunc, name, default):
    marker = metafunc.definition.get_closest_marker(name)
    return marker.args if marker else default
