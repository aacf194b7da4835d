"""Documents, the lines of their values, and EDID files."""

import pytest

from mediad.text.documents import parse_document
from mediad.text.edid import read_edid
from mediad.text.lines import line_of, location_of
from tests.support.profiles import EDID

TOML = '''\
note = """
[[a]] # Not a table, \\""" and not the end.
"""
when = 1979-05-27 07:32:00.5
[[a]]
'x' = [ # ]
  1.5,
  { y = "}" },
]
[[a]]
[[a.b]]
[[a.b]]
"c\\u0041".d = 1
[a.e]
f = true
'''


@pytest.mark.parametrize(
    ("path", "line"),
    {
        "when": 4,
        "a": 5,
        "a[0].x[0]": 7,
        "a[0].x[1].y": 8,
        "a[1].missing": 10,
        "a[1].b[1].cA.d": 13,
        "a[1].e.f": 15,
        "missing": 1,
    }.items(),
)
def test_a_value_is_found_on_its_line(path, line):
    assert len(parse_document(TOML.encode(), "x.toml")["a"]) == 2
    assert line_of(TOML, location_of(path)) == line


def test_without_a_suffix_the_content_decides():
    assert parse_document(b' {"a": 1}', "-") == parse_document(b"a = 1", "-") == {"a": 1}


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        (b"[1]", "x.json", "line 1: the file must hold one object"),
        (b"", "x.json", "the file is empty"),
        (b"```toml\na = 1\n```", "x.toml", "line 1, column 1: this is a Markdown fence"),
        ("a = 1\nb = \u20222".encode(), "x.toml", "line 2, column 5: .* bullet"),
        (b'a = 1\nb = "x', "x.toml", "line 2"),
        (b'{"a": [\n1,]}', "x.json", "line 2"),
    ],
)
def test_a_fault_has_its_line(content, name, words):
    with pytest.raises(ValueError, match=words):
        parse_document(content, name)


@pytest.mark.parametrize(
    "content",
    [
        bytes.fromhex(EDID),
        f"# Mine.\r\n{EDID.upper()}\r\n".encode("utf-16"),
        f"edid-decode (hex):\n\n{EDID}\n\n----------------\n\nBlock 0, Base EDID: 1.3".encode(),
        b"unsigned char edid[] = {\n%b\n};"
        % b"".join(b"0x%02x, " % x for x in bytes.fromhex(EDID)),
    ],
    ids=["binary", "hex", "edid-decode", "C"],
)
def test_an_edid_is_read_in_every_usual_form(content):
    assert read_edid(content).hex() == EDID


def test_a_stray_word_in_an_edid_has_its_line():
    with pytest.raises(ValueError, match='line 2: "f" is not pairs'):
        read_edid(b"00 ff\nff f")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("a\xa0=\xa0\u201cb\u201d # it\u2019s\nc = '\u201cd\u201d\xa0'", "x.toml"),
        ('{\u201ca\u201d:\u200b\u201cb\u201d,\xa0"c": "\u201cd\u201d\xa0"}', "x.json"),
    ],
)
def test_typesetting_is_undone_except_within_a_string(text, name):
    assert parse_document(text.encode(), name) == {"a": "b", "c": "\u201cd\u201d\xa0"}
