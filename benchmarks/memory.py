"""What the demo daemon keeps resident, at its smallest and at its largest."""

import json
import subprocess
import tempfile
from contextlib import closing, suppress
from urllib.request import ProxyHandler, build_opener

from benchmarks.idle import resident
from benchmarks.measuring import daemon, until_applied, write_profile
from mediad.rpc.methods import METHODS
from tests.support.wire import CallFailed, Wire

PLAN = {"source": "Sensor A", "sink": "RGB/YUV Capture", "output": {"width": 800, "height": 600}}


def figures():
    flags = ["--demo", "--json", "--http", "127.0.0.1:0"]
    with daemon(*flags, stdout=subprocess.PIPE) as (process, path), closing(Wire(path)) as wire:
        url = json.loads(process.stdout.readline())["url"]
        for method in METHODS.values():
            with suppress(CallFailed):  # An earlier example may stand in its way.
                wire.call(method.name, **method.example)
        yield resident("Demo daemon with HTTP on, after every method was called", process.pid, 55)
        build_opener(ProxyHandler({})).open(f"{url}/healthz").close()
        yield resident("The same, once HTTP has had a client", process.pid, 55)

    with tempfile.TemporaryDirectory() as folder:
        write_profile(folder, "vimc", PLAN)
        with daemon("--demo", "--profile-dir", folder, stderr=subprocess.PIPE) as (process, _):
            until_applied(process)
            yield resident("Demo daemon with no HTTP, a profile applied", process.pid, 40)
