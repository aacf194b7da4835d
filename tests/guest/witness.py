"""A media device as v4l-utils see it, to confirm what mediad or the test driver claims."""

import subprocess
from contextlib import contextmanager

from tests.guest import kernel


class Witness:
    """Runs media-ctl and v4l2-ctl on the only media device that has these properties."""

    def __init__(self, driver=None, bus_info=None):
        self.media = kernel.media_node(driver, bus_info)

    def node(self, entity):
        return kernel.entity_node(self.media, entity)

    def media_ctl(self, *arguments):
        return kernel.media_ctl(self.media, *arguments)

    def v4l2_ctl(self, entity, *arguments):
        """Return all that v4l2-ctl says, since its exit status misses some failures."""
        command = ["v4l2-ctl", "--device", self.node(entity), *arguments]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
        return done.stdout + done.stderr

    def capture(self, entity, video_format=None):
        options = ["--set-fmt-video", video_format] if video_format else []
        return self.v4l2_ctl(entity, *options, "--stream-mmap=2", "--stream-count=3", "--verbose")

    def streams(self, entity, video_format=None):
        return self.capture(entity, video_format).count("cap dqbuf") == 3

    @contextmanager
    def streaming(self, entity):
        command = ["v4l2-ctl", "--device", self.node(entity), "--stream-mmap=2"]
        with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
            try:
                assert process.stderr.read(1) == b"<"
                yield process
            finally:
                process.kill()
