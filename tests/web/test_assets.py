"""The page's files, without a browser."""

import gzip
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


def test_the_layout_script_is_sent_compressed_and_kept(daemon):
    path = "/vendor/elkjs/elk-worker.min.js"
    script, wire = assets()[path][0], daemon.http()
    version = assets()["/vendor/elkjs/README.md"][0].split()[2]
    assert b"?%b`" % version in assets()["/js/graph/layout.js"][0]

    packed = wire.fetch(
        "GET", f"{path}?{version.decode()}", headers={"Accept-Encoding": "br, gzip"}
    )
    assert gzip.decompress(packed.body) == script and len(packed.body) < len(script) / 3
    assert (packed.headers["Content-Encoding"], packed.headers["Vary"]) == (
        "gzip",
        "Accept-Encoding",
    )
    assert "immutable" in packed.headers["Cache-Control"]
    known = {"If-None-Match": packed.headers["ETag"]}
    assert wire.fetch("GET", path, headers=known | {"Accept-Encoding": "gzip"}).status == 304
    for refusal in ("identity", "gzip;q=0", "br, gzip; q=0.0, zstd"):
        assert wire.fetch("GET", path, headers=known | {"Accept-Encoding": refusal}).body == script
    assert wire.fetch("GET", "/js/main.js").headers["Cache-Control"] == "no-cache"
