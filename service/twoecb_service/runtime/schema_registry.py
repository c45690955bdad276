"""Fetches schemas from a Schema Registry, on threads of their own, so that one that is down holds up only the input."""

import base64
import json
import logging
import threading
import time
from concurrent.futures import Future
from http import HTTPStatus
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, unquote, urlsplit
from urllib.request import Request, urlopen

from twoecb_service.errors import Refusal
from twoecb_service.formats.input.avro import load_fastavro
from twoecb_service.formats.input.schemas import Schema, SchemaPending, Schemas
from twoecb_service.logs import keep_secret

log = logging.getLogger(__name__)

_SECONDS_OF_PATIENCE = 0.01
_SECONDS_FOR_AN_ANSWER = 10
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 5.0
_SECONDS_BETWEEN_REMINDERS = 30
_MOST_ANSWER_BYTES = 16 * 1024 * 1024
_MOST_SCHEMAS = 10_000
_ACCEPTED = "application/vnd.schemaregistry.v1+json, application/json"
# Only the registry's own word counts. Any other 404 may come from a proxy, or from a wrong URL.
_SCHEMA_NOT_FOUND = 40403
# A replica may lag behind the one that gave the producer its id.
_TRIES_FOR_AN_UNKNOWN_ID = 4


class SchemaRegistry(Schemas):
    def __init__(self, url: str) -> None:
        load_fastavro()
        try:
            parts = urlsplit(url)
            is_valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_valid = False
        if not is_valid:
            raise Refusal(
                "--schema-registry is not a URL", "Give it as http://HOST:PORT or https://USER:PASSWORD@HOST."
            )
        self.url = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}"
        self._authorization = None
        if parts.username is not None:
            password = unquote(parts.password or "")
            keep_secret(password)
            self._authorization = "Basic " + base64.b64encode(f"{unquote(parts.username)}:{password}".encode()).decode()
        self._answers: dict[int, Future[Schema | None]] = {}
        self._trouble: str | None = None

    def find(self, schema_id: int) -> Schema | None:
        answer = self._answers.get(schema_id)
        if answer is None:
            if len(self._answers) >= _MOST_SCHEMAS:
                self._answers.clear()
            answer = self._answers[schema_id] = Future()
            threading.Thread(target=self._insist, args=(schema_id, answer), name="schema-registry", daemon=True).start()
        try:
            return answer.result(_SECONDS_OF_PATIENCE)
        except TimeoutError:
            raise SchemaPending from None

    def obstacle(self) -> str | None:
        trouble = self._trouble
        return trouble and f"waits for the schema registry: {trouble}"

    def _insist(self, schema_id: int, answer: Future[Schema | None]) -> None:
        pause, remind_at, denials = _FIRST_PAUSE, 0.0, 0
        while True:
            try:
                schema = self._fetch(schema_id)
            except Exception as error:  # whatever it answers, the record is not at fault
                self._trouble = _cause(error)
                if time.monotonic() >= remind_at:
                    remind_at = time.monotonic() + _SECONDS_BETWEEN_REMINDERS
                    facts = {"url": self.url, "schema": schema_id, "cause": self._trouble}
                    log.warning("waiting for the schema registry", extra=facts)
            else:
                self._trouble = None
                denials += 1
                if schema is not None or denials == _TRIES_FOR_AN_UNKNOWN_ID:
                    answer.set_result(schema)
                    return
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _fetch(self, schema_id: int) -> Schema | None:
        try:
            found = self._get(f"/schemas/ids/{schema_id}")
        except HTTPError as error:
            with error:
                if error.code == HTTPStatus.NOT_FOUND and _error_code(error) == _SCHEMA_NOT_FOUND:
                    return None
            raise
        kind = str(found.get("schemaType") or "AVRO")
        references: dict[str, str] = {}
        if kind == "AVRO":
            self._gather_references(found, references)
        return Schema(kind, str(found["schema"]), tuple(references.values()))

    def _gather_references(self, found: Any, texts: dict[str, str]) -> None:
        for reference in found.get("references") or []:
            path = f"/subjects/{quote(reference['subject'], safe='')}/versions/{int(reference['version'])}?deleted=true"
            if path not in texts:
                needed = self._get(path)
                self._gather_references(needed, texts)
                texts[path] = str(needed["schema"])

    def _get(self, path: str) -> Any:
        request = Request(self.url + path, headers={"Accept": _ACCEPTED})
        if self._authorization is not None:
            request.add_unredirected_header("Authorization", self._authorization)
        with urlopen(request, timeout=_SECONDS_FOR_AN_ANSWER) as response:
            return json.loads(response.read(_MOST_ANSWER_BYTES))


def _error_code(error: HTTPError) -> object:
    try:
        return json.loads(error.read(_MOST_ANSWER_BYTES))["error_code"]
    except (ValueError, LookupError, TypeError):
        return None


def _cause(error: Exception) -> str:
    if isinstance(error, HTTPError):
        is_denied = error.code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
        return f"it answers {error.code}; check the {'user and password' if is_denied else 'URL'}"
    if isinstance(error, OSError | HTTPException):
        return str(getattr(error, "reason", None) or error) or type(error).__name__
    return "its answer is not a Schema Registry's; check the URL"
