"""The decoders, against ffmpeg's conversions and the kernel's descriptions of packed formats."""

import base64
import io
import random
import subprocess
import sys

import pytest
from PIL import Image

from mediad.model.errors import DeviceError, Unsupported
from mediad.model.settings.video import VideoFormat
from mediad.pipeline.probe.layouts import LAYOUTS
from mediad.pipeline.probe.picture import decode, picture_of, require_decoder
from mediad.pipeline.probe.symptoms import flatness, flatness_of_bytes
from mediad.text.vocabularies import PIXEL_FORMATS

WIDTH, HEIGHT, BLOCK = 96, 48, 16
FFMPEG_NAMES = {
    "RGB24": "rgb24",
    "BGR24": "bgr24",
    "XBGR32": "bgr0",
    "BGRX32": "0bgr",
    "RGBA32": "rgba",
    "ARGB32": "argb",
    "RGB48": "rgb48le",
    "BGR48": "bgr48le",
    "RGB565": "rgb565le",
    "RGB565X": "rgb565be",
    "RGB555": "rgb555le",
    "RGB555X": "rgb555be",
    "XBGR555": "bgr555le",
    "XRGB444": "rgb444le",
    "XBGR444": "bgr444le",
    "ARGB2101010": "x2rgb10le",
    "GREY": "gray",
    "Y10": "gray10le",
    "Y12": "gray12le",
    "Y14": "gray14le",
    "Y16": "gray16le",
    "Y16_BE": "gray16be",
    "YUYV": "yuyv422",
    "YVYU": "yvyu422",
    "UYVY": "uyvy422",
    "NV12": "nv12",
    "NV21": "nv21",
    "NV24": "nv24",
    "NV42": "nv42",
    "P010": "p010le",
    "YUV410": "yuv410p",
    "YUV411P": "yuv411p",
    "YUV420": "yuv420p",
    "YUV422P": "yuv422p",
    "YUV444M": "yuv444p",
}
COLORIMETRIES = [
    ({}, "bt601", "tv"),
    ({"colorspace": "jpeg"}, "bt601", "pc"),
    ({"colorspace": "rec709"}, "bt709", "tv"),
    ({"colorspace": "rec709", "ycbcr_enc": "601"}, "bt601", "tv"),
    ({"ycbcr_enc": "709", "quantization": "full_range"}, "bt709", "pc"),
    ({"colorspace": "bt2020"}, "bt2020", "tv"),
    ({"ycbcr_enc": "smpte240m"}, "smpte240m", "tv"),
]


def image(pixelformat, width=WIDTH, height=HEIGHT, **more):
    colorimetry = dict.fromkeys(("ycbcr_enc", "quantization", "xfer_func"), "default")
    rest = {"field": "none", "colorspace": "srgb", "bytesperline": 0, "sizeimage": 0}
    return VideoFormat(
        pixelformat=pixelformat, width=width, height=height, **colorimetry | rest | more
    )


def seen(video_format, *planes):
    picture = picture_of(decode(video_format, planes))
    opened = Image.open(io.BytesIO(base64.b64decode(picture.png)))
    assert opened.size == (picture.width, picture.height)
    return opened


def blocks(opened):
    """Return the levels in the middle of each block."""
    across, down = (range(BLOCK // 2, size, BLOCK) for size in opened.size)
    return [level for y in down for x in across for level in opened.getpixel((x, y))]


def distance(one, other):
    return max(abs(a - b) for a, b in zip(blocks(one), blocks(other), strict=True))


@pytest.fixture(scope="module")
def chart():
    colors = bytes([0, 0, 0, 255, 255, 255, 255, 0, 0, 0, 0, 255]) + random.Random(1).randbytes(42)
    return Image.frombytes("RGB", (6, 3), colors).resize((WIDTH, HEIGHT), Image.Resampling.NEAREST)


@pytest.fixture(scope="module")
def converted(chart, tmp_path_factory):
    """The chart in each of ffmpeg's formats, and in each colorimetry, from one run of it."""
    folder = tmp_path_factory.mktemp("ffmpeg")
    chart.save(folder / "chart.png")
    outputs = {name: ["-pix_fmt", name] for name in FFMPEG_NAMES.values()}
    for _, matrix, span in COLORIMETRIES:
        scale = f"scale=out_color_matrix={matrix}:out_range={span}"
        outputs[matrix + span] = ["-vf", scale, "-pix_fmt", "yuv444p"]
    words = [word for name, x in outputs.items() for word in (*x, "-f", "rawvideo", name)]
    subprocess.run(["ffmpeg", "-v", "error", "-i", "chart.png", *words], cwd=folder, check=True)
    return {name: (folder / name).read_bytes() for name in outputs}


def test_every_layout_is_of_a_format_that_the_kernel_has():
    assert set(LAYOUTS) <= set(PIXEL_FORMATS.names)


@pytest.mark.parametrize("name", FFMPEG_NAMES)
def test_what_ffmpeg_writes_is_read_back(name, chart, converted):
    layout = LAYOUTS[name]
    expected = chart.convert("L").convert("RGB") if layout.kind == "grey" else chart
    lost = 384 >> min(component.bits for component in layout.components)  # ffmpeg dithers.
    assert distance(seen(image(name), converted[FFMPEG_NAMES[name]]), expected) <= lost + 3


@pytest.mark.parametrize(("colorimetry", "matrix", "span"), COLORIMETRIES)
def test_the_range_and_the_encoding_are_honoured(colorimetry, matrix, span, chart, converted):
    assert distance(seen(image("YUV444M", **colorimetry), converted[matrix + span]), chart) <= 3


def test_limited_range_rgb_and_values_out_of_range():
    frame = bytes([16, 235, 126, 0, 255, 16]) * 2
    opened = seen(image("RGB24", 2, 2, quantization="lim_range"), frame)
    assert opened.tobytes()[:6] == bytes([0, 255, 128, 0, 255, 0])
    extremes = bytes([255, 255, 255, 0, 0, 0]) * 2
    assert seen(image("YUV24", 2, 2), extremes).tobytes()[:6] == bytes([255, 125, 255, 0, 136, 0])


def padded(plane, line, stride):
    return b"".join(
        plane[at : at + line].ljust(stride, b"\xee") for at in range(0, len(plane), line)
    )


def test_the_stride_is_honoured_in_each_plane(chart, converted):
    luma = WIDTH * HEIGHT
    frame = padded(converted["uyvy422"], 2 * WIDTH, 250)
    assert distance(seen(image("UYVY", bytesperline=250), frame), chart) <= 3

    planar = converted["yuv420p"]
    frame = padded(planar[:luma], WIDTH, 128) + padded(planar[luma:], WIDTH // 2, 64)
    assert distance(seen(image("YUV420", bytesperline=128), frame), chart) <= 3

    pairs, planes = converted["nv12"], [{"bytesperline": 128}, {"bytesperline": 112}]
    frames = padded(pairs[:luma], WIDTH, 128), padded(pairs[luma:], WIDTH, 112)
    assert distance(seen(image("NV12M", bytesperline=128, planes=planes), *frames), chart) <= 3


def test_fields_that_follow_each_other_are_woven():
    frame = bytes([1, 1, 2, 2, 3, 3, 4, 4])
    for field, lines in {"seq_tb": [1, 3, 2, 4], "seq_bt": [3, 1, 4, 2]}.items():
        assert list(seen(image("GREY", 2, 4, field=field), frame).tobytes()[::6]) == lines


def pack(line, depth, packing):
    """Store a line of samples as the kernel's documentation of each format shows it."""
    if packing == "ipu3":
        groups = (line[at : at + 25] for at in range(0, len(line), 25))
        return b"".join(
            sum(x << 10 * n for n, x in enumerate(g)).to_bytes(32, "little") for g in groups
        )
    if packing == "csi2":
        count, low = 2 if depth == 12 else 4, depth - 8
        groups = [line[at : at + count] for at in range(0, len(line), count)]
        lows = (sum(x % (1 << low) << low * n for n, x in enumerate(g)) for g in groups)
        return b"".join(
            bytes(x >> low for x in group) + rest.to_bytes(count * low // 8, "little")
            for group, rest in zip(groups, lows, strict=True)
        )
    return b"".join(x.to_bytes(-(-depth // 8), "little") for x in line)


def mosaic(picture, order, depth=8, packing=None):
    noise = random.Random(2)
    return b"".join(
        pack(
            [
                picture.getpixel((x, y))["RGB".index(order[y % 2 * 2 + x % 2])] << depth - 8
                | noise.getrandbits(depth - 8)
                for x in range(picture.width)
            ],
            depth,
            packing,
        )
        for y in range(picture.height)
    )


@pytest.mark.parametrize("order", ["BGGR", "GBRG", "GRBG", "RGGB"])
def test_bayer_at_each_depth_and_packing(order, chart):
    frame = mosaic(chart, order)
    source = ["-f", "rawvideo", "-pix_fmt", f"bayer_{order.lower()}8", "-s", f"{WIDTH}x{HEIGHT}"]
    command = [
        "ffmpeg",
        "-v",
        "error",
        *source,
        "-i",
        "-",
        "-pix_fmt",
        "rgb24",
        "-f",
        "rawvideo",
        "-",
    ]
    linear = subprocess.run(command, input=frame, capture_output=True, check=True).stdout
    expected = Image.frombytes("RGB", chart.size, linear).point(
        lambda x: 255 * (x / 255) ** (1 / 2.2)
    )
    plain = seen(image(f"S{order}8"), frame)
    assert distance(plain, expected) <= 1

    deep = {f"S{order}{depth}": (depth, None) for depth in (10, 12, 14, 16)}
    deep |= {f"S{order}{depth}P": (depth, "csi2") for depth in (10, 12, 14)}
    for name, (depth, packing) in (deep | {f"IPU3_S{order}10": (10, "ipu3")}).items():
        frame = mosaic(chart, order, depth, packing)
        assert seen(image(name, bytesperline=len(frame) // HEIGHT), frame) == plain, name


@pytest.mark.parametrize("depth", [10, 12])
def test_grey_that_is_packed_bit_to_bit(depth):
    levels = [0, 40, 80, 120, 160, 200, 240, 255]
    bits = sum(level << depth - 8 << depth * n for n, level in enumerate(levels))
    line = bits.to_bytes(depth, "little")
    packed = image(f"Y{depth}", 8, 2, bytesperline=len(line))
    assert [*decode(packed, [line * 2], packs_raw=True).pick([1])[0]] == levels


def test_dim_bayer_is_brightened_but_exposure_still_shows(chart):
    def white(share):
        frame = mosaic(chart.point(lambda x: 16 + x * share), "RGGB")
        picture = picture_of(decode(image("SRGGB8"), [frame]))
        assert "preview" in picture.note
        opened = seen(image("SRGGB8"), frame)
        assert opened.getpixel((0, 0)) == (0, 0, 0)
        return opened.getpixel((BLOCK, 0))[0]

    assert 128 < white(0.08) < white(0.3) - 30 < white(0.9) - 60


@pytest.mark.parametrize("width", [1281, 2561, 3842, 6399])
@pytest.mark.parametrize(
    ("name", "packing"), [("Y10P", "csi2"), ("IPU3_Y10", "ipu3"), ("Y12", None)]
)
def test_a_large_frame_keeps_every_nth_pixel(name, packing, width):
    depth, values = int(name.partition("Y")[2][:2]), random.Random(width).randbytes(width + 3)
    line = pack([x << depth - 8 for x in values[: width + -width % 4]], depth, packing)
    opened = seen(image(name, width, 7, bytesperline=len(line)), line * 7)
    step = -(-width // 1280)
    assert opened.tobytes()[::3] == values[:width:step] * -(-7 // step)


@pytest.mark.parametrize(
    ("size", "reduced"),
    [((1280, 720), (1280, 720)), ((1280, 960), (640, 480)), ((4056, 3040), (1014, 760))],
)
def test_the_picture_is_bounded(size, reduced):
    assert seen(image("GREY", *size), b"\0").size == reduced


@pytest.mark.parametrize("name", LAYOUTS)
def test_odd_sizes_and_short_frames_still_give_a_picture(name):
    expected = (6, 4) if LAYOUTS[name].kind == "bayer" else (7, 5)
    assert seen(image(name, 7, 5), b"\x55" * 9).size == expected


def test_jpeg(chart, monkeypatch):
    large, file = chart.resize((40 * WIDTH, 40 * HEIGHT), Image.Resampling.NEAREST), io.BytesIO()
    large.save(file, "JPEG", quality=95)
    opened = seen(image("MJPEG", *large.size), file.getvalue())
    assert max(opened.size) <= 1280
    assert distance(opened.resize(chart.size, Image.Resampling.NEAREST), chart) <= 3
    for broken in (file.getvalue()[:2000], b"\0" * 100):
        with pytest.raises(DeviceError, match="not a whole JPEG"):
            decode(image("MJPEG"), [broken])
    monkeypatch.setitem(sys.modules, "PIL", None)
    with pytest.raises(Unsupported, match=r"needs Pillow.*frame\.jpg"):
        require_decoder(image("JPEG"))


@pytest.mark.parametrize("name", ["H264", "NV12MT", "SRGGB10DPCM8"])
def test_another_format_is_refused_with_a_way_out(name):
    with pytest.raises(Unsupported, match=f"{name}/96x48.*--save frame.raw"):
        require_decoder(image(name))


@pytest.mark.parametrize(
    ("name", "pattern", "symptom"),
    [
        ("UYVY", [128, 16, 127, 18], "black"),
        ("UYVY", [0], "uniform"),  # Never written, which shows as green.
        ("UYVY", [90, 81, 240, 81], "uniform"),
        ("UYVY", [128, 16, 128, 235], None),
        ("RGB24", [0, 2, 1], "black"),
        ("RGB24", [255, 0, 0], "uniform"),
        ("SRGGB10", [64, 0, 67, 0], "black"),
        ("SRGGB10", [255, 3], "uniform"),
        ("GREY", [0] * WIDTH + [255] * WIDTH, None),
        ("GREY", [0] * (WIDTH * HEIGHT - 1) + [99], None),
    ],
)
def test_black_and_uniform_frames(name, pattern, symptom):
    frame = (bytes(pattern) * 3 * WIDTH * HEIGHT)[: 3 * WIDTH * HEIGHT]
    assert flatness(decode(image(name), [frame])) == symptom


def test_a_frame_that_cannot_be_decoded_may_still_be_uniform():
    assert flatness_of_bytes([b"\7\7\7", b"\1"]) == "uniform"
    assert flatness_of_bytes([b"\7\7\7", b"\1\2"]) is None
