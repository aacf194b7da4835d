"""The socket file, and the TCP port."""

import os
import socket
import stat
import tempfile
from pathlib import Path

import pytest

from mediad.daemon.errors import CannotStart
from mediad.daemon.settings import Address
from mediad.daemon.sockets import address_of, make_private_folder, tcp_sockets, unix_socket


@pytest.fixture
def path():
    with tempfile.TemporaryDirectory() as folder:  # Shorter than tmp_path.
        yield Path(folder, "socket")


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


def refuses(path, cause):
    with pytest.raises(CannotStart, match=cause), unix_socket(path):
        pass


@pytest.mark.parametrize("umask", [0, 0o077])
def test_the_socket_is_0660_and_never_was_more(path, umask, monkeypatch):
    born_with, chmod = [], Path.chmod
    monkeypatch.setattr(
        Path, "chmod", lambda x, mode: born_with.append(mode_of(x)) or chmod(x, mode)
    )
    before = os.umask(umask)
    try:
        with unix_socket(path):
            assert (born_with, mode_of(path)) == ([0o660 & ~umask], 0o660)
    finally:
        os.umask(before)
    assert not path.exists()


def test_a_stale_socket_is_replaced_but_not_a_live_one(path):
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind(str(path))
    with unix_socket(path), socket.socket(socket.AF_UNIX) as client:
        refuses(path, "already running")
        client.connect(str(path))


def test_what_is_not_a_socket_is_never_removed(path):
    path.write_text("precious")
    link = path.with_name("link")
    link.symlink_to("nowhere")
    for place in (path, link, path.parent):
        refuses(place, "is not a socket")
    refuses(path / "below", "cannot listen on")
    refuses(path.with_name("x" * 120), "at most 107 bytes")
    assert (path.read_text(), link.is_symlink()) == ("precious", True)


def test_a_successors_socket_is_left_alone(path):
    with socket.socket(socket.AF_UNIX) as successor:
        with unix_socket(path):
            path.unlink()
            successor.bind(str(path))
            successor.listen()
        assert path.exists()


def test_a_private_folder_is_not_one_that_others_control(tmp_path):
    make_private_folder(tmp_path / "ours")
    assert mode_of(tmp_path / "ours") == 0o700
    (tmp_path / "link").symlink_to("ours")
    (tmp_path / "open").mkdir()
    (tmp_path / "open").chmod(0o777)
    for name in ("link", "open"):
        with pytest.raises(CannotStart, match="another user controls"):
            make_private_folder(tmp_path / name)


def test_a_port_that_is_taken_is_named():
    (sock,) = tcp_sockets(Address("127.0.0.1", 0))
    with sock, pytest.raises(CannotStart, match=f"{address_of(sock)}: Address already in use"):
        tcp_sockets(address_of(sock))
