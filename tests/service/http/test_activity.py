"""The page's files, and the feed of committed events behind it."""

import json

import msgpack

from tests.support.http_service import HttpService, doubled
from twoecb_service.monitoring.recent_events import RecentEvents

EDGE = {"source": "a", "target": "b", "key": None}


def merge(seq, moved, part=1, parts=1):
    fields = {"block": "a", "size": 9, "absorbed": moved, "moved": moved, "part": part, "parts": parts}
    return {"type": "blocks_merged", "seq": seq, "edge": EDGE} | fields


def test_the_feed_has_this_graphs_merges_newest_first_in_either_format_and_once_each():
    bridges = {"type": "bridges_added", "seq": 4, "bridges": [EDGE], "edge": EDGE, "part": 1, "parts": 1}
    with HttpService() as service:
        service.commit("net", doubled("a", "b"))
        feed = service.status.recent_events
        feed.add([(b"net", json.dumps(merge(1, ["b"])).encode()), (b"other", msgpack.packb(merge(1, ["x"])))])
        feed.add([(b"net", msgpack.packb(event)) for event in (merge(2, ["c"], 1, 2), merge(3, ["d"], 2, 2), bridges)])
        events = service.get("/graphs/net/activity").body["events"]
    shown = [(event["seq"], event["some_moved"], event["more_moved"]) for event in events]
    assert shown == [(3, ["d"], True), (1, ["b"], False)]


def test_the_feed_is_bounded_in_records_and_in_bytes():
    feed = RecentEvents()
    feed.add([(b"g", b"%d" % number) for number in range(5000)])
    assert [value for _, value in feed.newest_first] == [b"%d" % number for number in range(4999, 4487, -1)]
    feed.add([(b"g", bytes(2**20))] * 9)
    assert len(feed.newest_first) == 4


def test_the_page_needs_no_token_and_comes_under_a_strict_policy(tmp_path):
    (token_file := tmp_path / "token").write_text("token")
    with HttpService(token_file) as service:
        for path in ("/explorer", "/explorer/app.js", "/explorer/style.css"):
            reply = service.get(path)
            assert reply.status == 200
            assert reply.headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
        assert service.get("/explorer/").headers["Location"] == "../explorer"
        assert service.get("/explorer/page.py").status == 404
