"""The kernel's media ABI as of Linux 7.3: structs, ioctl numbers and constants.

Everything is named as in the headers. Constants are grouped by their prefix, so that
`V4L2_SEL_TGT.CROP` is the header's V4L2_SEL_TGT_CROP.
"""
