"""The programs that set-up scripts run, by what an import makes of them."""

MEDIA_CTL = ("media-ctl", "mediad-ctl", "xmedia-ctl", "media-ctl-new", "media_ctl")
V4L2_CTL = ("v4l2-ctl", "xv4l2-ctl")
YAVTA = ("yavta", "xyavta")
SETTING = (*MEDIA_CTL, *V4L2_CTL, *YAVTA)
"""Their commands make the profile."""

CAPTURING = (
    *("gst-launch-1.0", "gst-launch-0.10", "gst-launch", "gst-play-1.0", "ffmpeg", "ffplay"),
    *("mpv", "mplayer", "vlc", "cvlc", "qv4l2", "qvidcap", "guvcview", "v4l2-compliance"),
    *("fswebcam", "v4l2grab", "v4l2n", "ustreamer", "mjpg_streamer", "modetest", "cam", "qcam"),
    *(
        f"{x}-{y}"
        for x in ("rpicam", "libcamera")
        for y in ("hello", "still", "vid", "raw", "jpeg")
    ),
)
"""They capture or play, which a profile leaves to applications."""

HARDWARE = (
    *("i2cset", "gpioset", "devmem", "devmem2", "v4l2-dbg"),
    *("modprobe", "insmod", "rmmod", "dtoverlay", "reboot"),
)
"""They change a board in ways that a profile cannot hold."""

HARMLESS = (
    *("echo", "printf", "set", "sleep", "usleep", "exit", "true", ":", "cd", "clear"),
    *("ls", "grep", "head", "tail", "less", "dot", "dmesg", "tee", "wait", "date"),
)
