"""Ready-made EDIDs and wrong checksums, from the command line, a config and a profile."""

from mediad.cli import status
from mediad.profiles.files import read_profile
from mediad.text.ready_edids import NAMES, ready_made
from tests.support.cli import mediad

SOUND = ready_made("720p60")
BROKEN = SOUND[:127] + b"\0" + SOUND[128:]


def test_a_ready_made_one_is_loaded_by_name(daemon, board):
    assert mediad(daemon, "edid", "hdmi*", "HDMI").lines == ["Loaded 2 blocks."]
    assert mediad(daemon, "edid", "hdmi*", "--modes").lines[0] == "1920x1080p60"
    assert board.call("edid.set", entity="hdmi*", edid="720p60")["edid"] == SOUND.hex()
    assert [x["name"] for x in mediad(daemon, "call", "edid.list").json["edids"]] == list(NAMES)
    assert len(mediad(None, "edid", "--list").lines) == 1 + len(NAMES)
    assert 'did you mean "1080p30"' in mediad(daemon, "edid", "hdmi*", "1080p3").errors
    assert (
        "720p60" in board.fails("invalid_params", "edid.set", entity="hdmi*", edid="720p").message
    )


def test_a_file_wins_over_a_name(daemon, board, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hdmi").write_bytes(SOUND)
    assert mediad(daemon, "edid", "hdmi*", "hdmi", "--json").json["edid"] == SOUND.hex()


def test_checksums_are_mended_only_on_request(daemon, board):
    refused = mediad(daemon, "edid", "hdmi*", "-", stdin=BROKEN)
    assert refused.status == status.BAD_INPUT and "--fix-checksums" in refused.errors
    mended = mediad(daemon, "edid", "hdmi*", "-", "--fix-checksums", stdin=BROKEN)
    assert mended.errors == f"mediad: mended the checksum of block 0: 0x00 is now {SOUND[127]:#x}\n"
    assert board.call("edid.get", entity="hdmi*")["edid"] == SOUND.hex()
    setting = {"entity": "hdmi*", "edid": BROKEN.hex(), "fix_checksums": True}
    assert not board.call("pipeline.apply", config={"edid": [setting]})["changed"]


def test_text_with_no_bytes_does_not_clear_it(board):
    board.fails("invalid_params", "edid.set", entity="hdmi*", edid="# To be filled in")


def test_a_profile_mends_a_file_or_names_a_ready_made_one(tmp_path):
    (tmp_path / "broken").write_bytes(BROKEN)

    def read(fields):
        text = f'version = 1\ndevice = "x"\nedid_files = [{{ entity = "a", {fields} }}]'
        (tmp_path / "p.toml").write_text(text)
        return read_profile(tmp_path / "p.toml", "config")

    assert "fix_checksums = true" in read('file = "broken"').complaint
    for fields in ('file = "broken", fix_checksums = true', 'file = "720p60"'):
        assert [setting.edid for setting in read(fields).edids] == [SOUND.hex()]
