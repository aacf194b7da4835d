"""The README and the tutorial are run as a reader would, and every link leads somewhere."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.daemon import DaemonProcess

PROJECT = Path(__file__).parent.parent
PAGES = sorted([*PROJECT.glob("*.md"), *(PROJECT / "docs").rglob("*.md")])


def transcript(page):
    """Return each command of a page's console blocks, with the output that the page shows."""
    blocks = "".join(re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL))
    return re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", blocks, re.MULTILINE)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/pictures.md", "docs/cameras.md"]
)
def test_the_commands_print_what_the_page_shows(page, tmp_path):
    commands = transcript(PROJECT / page)
    assert len(commands) >= 3
    with DaemonProcess("--http", "127.0.0.1:0", command=[PROJECT / "tools/demo"]) as daemon:
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        for command, shown in commands:
            printed = subprocess.run(
                ["sh", "-c", f"exec 2>&1; {command}"],
                cwd=tmp_path,
                env=daemon.env | {"PATH": path, "PYTHONUNBUFFERED": "1"},
                stdout=subprocess.PIPE,
                text=True,
                timeout=120,
            ).stdout
            is_as_shown = doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)
            assert is_as_shown, f"$ {command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings]
