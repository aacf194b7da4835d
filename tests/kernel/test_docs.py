"""docs/kernel.md maps every ioctl to methods that exist."""

import re
from pathlib import Path

from mediad.rpc.methods import METHODS
from mediad.uapi.media import MEDIA_IOC, MEDIA_REQUEST_IOC
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC

PAGE = Path(__file__).parents[2] / "docs" / "kernel.md"


def test_each_ioctl_has_a_row_with_its_methods():
    documented = {}
    for row in re.findall(r"^\| `(?:MEDIA|VIDIOC)_.*", PAGE.read_text(), re.MULTILINE):
        methods = set(re.findall(r"`([a-z]+\.[a-z]+)`", row))
        documented |= dict.fromkeys(re.findall(r"`([A-Z_]+)`", row), methods)

    # tests/uapi holds these families against the headers.
    families = (MEDIA_IOC, MEDIA_REQUEST_IOC, VIDIOC_SUBDEV, VIDIOC)
    assert documented.keys() == {str(ioctl) for family in families for ioctl in family}
    assert all(documented.values())
    assert set().union(*documented.values()) - set(METHODS) == set()
