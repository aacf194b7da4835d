"""Small structs that the other V4L2 structs are made of."""

from ctypes import Structure, c_long

from mediad.uapi.ioctl import s32, u32


class v4l2_rect(Structure):
    _fields_ = [("left", s32), ("top", s32), ("width", u32), ("height", u32)]


class v4l2_fract(Structure):
    _fields_ = [("numerator", u32), ("denominator", u32)]


# On 32-bit machines these are the time32 layouts, as kernels before 5.6 know no other.
# V4L2's timestamps count from boot, so 2038 does not concern them.
class timeval(Structure):
    _fields_ = [("tv_sec", c_long), ("tv_usec", c_long)]


class timespec(Structure):
    _fields_ = [("tv_sec", c_long), ("tv_nsec", c_long)]
