"""The page's files, without a browser."""

import posixpath
import re

from mediad.web import CONTENT_SECURITY_POLICY, assets

REFERENCE = re.compile(r'(?:from |src=|href=|new URL\()"([\w./-]+\.\w+)"')


def test_every_file_that_the_page_names_is_served_and_no_other():
    files = assets()
    reached, queue = set(), ["/"]
    while queue:
        reached.add(path := queue.pop())
        names = [] if "/vendor/" in path else REFERENCE.findall(files[path][0].decode())
        targets = {posixpath.normpath(posixpath.join(posixpath.dirname(path), n)) for n in names}
        queue += targets - reached
    assert set(files) - reached == {"/vendor/elkjs/LICENSE.md", "/vendor/elkjs/README.md"}
    assert reached <= set(files)


def test_the_daemon_serves_the_page_under_its_policy(daemon):
    reply = daemon.http().fetch("GET", "/")
    assert reply.body == assets()["/"][0]
    assert reply.headers["Content-Security-Policy"] == CONTENT_SECURITY_POLICY
    assert "unsafe" not in CONTENT_SECURITY_POLICY
