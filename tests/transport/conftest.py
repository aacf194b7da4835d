"""Daemons on the simulator that listen on every transport."""

from contextlib import ExitStack

import pytest

from tests.support.daemon import DaemonThread


@pytest.fixture
def serve(system):
    """Start a daemon with HTTP, and with the settings and limits given."""
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(
            DaemonThread(system, **{"http": "127.0.0.1:0"} | options)
        )


@pytest.fixture
def token_file(tmp_path):
    path = tmp_path / "tokens"
    path.write_text(
        "full-0123456789abcdef name=alice\nlook-0123456789abcdef name=grafana access=read-only\n"
    )
    path.chmod(0o600)
    return path
