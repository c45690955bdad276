"""The AsyncAPI document and the manual describe the records that the service really reads and writes."""

import json
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft7Validator

from tests.support.asyncapi import DOCUMENT, MESSAGES, SCHEMAS, validate_dead_letter, validate_event, validator
from tests.support.decoding import decoded
from tests.support.processing import events_of, feed, one_large_merge, processor
from twoecb_service.formats.errors import REASONS, BadRecord
from twoecb_service.formats.events import EVENT_TYPES
from twoecb_service.formats.input.encoding import encode_value

DOUBLE_LINK = [("a", "b"), ("b", "a"), ("a", "b", "fibre-2"), ("b", "a", "fibre-2")]


@pytest.mark.parametrize("format", ["msgpack", "json"])
def test_every_kind_of_event_meets_its_schema(format):
    task = processor(output_format=format, removals=True, bridge_events=True, max_event_bytes=600)
    values = [encode_value(one_large_merge(30)), encode_value(DOUBLE_LINK, "other")]
    output = feed(task, [*values, encode_value(DOUBLE_LINK[:1], "other", remove=True)])
    events = [validate_event(key, value, task.event_headers) for key, value in output.events]
    assert {event["type"] for event in events} == set(EVENT_TYPES)
    assert max(event["parts"] for event in events) > 1
    for event in events[-5:]:
        for field in event.keys() - ({"cause"} if "bridges" in event else set()):
            assert not validator("eventAsJson", "payload").is_valid({k: v for k, v in event.items() if k != field})


def test_dead_letters_meet_their_schema():
    letters = feed(processor(), [None, b"x" * 2**21], headers=[("trace", None)]).dead_letters
    assert len(letters) == 2
    for letter in letters:
        validate_dead_letter(letter.headers)


def test_the_schema_and_the_manual_list_every_reason():
    assert SCHEMAS["deadLetterHeaders"]["properties"]["twoecb.error.reason"]["enum"] == list(REASONS)
    manual = (Path(__file__).parents[3] / "docs" / "records.md").read_text()
    assert re.findall(r"^\| `([a-z_]+)` \|", manual.split("| reason |")[1].split("\n\n")[0], re.M) == list(REASONS)


def test_the_examples_are_real():
    for example in MESSAGES["edgesAsJson"]["examples"]:
        validator("edgesAsJson", "payload").validate(example["payload"])
        assert not feed(processor(removals=True), [json.dumps(example["payload"]).encode()]).dead_letters
    values = [*(encode_value([edge]) for edge in DOUBLE_LINK), encode_value(DOUBLE_LINK[:1], remove=True)]
    events = events_of(feed(processor(output_format="json", removals=True), values))
    assert events == [example["payload"] for example in MESSAGES["eventAsJson"]["examples"]]


CONTENT = st.sampled_from(["a", 7, "add", "", None, 0.5, True, "x" * 1025, [], [["a", 1, "k"]], [["a"]], [[1, None]]])
SHAPES = st.sampled_from([{}, {"source": "a", "target": "b"}, {"edges": [["a", "b"]]}])


@pytest.mark.heavy
@settings(max_examples=300)
@given(
    SHAPES,
    st.dictionaries(st.sampled_from(["source", "target", "key", "graph", "op", "edges", "x"]), CONTENT, max_size=2),
)
def test_the_input_schema_accepts_what_the_service_accepts(shape, changes):
    document = shape | changes
    try:
        is_accepted = bool(decoded(json.dumps(document).encode()))
    except BadRecord:
        is_accepted = False
    assert validator("edgesAsJson", "payload").is_valid(document) == is_accepted


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("npm"), reason="AsyncAPI's own schema comes as an npm package")
def test_the_document_meets_asyncapis_own_schema(tmp_path):
    subprocess.run(["npm", "pack", "--silent", "@asyncapi/specs@6.11.1"], cwd=tmp_path, check=True)
    with tarfile.open(next(tmp_path.glob("*.tgz"))) as package:
        schema = json.load(package.extractfile(f"package/schemas/{DOCUMENT['asyncapi']}-without-$id.json"))
    Draft7Validator(schema).validate(DOCUMENT)
    assert not Draft7Validator(schema).is_valid(DOCUMENT | {"operations": {"receiveEdges": {"action": "eat"}}})
