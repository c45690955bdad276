"""Validates records against the schemas in deploy/asyncapi.yaml."""

from pathlib import Path

import yaml
from jsonschema import Draft7Validator

from twoecb_service.formats.events import decode_event

DOCUMENT = yaml.safe_load((Path(__file__).parents[2] / "deploy" / "asyncapi.yaml").read_text())
MESSAGES = DOCUMENT["components"]["messages"]
SCHEMAS = DOCUMENT["components"]["schemas"]


def validator(message, part):
    return Draft7Validator({"allOf": [MESSAGES[message][part]], "components": DOCUMENT["components"]})


def as_text(headers):
    return {name: (content or b"").decode(errors="replace") for name, content in headers}


def validate_event(key, value, headers):
    message = "eventAsJson" if value.startswith(b"{") else "eventAsMessagePack"
    event = decode_event(value)
    validator(message, "headers").validate(as_text(headers))
    validator(message, "payload").validate(event)
    assert event.keys() <= SCHEMAS["event"]["properties"].keys()
    assert key.decode() == event["graph"]
    return event


def validate_dead_letter(headers):
    validator("deadLetter", "headers").validate(as_text(headers))
    ours = {name for name, _ in headers if name.startswith("twoecb.")}
    assert ours <= SCHEMAS["deadLetterHeaders"]["properties"].keys()
