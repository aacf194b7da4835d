"""media-ctl's text formats, read and written: options, descriptors, dumps and scripts.

mediad-ctl starts on `options`, `syntax`, `lookup` and `printing`, so they import nothing slow.
"""

from mediad.text import Json as Json
