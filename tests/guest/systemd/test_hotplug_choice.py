"""In the namespaces that containers use, the automatic choice is a source that really speaks."""

import subprocess
import sys
from contextlib import ExitStack

from tests.guest import kernel

LISTENER = """
import asyncio, glob
from mediad.devices.hotplug import Hotplug

async def main():
    hinted = asyncio.Event()
    print(Hotplug("auto", hinted.set).mode, flush=True)
    async with asyncio.timeout(90):
        while await hinted.wait() and not glob.glob("/sys/bus/media/devices/*"):
            hinted.clear()

asyncio.run(main())
"""
WITHOUT_UDEV = ["sh", "-c", 'mount -t tmpfs none /run/udev && exec "$@"', "sh"]
PLACES = [
    ("udev", []),
    ("udev", ["unshare", "--net"]),  # udev's own events do not reach it, but the kernel's do.
    ("kernel", ["unshare", "--net", "--mount", *WITHOUT_UDEV]),
    ("poll", ["unshare", "--net", "--map-root-user"]),
]


def test_each_place_hears_of_a_new_device():
    with ExitStack() as stack:
        listeners = []
        for mode, place in PLACES:
            command = [*place, sys.executable, "-c", LISTENER]
            listeners.append(stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE)))
            assert listeners[-1].stdout.readline().decode() == f"{mode}\n"
        with kernel.loaded("vimc"):
            assert [listener.wait() for listener in listeners] == [0] * len(PLACES)
