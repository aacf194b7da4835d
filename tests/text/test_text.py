import pytest
from hypothesis import given
from hypothesis import strategies as st

from mediad.text.encoding import decode_file
from mediad.text.quoting import printable, quoted

TEXT = 'name = "caméra"\nsize = 1\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_a_file_reads_the_same_however_it_was_saved(encoding, line_end):
    assert decode_file(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_a_code_page_is_not_guessed():
    with pytest.raises(ValueError, match="line 2 is not valid UTF-8"):
        decode_file("a\ncaméra".encode("cp1252"))


@given(st.text())
def test_any_text_becomes_harmless(text):
    assert printable(text).isprintable()
    assert quoted(text).isprintable()


def test_ordinary_text_stays_as_it_is():
    assert printable("caméra 4-0010") == "caméra 4-0010"
    assert printable("a\x1b[2J\n") == r"a\x1b[2J\n"
