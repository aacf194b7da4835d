"""Reading dumps as people paste them."""

import html
import quopri
import re
import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mediad.mediactl.dump import MAX_DUMP_BYTES, DumpError, read_dump
from tests.support.ctl import dump_of


def reprinted(text):
    content = text if isinstance(text, bytes) else text.encode()
    return "".join(dump_of(state) for state in read_dump(content).devices)


def refusal(text):
    with pytest.raises(DumpError) as caught:
        read_dump(text.encode())
    return str(caught.value)


def quoted(text, mark="> "):
    return "".join(mark + line for line in text.splitlines(keepends=True))


def wrapped(text, width):
    options = {"break_long_words": False, "break_on_hyphens": False}
    return "\n".join(textwrap.fill(line, width, **options) for line in text.splitlines())


def printable(text):
    return quopri.encodestring(text.encode()).decode()


PROSE = "Hi,\n\nmy camera -> fails [see below], with type errors...\n\n"
PASTES = {
    "indented": lambda x: quoted(x, "    "),
    "unindented": lambda x: re.sub(r"(?m)^[ \t]+", "", x),
    "quoted": lambda x: f"On Monday you wrote:\n{quoted(x)}\nThanks!\n",
    "quoted thrice": lambda x: quoted(x, "> >> "),
    "commented": lambda x: quoted(x, "# "),
    "in a patch": lambda x: quoted(x, "+   "),
    "logged": lambda x: quoted(x, "[2024-01-02 10:11:12] "),
    "from the journal": lambda x: quoted(x, "Jan  2 10:11:12 pi setup.sh[412]: "),
    "from a CI log": lambda x: quoted(x, "2024-01-02T10:11:12.1234567Z "),
    "numbered": lambda x: "".join(f"{n:6}\t{y}\n" for n, y in enumerate(x.split("\n"), 1)),
    "wrapped": lambda x: wrapped(x, 72),
    "wrapped narrowly": lambda x: wrapped(x, 30),
    "wrapped and quoted": lambda x: quoted(wrapped(quoted(x), 50)),
    "wrapped by a terminal": lambda x: re.sub(r"(.{80})(?=.)", "\\1\n", x.expandtabs()),
    "on one line": lambda x: " ".join(x.split()),
    "double-spaced": lambda x: x.replace("\n", "\n\n"),
    "quoted-printable": printable,
    "quoted-printable, padded": lambda x: printable(x).replace("\n", " \t\n"),
    "quoted, then quoted-printable": lambda x: printable(quoted(x.replace("\t", "\xa0 " * 4))),
    "quoted-printable, then quoted": lambda x: quoted(printable(x)),
    "non-breaking spaces": lambda x: x.replace(" ", "\xa0"),
    "Latin-1": lambda x: x.replace("\t", "\xa0").encode("latin-1"),
    "typographic quotes": lambda x: re.sub(r'"(.*)"', "\u201c\\1\u201d", x),
    "typeset by a forum": lambda x: re.sub(
        r"(?<=[1-9]0)x", "\u00d7", x.replace("->", "\u2192").replace("<-", "\u2190")
    ),
    "with check boxes for []": lambda x: x.replace("[]", ""),
    "escaped for Markdown": lambda x: re.sub(r"[][_<>]", r"\\\g<0>", x),
    "HTML": lambda x: f"<pre>{html.escape(x)}</pre>",
    "Markdown": lambda x: f"{PROSE}```console\n$ media-ctl -p\n{x}```\n{PROSE}",
    "a list in Markdown": lambda x: x.replace("- entity", "* entity"),
    "coloured": lambda x: x.replace("ENABLED", "\x1b[01;31m\x1b[KENABLED\x1b[m\x1b[K"),
    "annotated": lambda x: x.replace("]\n", "]   <--- is this right?\n"),
    "answered": lambda x: quoted(x).replace("> - entity 8", "\nThis one is odd.\n\n> - entity 8"),
    "with kernel messages": lambda x: x.replace("SOURCE\n", "SOURCE\n[  12.345678] i2c: nak\n"),
    "verbose": lambda x: f"Opening media device /dev/media0\nFound 12 entities\n{x}",
    "with more output": lambda x: f"{x}pi:~$ media-ctl --get-v4l2 1:0\n\t[fmt:Y8_1X8/1x1]\npi:~$ ",
    "after -v on another device": lambda x: f"Found 40 entities\n$ media-ctl -d 1 -p\n{x}",
    "in a mail that is cut": lambda x: f"{x}Regards\n[snip]\n",
    "CRLF": lambda x: x.replace("\n", "\r\n"),
    "byte-order mark": lambda x: x.encode("utf-8-sig"),
    "UTF-16": lambda x: x.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda x: x.encode("utf-16-be"),
}


@pytest.mark.parametrize("paste", PASTES)
def test_a_pasted_dump_reads_like_a_clean_one(board_dump, paste):
    assert reprinted(PASTES[paste](board_dump)) == board_dump


def test_several_devices(board_dump, vimc_dump):
    twin = vimc_dump.replace("/video", "/video1")
    text = f"$ media-ctl -d 0 -p\n{vimc_dump}$ media-ctl -d 1 -p\n{board_dump}{twin}"
    assert reprinted(text) == vimc_dump + board_dump + twin


def test_a_device_with_no_entities_is_not_called_truncated(vimc_dump):
    empty = vimc_dump[: vimc_dump.index("- entity")]
    assert refusal(empty).startswith("line 3: it lists no entities; either its driver")
    dump = read_dump((empty + vimc_dump).encode())
    assert [len(state.entities) for state in dump.devices] == [11]
    assert dump.warnings[0].startswith("line 3: this device is ignored: it lists no entities")


def test_links_without_brackets_are_not_taken_as_disabled_in_silence(vimc_dump):
    (warning,) = read_dump(vimc_dump.replace("[ENABLED]", "").encode()).warnings
    assert "taken as disabled" in warning


def test_a_reply_that_quotes_part_of_the_dump_again(vimc_dump):
    excerpt = vimc_dump.split("\n\n")[3]
    dump = read_dump(f"{vimc_dump}\nYou wrote:\n{quoted(excerpt)}\nThat is wrong.".encode())
    assert [len(state.entities) for state in dump.devices] == [11]
    assert "quoted again" in dump.warnings[0]


def test_a_missing_header_is_only_a_warning(vimc_dump):
    dump = read_dump(vimc_dump[vimc_dump.index("- entity") :].encode())
    assert (dump.devices[0].device.driver, len(dump.devices[0].entities)) == ("unknown", 11)
    assert dump.warnings[0].startswith("line 1: the header is missing")


def test_entities_of_one_name_keep_their_own_links(vimc_dump):
    twins = re.sub(r"(Sensor|Debayer|Raw Capture) [AB01]", "\\1", vimc_dump)
    links = [
        [(x.source.entity_id, x.sink.entity_id, x.enabled) for x in state.topology.links]
        for state in read_dump((vimc_dump + twins).encode()).devices
    ]
    assert links[0] == links[1]


OLDEST = """\
Device topology
- entity 1: cam, 2/3: "a" (1 pad, 1 link)
            type V4L2 subdev subtype Unknown
            device node name /dev/v4l-subdev0
	pad0: Output [SGRBG10 16x12 (4294967294,2)/8x6]
		-> 'out':pad0 [IMMUTABLE,ACTIVE]

- entity 2: out (1 pad, 1 link)
            type Node subtype V4L
	pad0: Input
		<- 'cam, 2/3: "a"':pad0 [IMMUTABLE,ACTIVE]
"""


def test_the_oldest_style():
    (state,) = read_dump(OLDEST.encode()).devices
    (link,), (stream,) = state.topology.links, state.entities[0].streams
    assert (link.source.entity, link.enabled, link.immutable) == ('cam, 2/3: "a"', True, True)
    assert (str(stream.format), stream.format.field) == ("SGRBG10_1X10/16x12", "any")
    assert [(x.target, str(x.rect)) for x in stream.selections] == [("crop", "(-2,2)/8x6")]
    assert [entity.pads[0].flags for entity in state.topology.entities] == [["source"], ["sink"]]


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ("SINK,MUST_CONNECT", "Sink, Must Connect", "SINK,MUST_CONNECT"),
        ("SINK,MUST_CONNECT", "SINK,INTERNAL", "SINK,0x8"),
        ("colorspace:raw", "colorspace:adobergb", "colorspace:oprgb"),
        ("colorspace:raw", "colorspace:unknown", "colorspace:unknown"),
        ("SRGGB10_1X10/1920x1080", "unknown/0x0", "unknown/0x0"),
        ("SRGGB10_1X10", "SENSOR_DATA", "SENSOR_DATA"),
        ("CE-video,has-cea861-vic", "CE-video,0x400", "CE-video,0x400"),
        ("720p60 (1650x750)", "720i30 (1650x750)", "720i30 (1650x750)"),
        ("Sensor flags 0", "Sensor flags 20004", "Sensor flags 20004"),
    ],
)
def test_spellings_of_other_versions(board_dump, old, new, shown):
    assert old in board_dump
    assert reprinted(board_dump.replace(old, new)) == board_dump.replace(old, shown)


def test_a_pad_without_flags(vimc_dump):
    text = vimc_dump.replace("pad0: SOURCE", "pad0: ", 1)
    assert reprinted(text) == text != vimc_dump


def test_a_dump_that_is_cut_anywhere_is_refused(vimc_dump):
    for length in range(0, vimc_dump.rindex("]"), 7):  # Only lenses follow, with no links.
        refusal(vimc_dump[:length])


def test_a_lost_line_that_the_dump_accounts_for_is_noticed(board_dump):
    lines = board_dump.splitlines(keepends=True)
    accounted = [i for i, x in enumerate(lines) if re.match(r"\s*(- ent|type|pad|->|<-|\d/)", x)]
    for index in accounted:
        assert "line " in refusal("".join(lines[:index] + lines[index + 1 :]))


@pytest.mark.parametrize(
    ("pattern", "new", "why"),
    [
        (r"- entity 17:.*?\n\n", "", 'the entity "bridge" is missing'),
        (r"- entity 3:.*?\n\n", "[...]\n", "line 22: something was left out here"),
        (r"\t\t0/0 -> 3/0 .*?\n", "", '"mux" has 2 routes; the dump lists 1'),
        (r'"mux":0 \[ENABLED,', '"mux":0 [', "other flags at its other end"),
        (r"1920x1080\]", "1920x1080", 'line 17: "[stream:0 fmt:SRGGB10_1X10/'),
        ("1920x1080@", "1920x9999999999@", "line 17: 9999999999 does not fit in 32 bits"),
        ("field:none", "field:nine", 'line 17: "nine" is no field order'),
        ("0/0 -> 3/0", "0/64 -> 3/0", "stream ids end at 63"),
        ("0/0 -> 3/0", "0/0 -> 5/0", 'names a pad that "mux" does not have'),
        ("^", "Found 13 entities\n", "the device has 13 entities; the dump lists 12"),
        (".+", "Hello", "there is no dump here"),
    ],
)
def test_a_damaged_dump_is_explained(board_dump, pattern, new, why):
    assert why in refusal(re.sub(pattern, new, board_dump, count=1, flags=re.DOTALL))


def test_the_size_limit(vimc_dump):
    assert reprinted(vimc_dump.ljust(MAX_DUMP_BYTES)) == vimc_dump
    assert "limit of 2 MiB" in refusal(vimc_dump.ljust(MAX_DUMP_BYTES + 1))


NAMES = st.text("abZ09 :,/.()'\"_-", max_size=29).map(lambda middle: f"a{middle}0")
FORMAT_PARTS = [
    [f"\t\t[stream:0 fmt:{code}" for code in ("FIXED/8x1", "Y8_1X8/640x480", "unknown/0x0")],
    ["", "@1/30", "@0/1"],
    ["", " field:none", " field:seq-tb"],
    ["", " colorspace:470m", " colorspace:raw xfer:709 ycbcr:bt2020c quantization:lim-range"],
    ["", "\n\t\t crop.bounds:(0,0)/8x8", "\n\t\t crop:(-2,0)/64x48"],
    ["]\n", "\n\t\t compose:(0,0)/8x8]\n"],
]
FORMATS = st.just("") | st.tuples(*map(st.sampled_from, FORMAT_PARTS)).map("".join)


@st.composite
def dumps(draw):
    """Write the entities of any graph as media-ctl would, with none of our code."""
    names = draw(st.lists(NAMES, min_size=1, max_size=6, unique_by=lambda x: x.replace(" ", "")))
    ends = st.tuples(st.integers(0, len(names) - 1), st.integers(0, 1))
    flags = st.sampled_from(["", "ENABLED", "ENABLED,IMMUTABLE", "DYNAMIC"])
    links = draw(st.lists(st.tuples(ends, ends, flags), max_size=10, unique_by=lambda x: x[:2]))
    links = sorted((x for x in links if x[0][0] != x[1][0]), key=lambda x: x[0][0])
    text = "Device topology\n"
    for index, name in enumerate(names):
        count = sum(index in (a[0], b[0]) for a, b, _ in links)
        text += (
            f"- entity {index + 1}: {name} (4 pads, {count} link{'s' * (count > 1)}, 0 routes)\n"
        )
        text += f"{'':12}type V4L2 subdev subtype Unknown flags 0\n"
        for pad in range(4):
            text += f"\tpad{pad}: {'SINK' if pad < 2 else 'SOURCE'}\n{draw(FORMATS)}"
            for (source, out), (sink, into), shown in links:
                if (source, out + 2) == (index, pad):
                    text += f'\t\t-> "{names[sink]}":{into} [{shown}]\n'
                if (sink, into) == (index, pad):
                    text += f'\t\t<- "{names[source]}":{out + 2} [{shown}]\n'
        text += "\n"
    return text


@given(dumps())
def test_any_graph_round_trips(text):
    assert reprinted(text).endswith(text)


@settings(max_examples=300)
@given(st.data())
def test_any_text_gives_devices_or_a_located_error(board_dump, data):
    content = board_dump.encode()
    pieces = st.sampled_from(content.split()) | st.binary(max_size=6) | st.text().map(str.encode)
    for _ in range(data.draw(st.integers(1, 4))):
        start = data.draw(st.integers(0, len(content)))
        end = start + data.draw(st.sampled_from([0, 1, 5, 100, 5000]))
        content = content[:start] + data.draw(pieces) + content[end:]
    try:
        assert read_dump(content).devices
    except DumpError as error:
        assert error.faults or "no dump" in str(error)
        assert all(1 <= line <= len(re.split(b"[\r\n]", content)) for line, _ in error.faults)


def test_an_excerpt_of_another_device_is_left_out(vimc_dump, board_dump):
    dump = read_dump((vimc_dump + board_dump[: board_dump.index("- entity 3")]).encode())
    assert [len(state.entities) for state in dump.devices] == [11]
    assert "is incomplete, and is left out" in dump.warnings[0]


def test_of_a_device_that_is_dumped_before_and_after_a_command_the_last_counts(vimc_dump):
    after = vimc_dump.replace("640x480", "800x600")
    both = f"{vimc_dump}$ media-ctl -V etc\n{after}"
    assert reprinted(both) == reprinted(after) != reprinted(vimc_dump)
    assert "dumped again" in read_dump(both.encode()).warnings[0]
