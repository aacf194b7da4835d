"""The token file, as people write and save it."""

import stat

import pytest

from mediad.transport.tokens import TokenFile, make_token_file

SECRET = "Zk3-0123456789abcdef=="


@pytest.fixture
def load(tmp_path):
    def write_and_load(content):
        path = tmp_path / "tokens"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return TokenFile(path)

    return write_and_load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("form", ["{}", "{}\n", "{}\r\n", "\r\n  {} \t\r\n\r\n", "{}\xa0\r"])
def test_one_line_is_one_full_token(load, encoding, form):
    tokens = load(form.format(SECRET).encode(encoding))
    assert tokens.find(SECRET.encode()).read_only is False
    for other in ("", SECRET[:-1], SECRET + "=", SECRET.lower()):
        assert tokens.find(other.encode()) is None


def test_tokens_have_names_and_access(load):
    tokens = load("version = 1\n# Ours.\none#1\ntwo Name=José ACCESS=Read-Only # Dashboards.\n")
    found = [tokens.find(secret) for secret in (b"one#1", b"two")]
    assert [(x.name, x.read_only) for x in found] == [("line-3", False), ("José", True)]


def test_only_a_token_that_says_so_sees_pictures(load):
    tokens = load("version=1\none\ntwo access=full\nthree picture=no\nfour Picture=YES\n")
    assert [token.picture for token in tokens.tokens] == [False, False, False, True]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "holds no token"),
        (f"# {SECRET}\n", "holds no token"),
        (f"version=2\n{SECRET}", "line 1: this mediad reads only version 1"),
        (f"alice {SECRET}", "line 1: only a name and an access may follow"),
        (f"{SECRET} read-only", "line 1: only a name and an access may follow"),
        (f"{SECRET} access=read-only access=full", "once each"),
        (f"{SECRET} access=admin", "line 1: access is full or read-only"),
        (f"{SECRET} picture=maybe", "line 1: picture is yes or no"),
        (f"{SECRET} picture", "line 1: picture is yes or no"),
        (f"{SECRET} access=read-only picture=yes", "needs access=full"),
        (f"{SECRET} access", "line 1: access is full or read-only"),
        (f"{SECRET} name=\x1b[31m", "line 1: a name is"),
        (f"{SECRET}\naccess=read-only", "line 2: the token comes first"),
        (f'"{SECRET}"', "without quotes"),
        (f"é{SECRET}", "in ASCII"),
        (f"{SECRET}\n{SECRET} access=read-only", "line 2: an earlier line has the same token"),
        (f"{SECRET}\n# caf".encode() + b"\xe9\n", "line 2 is not valid UTF-8"),
    ],
)
def test_a_mistake_is_named_without_showing_a_secret(load, content, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        load(content)
    assert "tokens" in str(caught.value)
    assert SECRET[:8] not in str(caught.value)


def test_weak_tokens_and_open_files_are_warned_of(load, caplog):
    tokens = load("hunter2")
    tokens.path.chmod(0o644)
    tokens.reload()
    assert "short enough to guess" in caplog.text
    assert "every user can read" in caplog.text
    assert "hunter2" not in caplog.text + repr(tokens.tokens)


def test_a_made_token_is_private_random_and_kept(tmp_path):
    first, second = tmp_path / "state" / "token", tmp_path / "other"
    make_token_file(first)
    make_token_file(second)
    secret = first.read_text()
    make_token_file(first)
    assert first.read_text() == secret != second.read_text()
    assert (len(secret), stat.S_IMODE(first.stat().st_mode)) == (65, 0o600)
    assert list(first.parent.iterdir()) == [first]
