"""Boot a guest under QEMU, run one job in it, and judge how that ended."""

import re
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from tests.guest import layers
from tests.guest.cache import GuestError

# One CPU: with two, QEMU 7.2 crashes the kernel while it patches its own code.
QEMU_OPTIONS = shlex.split("-accel tcg -smp 1 -nodefaults -nic none -display none -no-reboot")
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
class Machine:
    """An emulated computer, and the layers that it starts from."""

    qemu: list[str]
    serial_port: str
    """QEMU's name for the kind of port that becomes ttyS0, ttyS1 and so on."""
    kernel: Path
    initramfs: Path
    root: Path
    modules: Path
    python: Path
    kernel_options: tuple[str, ...] = ()
    more_disks: tuple[Path, ...] = ()
    """From /dev/vde on. They are for the job to mount."""


def pc(driver: Path) -> Machine:
    """Return the x86-64 guest, with the test driver compiled from the given folder."""
    return Machine(
        qemu=shlex.split("qemu-system-x86_64 -cpu Nehalem,+rdrand -m 1536"),
        serial_port="isa-serial",
        kernel=layers.kernel() / "vmlinux",
        initramfs=layers.initramfs(layers.debian(), layers.kernel()),
        root=layers.root_disk(layers.debian()),
        modules=layers.modules_disk(driver),
        python=layers.python("x86_64"),
        more_disks=(layers.tools_disk(),),
    )


@dataclass(frozen=True)
class Job:
    """A shell command, and how to run it."""

    command: str
    timeout: float | None
    systemd: bool = False
    interactive: bool = False
    out: Path | None = None
    known_warnings: tuple[str, ...] = ()
    """Functions of the kernel whose WARNING does not fail the job."""
    output: IO[bytes] | None = None
    """Takes what the job prints, in place of our own standard output."""

    def script(self) -> str:
        """Return what the guest runs, with the job's terminal as its standard streams."""
        lines = []
        if not self.interactive:
            lines += ["exec </dev/null", "export PAGER=cat"]
        if self.output or not sys.stdout.isatty():
            lines += ["stty -opost <&1", "export TERM=dumb NO_COLOR=1"]
        if self.out:
            lines.append("mkdir /out && mount -t 9p -o trans=virtio,msize=512000 out /out || exit")
        return "\n".join([*lines, self.command, ""])


def run_job(job: Job, machine: Machine) -> int:
    """Run a job in a fresh guest, passing its output on, and return its exit status."""
    with tempfile.TemporaryDirectory(prefix="mediad-guest-") as name:
        scratch = Path(name)
        log, status = scratch / "log", scratch / "status"
        command = [*machine.qemu, *QEMU_OPTIONS, *_boot(job, machine)]
        command += [*_storage(job, machine, scratch), *_serial_ports(job, machine, log, status)]
        try:
            _emulate(command, job)
        except subprocess.CalledProcessError as error:
            raise GuestError(f"QEMU exited with status {error.returncode}") from None
        except subprocess.TimeoutExpired:
            raise GuestError(
                f"not finished after {job.timeout:g} s (see --timeout). The console's last words:\n"
                + log.read_text(errors="replace")[-LOG_TAIL:]
            ) from None
        return verdict(log.read_text(errors="replace"), status.read_text(), job.known_warnings)


def verdict(log: str, status: str, known_warnings: tuple[str, ...] = ()) -> int:
    """Return the job's exit status, unless the kernel complained or the job never ended."""
    for function in known_warnings:
        log = re.sub(rf"WARNING:(?=.* {function}\+0x)", "Known:", log)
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
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=job.output) as relay:
        subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=relay.stdin, timeout=job.timeout, check=True
        )


def _boot(job: Job, machine: Machine) -> list[str]:
    init = SYSTEMD_OPTIONS if job.systemd else ["next_init=/usr/local/bin/run-job"]
    return [
        *("-kernel", str(machine.kernel)),
        *("-initrd", str(machine.initramfs)),
        *("-append", " ".join([*KERNEL_OPTIONS, *machine.kernel_options, *init])),
    ]


def _storage(job: Job, machine: Machine, scratch: Path) -> list[str]:
    """Attach the disks in the order that boot/init mounts them. Writes to them are thrown away."""
    project = scratch / "project"
    disks = [machine.root, machine.modules, machine.python / "disk", project, *machine.more_disks]
    layers.pack_project(job.script(), machine.python / "files", project)
    options = []
    for disk in disks:
        options += ["-drive", f"file={_quoted(disk)},format=raw,if=virtio,snapshot=on"]
    if job.out:
        job.out.mkdir(parents=True, exist_ok=True)
        options += ["-virtfs", f"local,path={_quoted(job.out)},mount_tag=out,security_model=none"]
    return options


def _serial_ports(job: Job, machine: Machine, log: Path, status: Path) -> list[str]:
    """Connect the ports that boot/run-job describes. In a shell, Ctrl-C belongs to the guest."""
    ends = {
        "log": f"file,path={_quoted(log)}",
        "job": f"stdio,signal={'off' if job.interactive else 'on'}",
        "status": f"file,path={_quoted(status)}",
    }
    options = []
    for name, end in ends.items():
        options += ["-chardev", f"{end},id={name}"]
        options += ["-device", f"{machine.serial_port},chardev={name}"]
    return options


def _quoted(path: Path) -> str:
    return str(path).replace(",", ",,")
