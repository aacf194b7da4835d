import errno
import os
import shutil
import socket
import subprocess
import tempfile

import pytest

from mediad.client import AsyncClient, Client, Unreachable, discovery
from tests.support.daemon import DaemonThread


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    for name in ("MEDIAD_SOCKET", "MEDIAD_URL", "MEDIAD_TOKEN", "MEDIAD_CA_FILE"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("user", "runtime", "path"),
    [
        (0, "/run/user/0", "/run/mediad/mediad.sock"),
        (7, "/run/user/7", "/run/user/7/mediad/mediad.sock"),
        (7, "", "/tmp/mediad-7/mediad.sock"),
        (7, "relative", "/tmp/mediad-7/mediad.sock"),
    ],
)
def test_the_default_socket(monkeypatch, user, runtime, path):
    monkeypatch.setattr(os, "geteuid", lambda: user)
    monkeypatch.setenv("XDG_RUNTIME_DIR", runtime)
    assert discovery.default_socket() == path


def test_a_users_own_daemon_comes_first_if_the_folder_is_theirs(monkeypatch, tmp_path):
    user = os.geteuid() or 7
    (tmp_path / "mediad").mkdir()
    os.chown(tmp_path / "mediad", user, -1)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    monkeypatch.setattr(os, "geteuid", lambda: user)
    assert discovery.locate() == [f"{tmp_path}/mediad/mediad.sock", discovery.SYSTEM_SOCKET]
    monkeypatch.setattr(os, "geteuid", lambda: user + 1)
    assert discovery.locate() == [discovery.SYSTEM_SOCKET]


def test_the_environment_names_the_daemon(daemon, monkeypatch):
    monkeypatch.setenv("MEDIAD_URL", f"{daemon.url}/rpc")
    monkeypatch.setenv("MEDIAD_TOKEN", f"{daemon.token}\r\n")
    with Client() as client:
        assert client.server.info().client.startswith("token")
    monkeypatch.setenv("MEDIAD_SOCKET", str(daemon.socket))
    with Client() as client:
        assert f"pid {os.getpid()}" in client.server.info().client


def test_a_dead_daemons_socket_is_passed_over(daemon):
    stale = str(daemon.folder / "stale")
    with socket.socket(socket.AF_UNIX) as sock:
        sock.bind(stale)
    with discovery.dial([stale, str(daemon.socket)]) as sock:
        assert sock.getpeername() == str(daemon.socket)
    with pytest.raises(Unreachable, match=f"no daemon answers at {stale}; start one"):
        Client(stale)


def test_denied_permission_names_the_group_to_join():
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as sock:
        os.chmod(folder, 0o755)
        sock.bind(path := f"{folder}/socket")
        os.chmod(path, 0)
        user = os.geteuid()
        try:
            os.seteuid(user or 65534)  # Nothing is denied to root.
        except OSError as error:
            pytest.skip(f"cannot leave root: {errno.errorcode[error.errno]}")
        try:
            with pytest.raises(Unreachable, match=r"permission denied for .*; join the"):
                discovery.dial([path])
        finally:
            os.seteuid(user)


@pytest.mark.parametrize("url", ["ftp://127.0.0.1", "http://", "http://127.0.0.1:x", "http://a b"])
def test_a_bad_url_is_explained(url):
    with pytest.raises(Unreachable, match="is not a URL like"):
        Client(url)


async def test_a_url_that_is_not_mediads_is_explained(daemon):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(Unreachable, match="no daemon answers"), Client(url) as client:
            client.server.info()
        with pytest.raises(Unreachable, match="no daemon answers"):
            await AsyncClient(url).server.info()


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
async def test_https_checks_the_certificate(system, tmp_path, monkeypatch):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    request = "openssl req -x509 -nodes -newkey ed25519 -subj /CN=mediad -addext"
    command = [*request.split(), "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)  # noqa: ASYNC221
    with DaemonThread(system, http="127.0.0.1:0", tls_cert=cert, tls_key=key) as daemon:
        with pytest.raises(Unreachable, match="MEDIAD_CA_FILE"), Client(daemon.url) as client:
            client.server.info()
        with pytest.raises(Unreachable, match="MEDIAD_CA_FILE"):
            await AsyncClient(daemon.url).server.info()
        with Client(daemon.url, ca_file=cert, token=daemon.token) as client:
            assert client.server.info().listeners[-1].startswith("https://")
            assert client.events.subscribe().devices
        monkeypatch.setenv("MEDIAD_CA_FILE", str(cert))
        async with AsyncClient(daemon.url, token=daemon.token) as client:
            assert (await client.server.info()).device_count == 2
