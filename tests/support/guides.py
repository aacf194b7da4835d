"""Reading the boards' guides, for the tests that follow them."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

GUIDES = Path(__file__).parents[2] / "docs/guides"


class Guide(NamedTuple):
    """A page, or the section of it that is for one kernel."""

    name: str
    section: str | None = None

    @property
    def text(self) -> str:
        page = (GUIDES / f"{self.name}.md").read_text()
        if self.section is None:
            return page
        return next(x for x in page.split("\n## ") if x.startswith(f"{self.section}\n"))

    def commands(self) -> list[list[str]]:
        lines = re.findall(r"^mediad (.*)", self.text, re.MULTILINE)
        assert lines, f"{self} has no command"
        return [shlex.split(line) for line in lines]

    def profiles(self) -> list[Path]:
        paths = re.findall(r"\]\((\S+\.toml)\)", self.text)
        assert paths, f"{self} has no profile"
        return [GUIDES / path for path in paths]


ON_THE_BENCH = {
    "pios-pi4-mc-imx219": (Guide("pi4"), ["unicam-image"]),
    "pi-imx219": (Guide("pi4"), ["unicam-image"]),
    "pios-pi5-imx219": (Guide("pi5"), ["*csi2_ch0"]),
    "pi5-imx219": (Guide("pi5"), ["*csi2-ch0"]),
    "pios-pi4-mc-tc358743": (Guide("pi-hdmi"), ["unicam-image"]),
    "pios-pi4-legacy-tc358743": (Guide("pi-hdmi"), ["unicam-image"]),
    "pi-hdmi": (Guide("pi-hdmi"), ["unicam-image"]),
    "rk3399": (Guide("rockchip", "Mainline"), ["rkisp1_mainpath"]),
    "imx8mp-isi": (Guide("imx8m"), ["mxc_isi.0.capture"]),
    "am62-two-cameras": (Guide("ti", "Mainline"), ["*context 0", "*context 1"]),
}
"""For each board, its guide and the nodes that should stream afterwards."""
ON_TWO_DEVICES = Guide("rockchip", "Rockchip's kernels")
SIMULATED = {"jetson": Guide("jetson"), "nxp": Guide("nxp"), "ti": Guide("ti", "TI's SDK")}
