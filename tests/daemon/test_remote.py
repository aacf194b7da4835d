"""When HTTP needs a token and TLS, and TLS itself."""

import shutil
import socket
import ssl
import stat
import subprocess

import pytest

from mediad.daemon.errors import BadSettings
from mediad.daemon.remote import Remote
from mediad.daemon.settings import Settings
from tests.support.daemon import DaemonThread
from tests.support.web_wire import tcp_connection

LOOPBACK = "127.0.0.1:0"


@pytest.fixture
def certify(tmp_path):
    """Write a new certificate and key, and return a client's context that trusts only that."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")

    def make(protection="-nodes"):
        command = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=mediad "
            f"-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem {protection}"
        )
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
        return ssl.create_default_context(cafile=tmp_path / "cert.pem")

    return make


@pytest.fixture
def tls_files(tmp_path):
    return {"tls_cert": tmp_path / "cert.pem", "tls_key": tmp_path / "key.pem"}


def remote(host, simulated, **settings):
    """Apply the rules to a socket that is bound, but never listens."""
    with socket.socket() as sock:
        sock.bind((host, 0))
        return Remote(Settings(**settings), [sock], simulated)


def test_only_a_simulated_daemon_on_loopback_needs_no_token(tmp_path):
    assert remote("127.0.0.1", True, state_dir=tmp_path).tokens is None
    assert list(tmp_path.iterdir()) == []
    for host, simulated in [("127.0.0.1", False), ("0.0.0.0", True), ("0.0.0.0", False)]:
        tokens = remote(host, simulated, state_dir=tmp_path, allow_plain_http=True).tokens
        assert tokens.find((tmp_path / "token").read_bytes().strip())
        assert stat.S_IMODE(tokens.path.stat().st_mode) == 0o600


def test_off_loopback_http_needs_tls_or_the_option(tmp_path, certify, tls_files):
    with pytest.raises(BadSettings, match=r"plain HTTP on 0\.0\.0\.0.*--allow-plain-http"):
        remote("0.0.0.0", True, state_dir=tmp_path)
    certify()
    assert remote("0.0.0.0", True, state_dir=tmp_path, **tls_files).urls[0].startswith("https://")


def test_a_named_token_file_must_exist(tmp_path):
    with pytest.raises(BadSettings, match=r"token file .*typo: No such file"):
        remote("127.0.0.1", True, token_file=tmp_path / "typo")


def test_unusable_certificates_are_explained(certify, tls_files):
    def refuses(cause, **files):
        with pytest.raises(BadSettings, match=cause):
            remote("127.0.0.1", True, **files)

    refuses(r"cannot read .*cert\.pem: No such file", **tls_files)
    refuses("needs its certificate", tls_key=tls_files["tls_key"])
    certify("-passout pass:unknown")
    refuses("has a passphrase", **tls_files)
    certify()
    refuses("not a certificate and its key", tls_cert=tls_files["tls_cert"])
    old_key = tls_files["tls_key"].read_bytes()
    certify()
    tls_files["tls_key"].write_bytes(old_key)
    refuses("KEY_VALUES_MISMATCH", **tls_files)


def test_https_and_wss_with_a_certificate_that_is_renewed(system, certify, tls_files, caplog):
    old = certify()
    with DaemonThread(system, http=LOOPBACK, **tls_files) as daemon:
        websocket = daemon.websocket(tls=old)
        for wire in (daemon.http(tls=old), websocket):
            assert daemon.url in wire.call("server.info")["listeners"]
            assert wire.call("rpc.discover")["methods"]
        own_origin = {"Origin": daemon.url}
        assert daemon.http(tls=old).fetch("GET", "/metrics", headers=own_origin).status == 200
        assert daemon.http().fetch("GET", "/healthz") is None

        new = certify()
        daemon.reload()
        with pytest.raises(ssl.SSLCertVerificationError):
            daemon.http(tls=old)
        assert websocket.call("server.info")["name"] == "mediad"

        tls_files["tls_key"].write_text("half written")
        daemon.reload()
        assert daemon.http(tls=new).call("server.info")["name"] == "mediad"
    assert [record.message[:27] for record in caplog.records] == ["keeping the old certificate"]


def test_handshakes_that_never_end_count_as_connections(system, certify, tls_files, caplog):
    trust = certify()
    with DaemonThread(system, http=LOOPBACK, **tls_files, connections=2) as daemon:
        silent = [daemon.closing(tcp_connection(daemon.url)) for _ in range(5)]
        assert daemon.http(tls=trust).call("server.info")["name"] == "mediad"
        assert [sock.recv(1) for sock in silent[:4]] == [b""] * 4
    with DaemonThread(system, http=LOOPBACK, **tls_files, message_seconds=0.2) as daemon:
        assert daemon.closing(tcp_connection(daemon.url)).recv(1) == b""
    assert caplog.text == ""
