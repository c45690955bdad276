"""Whether the cluster will let the service run: the checks of its start, without their changes."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

from twoecb_service.errors import Refusal, Unreachable
from twoecb_service.kafka.cluster import OLDEST_SUPPORTED_KAFKA, Cluster, Topic
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.rights import rights_on_group, rights_on_topic
from twoecb_service.kafka.values import Partition
from twoecb_service.runtime import refusals, topics
from twoecb_service.runtime.settings import Settings


class Finding(NamedTuple):
    level: Literal["ok", "warning", "problem"]
    text: str


class Preflight:
    def __init__(self, connection: Connection, cluster: Cluster, settings: Settings) -> None:
        self._connection = connection
        self._cluster = cluster
        self._settings = settings
        self._app = settings.app

    def findings(self) -> list[Finding]:
        """One refusal does not hide the next. Raises `KafkaFailure` or `Unreachable` if trying again may help."""
        written = topics.topic_names(self._settings)[1:]
        checks: list[Callable[[], Finding]] = [
            self._input,
            *(partial(self._written_topic, name) for name in written),
            self._group,
            self._transactions,
        ]
        findings = list(dict.fromkeys(_outcome(check) for check in checks))
        if not self._cluster.is_supported():
            findings.append(Finding("warning", f"The broker is older than Kafka {OLDEST_SUPPORTED_KAFKA}."))
        return findings

    def _find(self, name: str) -> Topic | None:
        return self._cluster.topics([name]).get(name)

    def _input(self) -> Finding:
        name = self._settings.input_topic
        topic = self._find(name)
        if topic is None:
            raise Refusal(f"There is no input topic {name}", "Check --input-topic; run would create it, empty.")
        _require(rights_on_topic(self._connection, name), f"topic {name}", "READ")
        offsets = self._cluster.group_offsets(self._app.id)
        watermarks = self._cluster.watermarks(Partition(name, number) for number in range(topic.partitions))
        for partition, (start, _) in watermarks.items():
            if start > offsets.get(partition, 0) and any(offsets.values()):
                raise refusals.expired_input(self._app, partition, offsets.get(partition, 0), start)
            if start > offsets.get(partition, 0) and not self._settings.accept_missing_history:
                raise refusals.missing_history(partition, start)
        if doubt := topics.doubt_about_input(self._cluster, name):
            return Finding("warning", f"{doubt.capitalize()}.")
        return Finding("ok", f"Topic {name} can be read.")

    def _written_topic(self, name: str) -> Finding:
        is_changelog = name == self._app.changelog_topic
        topic = self._find(name)
        if topic is None:
            partitions = self._tasks() if is_changelog else None
            topics.create_topic(self._cluster, self._settings, name, partitions, validate_only=True)
            return Finding("ok", f"Topic {name} is missing, and can be created.")
        rights = rights_on_topic(self._connection, name)
        _require(rights, f"topic {name}", "WRITE", *["READ"] * is_changelog)
        topics.check_written_topic(self._cluster, self._settings, name)
        if is_changelog and rights is not None and "DELETE" not in rights:
            return Finding("warning", f"Without Delete on topic {name}, it is never trimmed.")
        return Finding("ok", f"Topic {name} can be written, and its settings are safe.")

    def _tasks(self) -> int:
        source = self._find(self._settings.input_topic)
        return source.partitions if source and self._settings.task_per_partition else 1

    def _group(self) -> Finding:
        _require(rights_on_group(self._connection, self._app.id), f"group {self._app.id}", "READ")
        found, has_read = topics.find_topics(self._cluster, self._settings)
        if changelog := found.get(self._app.changelog_topic):
            topics.check_changelog_partitions(self._settings, changelog, self._tasks(), has_read)
        return Finding("ok", f"Group {self._app.id} can be seen, and fits these topics.")

    def _transactions(self) -> Finding:
        self._cluster.last_transaction(self._app.transactional_id(0))
        return Finding("ok", "The transaction coordinator answers.")


def _outcome(check: Callable[[], Finding]) -> Finding:
    try:
        return check()
    except Unreachable:
        raise
    except Refusal as refusal:
        return Finding("problem", str(refusal))


def _require(rights: set[str] | None, resource: str, *needed: str) -> None:
    if rights is not None and (missing := [right.capitalize() for right in needed if right not in rights]):
        raise Refusal(
            f"Kafka does not let us use {resource}: an ACL is missing",
            f"Grant {' and '.join(missing)} on it; docs/security.md lists the ACLs.",
        )
