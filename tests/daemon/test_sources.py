"""Settings from the file, the environment and flags."""

import re
from pathlib import Path

import pytest

from mediad.daemon.errors import BadSettings
from mediad.daemon.settings import Settings
from mediad.daemon.sources import load_settings

SAMPLE = Path(__file__).parents[2] / "systemd" / "mediad.toml"


@pytest.fixture
def load(tmp_path):
    def write_and_load(content="", environ=None, **flags):
        path = tmp_path / "mediad.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_settings({"config": path, **flags}, environ or {})

    return write_and_load


def test_a_flag_beats_the_environment_which_beats_the_file(load):
    file = 'http = "a:1"\nhotplug = "poll"\nlog_level = "error"\n'
    file += "[limits]\nconnections = 5\nbatch_length = 6"
    environ = {"MEDIAD_HTTP": "b:2", "MEDIAD_HOTPLUG": "Kernel", "MEDIAD_LIMITS_CONNECTIONS": "7"}
    environ |= {"MEDIAD_ALLOWED_HOSTS": "x.example, y", "MEDIAD_LOG_LEVEL": "", "MEDIAD_URL": "?"}
    settings = load(file, environ, http="[::1]:3", hotplug=None)
    assert (settings.http, settings.hotplug, settings.log_level) == (("::1", 3), "kernel", "error")
    assert (settings.limits.connections, settings.limits.batch_length) == (7, 6)
    assert settings.allowed_hosts == ["x.example", "y"]


def test_a_relative_path_starts_where_it_was_written(load, tmp_path):
    settings = load('token_file = "tokens"', state_dir="state")
    assert (settings.token_file, settings.state_dir) == (tmp_path / "tokens", Path.cwd() / "state")


@pytest.mark.parametrize("given", ["8080", ":8080", " 127.0.0.1:8080"])
def test_a_bare_port_is_on_loopback(load, given):
    assert str(load(http=given).http) == "127.0.0.1:8080"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_file_saved_on_windows_reads_like_a_clean_one(load, encoding):
    saved = 'Log-Level = "DEBUG" # Très bavard.\r\n[Limits]\r\nCONNECTIONS = 5\r\n'.encode(encoding)
    assert load(saved) == load('log_level = "debug"\nlimits.connections = 5')


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("\nhttp = ", "line 2"),
        ('http =\u2022":1"', "line 1, column 7: .*bullet"),
        ("version = 2\nnew = 1", "version: this mediad reads only version = 1"),
        ('tokenfile = "x"', r"tokenfile: unknown field \(did you mean token_file\?\)"),
        ('[limits]\nhttp = ":1"', r"limits\.http: unknown field \(did you mean http\?\)"),
        ("connections = 1", r"did you mean limits\.connections"),
        ('http = "host"', "http: give HOST:PORT"),
        ('http = "host:65536"', "http: give HOST:PORT"),
        ('http = "a..b:1"', "http: give HOST:PORT"),
        ('http = ":1"\nHTTP = ":2"', "http: it is set twice"),
        ('socket = ""', "socket: give a path"),
        ('hotplug = "inotify"', "hotplug: Input should be 'auto'"),
        ('allowed_hosts = ["https://x"]', r"allowed_hosts\[0\]: give a bare host name"),
        ('allowed_origins = ["*"]', r"allowed_origins\[0\]: give a scheme and a host"),
        ("limits = 3", "limits: Input should be"),
        ("limits.connections = 0", r"limits\.connections: Input should be greater than 0"),
        ("limits.call_seconds = inf", r"limits\.call_seconds: Input should be a finite"),
        ("limits.call_seconds = nan", r"limits\.call_seconds: Input should be"),
        (b"# caf\xe9\n", "line 1 is not valid UTF-8"),
    ],
)
def test_a_mistake_names_the_file_and_the_field(load, content, cause):
    with pytest.raises(BadSettings, match=rf"mediad\.toml: .*({cause})"):
        load(content)


def test_a_mistake_names_the_variable_or_the_flag(load, tmp_path):
    with pytest.raises(BadSettings, match=r"^MEDIAD_LIMITS_CONNECTIONS: "):
        load(environ={"MEDIAD_LIMITS_CONNECTIONS": "many"})
    with pytest.raises(BadSettings, match=r"^--log-level: "):
        load(log_level="loud")
    with pytest.raises(BadSettings, match=r"cannot read the settings file .*typo"):
        load_settings({}, {"MEDIAD_CONFIG": str(tmp_path / "typo")})


def test_the_system_a_user_and_a_simulation_each_have_their_folders(tmp_path, monkeypatch):
    def folders(environ, **how):
        settings = load_settings({}, {"HOME": str(tmp_path), **environ}, **how)
        return settings.state_dir, settings.profile_dir, settings.log_level

    monkeypatch.setattr("os.geteuid", lambda: 1000)
    config, state = tmp_path / ".config/mediad", tmp_path / ".local/state/mediad"
    config.mkdir(parents=True)
    (config / "mediad.toml").write_text('log_level = "debug"')
    assert folders({}) == (state, config / "profiles", "debug")
    assert folders({}, simulated=True) == (state / "simulated", None, "info")
    service = {"STATE_DIRECTORY": "/var/lib/mediad", "MEDIAD_CONFIG": str(config / "mediad.toml")}
    assert folders(service)[:2] == (Path("/var/lib/mediad"), Path("/etc/mediad/profiles"))


def test_the_sample_changes_nothing_and_each_line_of_it_works(load):
    sample = SAMPLE.read_text()
    assert load(sample) == load("")
    enabled = re.sub(r"(?m)^#(?=\w)", "", sample)
    assert load(enabled).allowed_origins == ["https://camera.example.org"]
    assert {x for x in Settings.model_fields if x not in enabled} == {"state_dir"}
