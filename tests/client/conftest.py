import pytest

from tests.support.daemon import DaemonThread

TOKEN = "0123456789abcdef0123456789abcdef"


@pytest.fixture
def daemon(system, tmp_path, monkeypatch):
    """A daemon with both transports. Nothing in the environment leads to another."""
    for name in ("SOCKET", "URL", "TOKEN", "CA_FILE"):
        monkeypatch.delenv(f"MEDIAD_{name}", raising=False)
    tokens = tmp_path / "tokens"
    tokens.touch(0o600)
    tokens.write_text(f"{TOKEN}\n")
    with DaemonThread(system, http="127.0.0.1:0", token_file=tokens) as running:
        yield running


@pytest.fixture(params=["socket", "url"])
def place(request, daemon):
    """What a client needs to reach the daemon, for each transport in turn."""
    return {"address": getattr(daemon, request.param), "token": daemon.token}
