"""Write each board's `media-ctl -p` to /out. This runs in the guest: see tests/boards/README.md."""

from pathlib import Path

from tests.bench.rig import find_rigs
from tests.guest import kernel

if __name__ == "__main__":
    kernel.set_streams(True)  # Only then does media-ctl show routes.
    for name, rig in find_rigs().items():
        if isinstance(rig, AssertionError):
            raise rig
        Path(f"/out/{name}.txt").write_text(rig.media_ctl("-p"))
