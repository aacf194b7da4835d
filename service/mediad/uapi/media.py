"""linux/media.h"""

from ctypes import POINTER, Structure, Union, c_char, c_int
from enum import IntEnum

from mediad.uapi.ioctl import IO, IOR, IOWR, Ioctl, PackedStructure, PackedUnion, u8, u16, u32, u64

MEDIA_ENT_ID_FLAG_NEXT = 1 << 31
MEDIA_ENT_TYPE_MASK = 0x00FF0000
MEDIA_ENT_F_OLD_BASE = 0x00010000
MEDIA_ENT_F_OLD_SUBDEV_BASE = 0x00020000
MEDIA_ENT_T_DEVNODE_UNKNOWN = 0x0001FFFF
MEDIA_LNK_FL_LINK_TYPE = 0xF << 28
MEDIA_LNK_FL_DATA_LINK = 0 << 28
MEDIA_LNK_FL_INTERFACE_LINK = 1 << 28
MEDIA_LNK_FL_ANCILLARY_LINK = 2 << 28


class MEDIA_ENT_F(IntEnum):
    """What an entity does."""

    UNKNOWN = 0x0000
    V4L2_SUBDEV_UNKNOWN = 0x20000
    DTV_DEMOD = 0x0001
    TS_DEMUX = 0x0002
    DTV_CA = 0x0003
    DTV_NET_DECAP = 0x0004
    IO_V4L = 0x10001
    IO_DTV = 0x1001
    IO_VBI = 0x1002
    IO_SWRADIO = 0x1003
    CAM_SENSOR = 0x20001
    FLASH = 0x20002
    LENS = 0x20003
    TUNER = 0x20005
    IF_VID_DECODER = 0x2001
    IF_AUD_DECODER = 0x2002
    AUDIO_CAPTURE = 0x3001
    AUDIO_PLAYBACK = 0x3002
    AUDIO_MIXER = 0x3003
    PROC_VIDEO_COMPOSER = 0x4001
    PROC_VIDEO_PIXEL_FORMATTER = 0x4002
    PROC_VIDEO_PIXEL_ENC_CONV = 0x4003
    PROC_VIDEO_LUT = 0x4004
    PROC_VIDEO_SCALER = 0x4005
    PROC_VIDEO_STATISTICS = 0x4006
    PROC_VIDEO_ENCODER = 0x4007
    PROC_VIDEO_DECODER = 0x4008
    PROC_VIDEO_ISP = 0x4009
    VID_MUX = 0x5001
    VID_IF_BRIDGE = 0x5002
    ATV_DECODER = 0x20004
    DV_DECODER = 0x6001
    DV_ENCODER = 0x6002


class MEDIA_ENT_FL(IntEnum):
    """Entity flags."""

    DEFAULT = 1 << 0
    CONNECTOR = 1 << 1


class MEDIA_PAD_FL(IntEnum):
    """Pad flags."""

    SINK = 1 << 0
    SOURCE = 1 << 1
    MUST_CONNECT = 1 << 2


class MEDIA_LNK_FL(IntEnum):
    """Link flags, less the link's type."""

    ENABLED = 1 << 0
    IMMUTABLE = 1 << 1
    DYNAMIC = 1 << 2


class MEDIA_INTF_T(IntEnum):
    """The kinds of device node."""

    DVB_FE = 0x0100
    DVB_DEMUX = 0x0101
    DVB_DVR = 0x0102
    DVB_CA = 0x0103
    DVB_NET = 0x0104
    V4L_VIDEO = 0x0200
    V4L_VBI = 0x0201
    V4L_RADIO = 0x0202
    V4L_SUBDEV = 0x0203
    V4L_SWRADIO = 0x0204
    V4L_TOUCH = 0x0205
    ALSA_PCM_CAPTURE = 0x0300
    ALSA_PCM_PLAYBACK = 0x0301
    ALSA_CONTROL = 0x0302
    ALSA_COMPRESS = 0x0303
    ALSA_RAWMIDI = 0x0304
    ALSA_HWDEP = 0x0305
    ALSA_SEQUENCER = 0x0306
    ALSA_TIMER = 0x0307


class media_device_info(Structure):
    _fields_ = [
        ("driver", c_char * 16),
        ("model", c_char * 32),
        ("serial", c_char * 40),
        ("bus_info", c_char * 32),
        ("media_version", u32),
        ("hw_revision", u32),
        ("driver_version", u32),
        ("reserved", u32 * 31),
    ]


class media_v2_intf_devnode(PackedStructure):
    _fields_ = [("major", u32), ("minor", u32)]


class _entity_node(Union):
    _fields_ = [("dev", media_v2_intf_devnode), ("raw", u8 * 184)]


class media_entity_desc(Structure):
    _anonymous_ = ["_node"]
    _fields_ = [
        ("id", u32),
        ("name", c_char * 32),
        ("type", u32),
        ("revision", u32),
        ("flags", u32),
        ("group_id", u32),
        ("pads", u16),
        ("links", u16),
        ("reserved", u32 * 4),
        ("_node", _entity_node),
    ]


class media_pad_desc(Structure):
    _fields_ = [("entity", u32), ("index", u16), ("flags", u32), ("reserved", u32 * 2)]


class media_link_desc(Structure):
    _fields_ = [
        ("source", media_pad_desc),
        ("sink", media_pad_desc),
        ("flags", u32),
        ("reserved", u32 * 2),
    ]


class media_links_enum(Structure):
    _fields_ = [
        ("entity", u32),
        ("pads", POINTER(media_pad_desc)),
        ("links", POINTER(media_link_desc)),
        ("reserved", u32 * 4),
    ]


class media_v2_entity(PackedStructure):
    _fields_ = [
        ("id", u32),
        ("name", c_char * 64),
        ("function", u32),
        ("flags", u32),
        ("reserved", u32 * 5),
    ]


class _interface_node(PackedUnion):
    _fields_ = [("devnode", media_v2_intf_devnode), ("raw", u32 * 16)]


class media_v2_interface(PackedStructure):
    _anonymous_ = ["_node"]
    _fields_ = [
        ("id", u32),
        ("intf_type", u32),
        ("flags", u32),
        ("reserved", u32 * 9),
        ("_node", _interface_node),
    ]


class media_v2_pad(PackedStructure):
    _fields_ = [
        ("id", u32),
        ("entity_id", u32),
        ("flags", u32),
        ("index", u32),
        ("reserved", u32 * 4),
    ]


class media_v2_link(PackedStructure):
    _fields_ = [
        ("id", u32),
        ("source_id", u32),
        ("sink_id", u32),
        ("flags", u32),
        ("reserved", u32 * 6),
    ]


class media_v2_topology(PackedStructure):
    _fields_ = [
        ("topology_version", u64),
        ("num_entities", u32),
        ("reserved1", u32),
        ("ptr_entities", u64),
        ("num_interfaces", u32),
        ("reserved2", u32),
        ("ptr_interfaces", u64),
        ("num_pads", u32),
        ("reserved3", u32),
        ("ptr_pads", u64),
        ("num_links", u32),
        ("reserved4", u32),
        ("ptr_links", u64),
    ]


class MEDIA_IOC(Ioctl):
    """The ioctls of a media node."""

    DEVICE_INFO = IOWR("|", 0x00, media_device_info)
    ENUM_ENTITIES = IOWR("|", 0x01, media_entity_desc)
    ENUM_LINKS = IOWR("|", 0x02, media_links_enum)
    SETUP_LINK = IOWR("|", 0x03, media_link_desc)
    G_TOPOLOGY = IOWR("|", 0x04, media_v2_topology)
    REQUEST_ALLOC = IOR("|", 0x05, c_int)


class MEDIA_REQUEST_IOC(Ioctl):
    """The ioctls of a request."""

    QUEUE = IO("|", 0x80)
    REINIT = IO("|", 0x81)
