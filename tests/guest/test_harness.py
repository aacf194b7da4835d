"""The harness passes on a job's result, and never takes a failure of the guest for one."""

import pytest

from tests.guest import cache
from tests.guest.cache import GuestError
from tests.guest.machine import verdict

QUIET_LOG = "[    4.494034] virtio_blk: module verification failed: tainting kernel\n"


@pytest.mark.parametrize("status", [0, 1, 5])
def test_the_status_of_the_job_is_the_verdict(status):
    assert verdict(QUIET_LOG, f"{status}\r\n") == status


def test_a_job_that_never_ended_fails():
    with pytest.raises(GuestError, match="stopped before its job ended"):
        verdict(QUIET_LOG, "")


@pytest.mark.parametrize(
    "complaint",
    [
        "WARNING: CPU: 0 PID: 97 at v4l2-subdev.c:1 call_s_stream+0x10/0x20",
        "BUG: kernel NULL pointer dereference, address: 0000000000000000",
        "Oops: general protection fault",
        "INFO: task rmmod:97 blocked for more than 120 seconds.",
    ],
)
def test_a_complaint_of_the_kernel_fails_a_job_that_passed(complaint):
    with pytest.raises(GuestError) as raised:
        verdict(f"{QUIET_LOG}[   12.000001] {complaint}\n", "0\r\n")
    assert complaint in str(raised.value)


def test_only_a_known_warning_is_let_pass():
    log = "[   12.000001] WARNING: v4l2-subdev.c:484 at call_s_stream+0xf8/0x110 [videodev]\n"
    assert verdict(log, "0", ("call_s_stream",)) == 0
    with pytest.raises(GuestError):
        verdict(log, "0", ("s_stream",))


def test_a_layer_is_built_once_for_its_inputs_and_never_kept_half_built(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "CACHE", tmp_path)
    with pytest.raises(GuestError, match="status 3"):
        cache.layer("part", ["a"], lambda out: cache.run("sh", "-c", "touch half; exit 3", cwd=out))

    builds = []
    first, again, other = (cache.layer("part", [source], builds.append) for source in "aab")
    assert first == again != other
    assert len(builds) == 2
    assert list(first.iterdir()) == []
