"""EDIDs: those that we make, and the texts that other programs make of them."""

import re
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mediad.text.edid import check_edid, read_edid, with_checksums
from mediad.text.edid_modes import VICS, modes
from mediad.text.ready_edids import NAMES, ready_made

EDID = ready_made("1080p30")


def printed(command, content):
    return subprocess.run(command, shell=True, input=content, capture_output=True).stdout.decode()


def decoded_modes(text):
    found = re.findall(r"(\d+x\d+)(i?) +([\d.]+) +Hz +\d+:", text)
    return [f"{size}{scan or 'p'}{round(float(rate), 2):g}" for size, scan, rate in found]


@pytest.mark.parametrize("name", NAMES)
def test_edid_decode_passes_each_ready_made_one(name):
    edid = ready_made(name.upper())
    report = printed("edid-decode --check -", edid)
    assert "EDID conformity: PASS" in report
    assert ("Linear PCM" in report) == ("Basic audio" in report) == name.endswith("-audio")
    assert set(modes(edid)) == set(decoded_modes(report))
    assert re.search(r"\d+p\d+", NAMES[name])[0] in modes(edid)[0]


@pytest.mark.parametrize(
    ("name", "pixels"),
    [("720p60", 1280 * 720 * 60), ("1080p30", 1920 * 1080 * 30), ("1080p50", 1920 * 1080 * 50)],
)
def test_no_mode_needs_more_than_the_named_one(name, pixels):
    figures = [map(float, re.split("[xp]", mode)) for mode in modes(ready_made(name))]
    assert max(width * height * rate for width, height, rate in figures) == pixels


def test_numbered_modes_are_named_as_edid_decode_names_them():
    listing = printed("edid-decode --list-vics", b"").splitlines()
    theirs = {int(line[3:].partition(":")[0]): decoded_modes(line)[0] for line in listing}
    assert {vic: theirs[vic] for vic in VICS} == VICS


def test_a_monitors_modes():
    interlaced = bytes.fromhex("011d8018711c1620582c2500c48e2100009e")
    edid = EDID[:35] + b"\0\x08\0\x81\x80" + EDID[40:54] + interlaced + EDID[72:128]
    assert modes(edid) == ["1920x1080i60", "1280x1024p60", "1024x768p60"]


@pytest.mark.parametrize(
    "command",
    [
        *("xxd", "xxd -a -u", "xxd -g1", "xxd -c 30", "xxd -e", "xxd -p", "xxd -i"),
        *("hexdump", "hexdump -C", "hexdump -Cv", "hexdump -x"),
        *("od -x", "od -tx1", "od -Ax -tx1z", "edid-decode"),
    ],
)
def test_what_a_tool_prints_reads_back(command):
    text = printed(command, EDID)
    pasted = f"pi@pi:~ $ {command} edid.bin\n{text}pi@pi:~ $ "
    mailed = "".join(f"> \x1b[32m{line}\x1b[0m\n" for line in text.splitlines())
    for form in (
        text,
        pasted,
        mailed,
        f"```\n{text}```",
        re.sub(" +", "\xa0", pasted).replace("\n", "\r\n"),
    ):
        assert read_edid(form.encode()) == EDID


def test_strings_from_a_program_read_back():
    rows = [EDID[at : at + 16] for at in range(0, 256, 16)]
    joined = "".join(f'    "{row.hex()}"  // row\n' for row in rows)
    escaped = "".join('"' + "".join(f"\\x{x:02x}" for x in row) + '"\n' for row in rows)
    for text in (
        f"static char edid[] =\n{joined};",
        f"EDID = (\n{escaped})",
        f'const Edid = "{EDID.hex()}"',
        "echo '" + "\n".join(row.hex() for row in rows) + "' > edid.txt",
    ):
        assert read_edid(text.encode()) == EDID


def i2cdump(content):
    head = "No size specified (using byte-data access)\n  "
    head += "".join(f"{x:3x} "[:3] for x in range(16)) + "    0123456789abcdef\n"
    rows = (content[at : at + 16] for at in range(0, 256, 16))
    for number, row in enumerate(rows):
        shown = "".join("." if x in (0, 255) else chr(x) if 31 < x < 127 else "?" for x in row)
        head += f"{number:x}0: {row.hex(' ')}    {shown}\n"
    return head


def test_an_eeprom_is_read_up_to_the_end_of_its_edid():
    assert read_edid(i2cdump(EDID).encode()) == EDID
    short = with_checksums(EDID[:126] + b"\0\0")
    for rest in (b"\xff" * 128, bytes(128), short):
        assert read_edid(i2cdump(short + rest).encode()) == read_edid(short + rest) == short
    with pytest.raises(ValueError, match="announces 1 blocks, but has 2"):
        check_edid(read_edid(short + EDID[128:]))


def test_what_v4l2_ctl_and_xrandr_print():
    rows = [EDID[at : at + 16] for at in range(0, 256, 16)]
    v4l2_ctl = "\n".join("\n" * (n % 8 == 0) + row.hex(" ") for n, row in enumerate(rows))
    xrandr = "HDMI-1 connected\n\tEDID: \n" + "".join(f"\t\t{row.hex()}\n" for row in rows)
    assert read_edid(v4l2_ctl.encode()) == read_edid(f"{xrandr}\tvrr: 0\n".encode()) == EDID


def test_a_lost_row_is_noticed():
    for command, why in (("hexdump -C", "line 4: its offset is not 0x30"), ("edid-decode", "line")):
        lines = printed(command, EDID).splitlines(keepends=True)
        with pytest.raises(ValueError, match=why):
            read_edid("".join(lines[:3] + lines[4:]).encode())


@given(st.binary(max_size=400))
def test_the_modes_of_any_bytes_can_be_listed(tail):
    assert all(modes(EDID[:30] + tail)) and all(modes(EDID[:130] + tail))
