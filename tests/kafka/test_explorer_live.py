"""The page on the real service, while edges come and go."""

import json

import pytest

from tests.support.browser import Page, chromium
from tests.support.http_service import doubled
from tests.support.kafka_client import Record, edge_values


@pytest.mark.slow
def test_figures_merges_and_splits_appear_as_they_commit(kafka, names, start_service):
    hostile = "<img src=x onerror=alert(1)>"
    with chromium() as browser:
        service, page = start_service("--removals"), Page(browser)
        page.open(service.port)
        page.shows("#notice", "No edges yet")
        kafka.produce(names.input, edge_values([*doubled("a", "b"), *doubled("b", hostile)]))
        page.shows("#events li", f"{hostile} joined block a, now of 3")
        page.shows("#headline", "If b fails, 1 vertex is cut off")
        assert page.texts("#figures dd")[:5] == ["3", "1", "1", "3", "0"]
        removal = {"op": "remove", "source": "b", "target": hostile, "key": "spare"}
        kafka.produce(names.input, [Record(json.dumps(removal).encode())])
        page.shows("#events li:first-child", f"{hostile} left block a when b → {hostile} (key spare) was removed")
        assert page.texts("#figures dd")[:5] == ["3", "1", "2", "2", "1"]
        page.find("#tab-edges").click()
        page.shows("#headline", f"If b → {hostile} fails")
        assert page.complaints() == []
        page.open(start_service("--removals").port)
        page.shows("#notice", "standby")
