"""How media-ctl 1.30 spells the kernel's constants, against the API's names for them."""

from collections.abc import Iterable

UNKNOWN = "unknown"
"""What media-ctl prints for any value that it has no name for."""


class Words:
    """One family of constants. `renamed` maps API names to the words that differ from them."""

    def __init__(self, what: str, same: str, **renamed: str) -> None:
        self.what = what
        self.words = {name: name.replace("_", "-") for name in same.split()}
        self.words |= {name.lstrip("_"): word for name, word in renamed.items()}
        self.names = {word.lower(): name for name, word in self.words.items()}
        if "oprgb" in self.words:
            self.names["adobergb"] = "oprgb"  # Renamed in Linux 4.20.

    def word(self, name: str | int) -> str:
        return self.words.get(str(name), UNKNOWN)

    def name(self, word: str) -> str | None:
        """Take media-ctl's word or the API's name, in any letter case."""
        return word.lower() if word.lower() in self.words else self.names.get(word.lower())

    def flags(self, names: Iterable[str | int]) -> str:
        """Join flags with commas, and give those that have no word as one number."""
        names = list(names)
        rest = sum(name for name in names if isinstance(name, int))
        known = [word for name, word in self.words.items() if name in names]
        return ",".join(known + ([hex(rest)] if rest else []))


ATTRIBUTES = {
    "field": Words(
        "field order",
        "any none top bottom interlaced seq_tb seq_bt alternate interlaced_tb interlaced_bt",
    ),
    "colorspace": Words(
        "colorspace",
        "default smpte170m smpte240m rec709 jpeg srgb oprgb bt2020 raw",
        _470_system_m="470m",
        _470_system_bg="470bg",
        dci_p3="dcip3",
    ),
    "xfer_func": Words(
        "transfer function", "default 709 srgb oprgb smpte240m none smpte2084", dci_p3="dcip3"
    ),
    "ycbcr_enc": Words(
        "Y'CbCr encoding",
        "default 601 709 xv601 xv709 bt2020 smpte240m",
        bt2020_const_lum="bt2020c",
    ),
    "quantization": Words("quantization", "default full_range lim_range"),
}
"""The fields of a format that have names, in the order in which they are printed."""

PROPERTIES = {
    "field": "field",
    "colorspace": "colorspace",
    "xfer": "xfer_func",
    "ycbcr": "ycbcr_enc",
    "quantization": "quantization",
}
"""The same fields, by what stands before their colon."""

ZEROED = dict.fromkeys(ATTRIBUTES, "default") | {"field": "any"}
"""What media-ctl asks for in the fields that a command leaves out."""

RECTANGLES = ("crop_bounds", "crop", "compose_bounds", "compose")

PAD_FLAGS = Words("pad flag", "", sink="SINK", source="SOURCE", must_connect="MUST_CONNECT")
LINK_FLAGS = {"enabled": 1, "immutable": 2, "dynamic": 4}
SIGNALS = Words("signal", "no_link no_lock out_of_range")
TIMINGS_STANDARDS = Words(
    "timings standard", "", cea861="CEA-861", dmt="DMT", cvt="CVT", gtf="GTF", sdi="SDI"
)
TIMINGS_CAPABILITIES = Words("timings capability", "interlaced progressive reduced_blanking custom")
TIMINGS_FLAGS = Words(
    "timings flag",
    "reduced_blanking can_reduce_fps reduced_fps half_line",
    is_ce_video="CE-video",
    first_field_extra_line="first-field-extra-line",
    has_picture_aspect="has-picture-aspect",
    has_cea861_vic="has-cea861-vic",
    has_hdmi_vic="has-hdmi-vic",
    can_detect_reduced_fps="can-detect-reduced-fps",
)

SUBDEV, NODE = "V4L2 subdev", "Node"
ENTITY_TYPES: dict[str | int, tuple[str, str]] = {
    "io_v4l": (NODE, "V4L"),
    0x10002: (NODE, "FB"),
    0x10003: (NODE, "ALSA"),
    0x10004: (NODE, "DVB"),
    "v4l2_subdev_unknown": (SUBDEV, "Unknown"),
    "cam_sensor": (SUBDEV, "Sensor"),
    "flash": (SUBDEV, "Flash"),
    "lens": (SUBDEV, "Lens"),
    "atv_decoder": (SUBDEV, "Decoder"),
    "tuner": (SUBDEV, "Tuner"),
}
"""The functions that the ioctl which media-ctl uses can tell apart, as type and subtype."""


_UNNAMED_CODES = {"METADATA_FIXED", "RGB202020_1X60"} | {
    f"S{order}20_1X20" for order in ("BGGR", "GBRG", "GRBG", "RGGB")
}


def code_word(code: str | int) -> str:
    return UNKNOWN if isinstance(code, int) or code in _UNNAMED_CODES else code


def kernel_bytes(text: str) -> bytes:
    """Undo the way that the API spells out the bytes of a name that are not UTF-8, as \\xe9."""
    first, *rest = text.encode("utf-8", "surrogateescape").split(b"\\x")
    for part in rest:
        is_byte = part[:1] in b"89abcdef" and len(part) > 1 and part[1:2] in b"0123456789abcdef"
        first += bytes.fromhex(part[:2].decode()) + part[2:] if is_byte else b"\\x" + part
    return first


def short_name(name: str) -> str:
    """Cut an entity's name to the 31 bytes that media-ctl gets to see."""
    return kernel_bytes(name)[:31].decode("utf-8", "backslashreplace")
