"""Boot the guest under QEMU, run one job in it, and judge how that ended."""

import re
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tests.guest import layers
from tests.guest.cache import GuestError

# One CPU: with two, QEMU 7.2 crashes this kernel while it patches its own code.
QEMU = shlex.split(
    "qemu-system-x86_64 -accel tcg -cpu Nehalem,+rdrand -smp 1 -m 1536"
    " -nodefaults -nic none -display none -no-reboot"
)
# Warnings reach the console and an oops ends the run. The rest drops work that is slow to emulate.
KERNEL_OPTIONS = shlex.split(
    "console=ttyS0 loglevel=5 panic=-1 oops=panic mitigations=off nokaslr init_on_alloc=0"
    " cryptomgr.notests no_timer_check tsc=reliable audit=0 lsm=capability rodata=off"
)
SYSTEMD_OPTIONS = [
    "next_init=/usr/lib/systemd/systemd",
    "systemd.unit=guest-job.service",
    "systemd.getty_auto=no",
]
KERNEL_COMPLAINT = re.compile(
    r"^\[[ \d.]+\] (WARNING:|BUG:|Oops|kernel BUG|Kernel panic|UBSAN:|INFO: task .* blocked)",
    re.MULTILINE,
)
LOG_TAIL = 4000


@dataclass(frozen=True)
class Job:
    """A shell command, and the guest that it needs."""

    command: str
    driver: Path
    timeout: float | None
    systemd: bool = False
    interactive: bool = False
    out: Path | None = None

    def script(self) -> str:
        """Return what the guest runs, with the job's terminal as its standard streams."""
        lines = []
        if not self.interactive:
            lines += ["exec </dev/null", "export PAGER=cat"]
        if not sys.stdout.isatty():
            lines += ["stty -opost <&1", "export TERM=dumb NO_COLOR=1"]
        if self.out:
            lines.append("mkdir /out && mount -t 9p -o trans=virtio,msize=512000 out /out || exit")
        return "\n".join([*lines, self.command, ""])


def run_job(job: Job) -> int:
    """Run a job in a fresh guest, passing its output on, and return its exit status."""
    with tempfile.TemporaryDirectory(prefix="mediad-guest-") as name:
        scratch = Path(name)
        log, status = scratch / "log", scratch / "status"
        command = [*QEMU, *_boot(job), *_storage(job, scratch), *_serial_ports(job, log, status)]
        try:
            _emulate(command, job)
        except subprocess.CalledProcessError as error:
            raise GuestError(f"QEMU exited with status {error.returncode}") from None
        except subprocess.TimeoutExpired:
            raise GuestError(
                f"not finished after {job.timeout:g} s (see --timeout). The console's last words:\n"
                + log.read_text(errors="replace")[-LOG_TAIL:]
            ) from None
        return verdict(log.read_text(errors="replace"), status.read_text())


def verdict(log: str, status: str) -> int:
    """Return the job's exit status, unless the kernel complained or the job never ended."""
    if complaint := KERNEL_COMPLAINT.search(log):
        around = log[max(0, complaint.start() - LOG_TAIL // 4) : complaint.start() + LOG_TAIL]
        raise GuestError(f"the kernel complained:\n{around}")
    if not status.strip().isdigit():
        raise GuestError(f"stopped before its job ended:\n{log[-LOG_TAIL:]}")
    return int(status)


def _emulate(command: list[str], job: Job) -> None:
    """Run QEMU to its end."""
    if job.interactive:
        subprocess.run(command, check=True)
        return
    # QEMU leaves its output non-blocking, which would break whatever writes there after us.
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as relay:
        subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=relay.stdin, timeout=job.timeout, check=True
        )


def _boot(job: Job) -> list[str]:
    init = SYSTEMD_OPTIONS if job.systemd else ["next_init=/usr/local/bin/run-job"]
    return [
        *("-kernel", str(layers.kernel() / "vmlinux")),
        *("-initrd", str(layers.initramfs())),
        *("-append", " ".join(KERNEL_OPTIONS + init)),
    ]


def _storage(job: Job, scratch: Path) -> list[str]:
    """Attach the disks in the order that boot/init mounts them. Writes to them are thrown away."""
    project = scratch / "project"
    disks = [layers.root_disk(), layers.modules_disk(job.driver), layers.python() / "disk", project]
    layers.pack_project(job.script(), project)
    options = []
    for disk in disks:
        options += ["-drive", f"file={_quoted(disk)},format=raw,if=virtio,snapshot=on"]
    if job.out:
        job.out.mkdir(parents=True, exist_ok=True)
        options += ["-virtfs", f"local,path={_quoted(job.out)},mount_tag=out,security_model=none"]
    return options


def _serial_ports(job: Job, log: Path, status: Path) -> list[str]:
    """Connect the ports that boot/run-job describes. In a shell, Ctrl-C belongs to the guest."""
    return [
        *("-chardev", f"stdio,id=job,signal={'off' if job.interactive else 'on'}"),
        *("-serial", f"file:{log}"),
        *("-serial", "chardev:job"),
        *("-serial", f"file:{status}"),
    ]


def _quoted(path: Path) -> str:
    return str(path).replace(",", ",,")
