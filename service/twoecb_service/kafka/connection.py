"""How to reach the cluster: the settings of every client that we open, and why the cluster may turn us away."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, errors

from twoecb_service.errors import Refusal, Unreachable
from twoecb_service.kafka import handshake
from twoecb_service.kafka.settings import names
from twoecb_service.kafka.settings.addresses import addresses_in
from twoecb_service.kafka.settings.security import security_of

_DEFAULTS = {"client_id": "twoecb", "reconnect_backoff_max_ms": 1000}
_CONSUMER_GUARANTEES = {
    "enable_auto_commit": False,
    "isolation_level": "read_committed",
    "auto_offset_reset": "none",
    "allow_auto_create_topics": False,
}
_PRODUCER_GUARANTEES = {"enable_idempotence": True, "acks": -1, "allow_auto_create_topics": False}

# What was denied, and the rights that we may need on it.
_RIGHTS = {
    errors.TopicAuthorizationFailedError: (
        "a topic",
        "Read to read it, Write to write it, or Delete to reset",
    ),
    errors.GroupAuthorizationFailedError: (
        "the consumer group",
        "Read on the group named by --app-id, or Delete to reset",
    ),
    errors.TransactionalIdAuthorizationFailedError: (
        "a transactional id",
        "Write on the transactional ids that begin with the --app-id",
    ),
    errors.ClusterAuthorizationFailedError: ("the cluster", "Write on the topics that we write"),
}


class Connection:
    """Checks the settings at once, and touches the network only in `check`."""

    def __init__(self, bootstrap_servers: str | None, settings: Mapping[str, str] | None = None) -> None:
        given = names.checked(settings or {})
        self._addresses = addresses_in(bootstrap_servers or given.get("bootstrap.servers", ""))
        self._security = security_of(given)
        self._tuning = names.tuning(given)
        self.bootstrap_servers = ",".join(map(str, self._addresses))

    def consumer_config(self, **defaults: Any) -> dict[str, Any]:
        """Keyword arguments for a client: the caller's `defaults`, overridden by the user's settings."""
        return self._config(KafkaConsumer, _CONSUMER_GUARANTEES | defaults)

    def producer_config(self, **defaults: Any) -> dict[str, Any]:
        return self._config(KafkaProducer, _PRODUCER_GUARANTEES | defaults)

    def admin_config(self, **defaults: Any) -> dict[str, Any]:
        return self._config(KafkaAdminClient, defaults)

    def _config(self, client: Any, defaults: dict[str, Any]) -> dict[str, Any]:
        tuning = {name: value for name, value in self._tuning.items() if name in client.DEFAULT_CONFIG}
        servers = {"bootstrap_servers": self.bootstrap_servers.split(",")}
        return _DEFAULTS | defaults | tuning | servers | self._security.client_config()

    def check(self, timeout: float = 10.0) -> None:
        """Connects and signs in once, giving each step `timeout` seconds.

        Raises `Unreachable` if no broker answers, and another `Refusal` if waiting would not help. Call it before
        opening clients and after they time out, since they retry a bad password or certificate as they do an outage.
        """
        handshake.check_cluster(self._addresses, self._security, timeout)

    def explain(self, error: BaseException) -> Refusal | None:
        """The refusal behind a client's error, or None if trying again may help."""
        causes = list(_causes(error))
        for cause in causes:
            for kind, (resource, rights) in _RIGHTS.items():
                if _is(cause, kind):
                    return self._denied(_topics_in(cause) or resource, rights)
            if isinstance(cause, errors.SaslAuthenticationFailedError):
                return handshake.login_refused(self.bootstrap_servers, self._security)
            if _is(cause, errors.InvalidTransactionTimeoutError):
                return Refusal(
                    "The broker does not allow so long a transaction timeout",
                    "Pass -X transaction.timeout.ms=N with N no more than its transaction.max.timeout.ms.",
                )
            if isinstance(cause, errors.KafkaConfigurationError):
                return Refusal(f"The Kafka client refuses its settings: {cause.args[0]}", "Change them with -X or -F.")
        return None

    @contextmanager
    def explained(self) -> Iterator[None]:
        """For commands that do not wait for a broker: every error of a client becomes a refusal."""
        try:
            yield
        except errors.KafkaError as error:
            if refusal := self.explain(error):
                raise refusal from error
            self.check()
            kind = Unreachable if error.retriable else Refusal
            raise kind(
                f"Kafka at {self.bootstrap_servers} failed: {error}", "See the broker's log, and try again."
            ) from error

    def _denied(self, resource: str, rights: str) -> Refusal:
        user = f"user {self._security.login.username!r}" if self._security.login else "this client"
        return Refusal(
            f"Kafka denies {user} access to {resource}: an ACL is missing",
            f"Grant {rights}; docs/security.md lists the ACLs.",
        )


def _is(error: BaseException, kind: type) -> bool:
    # The client often passes an error on as mere text inside another.
    return isinstance(error, kind) or kind.__name__ in str(error)


def _causes(error: BaseException) -> Iterator[BaseException]:
    """The error and all that it wraps, innermost first."""
    found = [error]
    for known in found:
        for inner in (known.__cause__, *known.args):
            if isinstance(inner, BaseException) and not any(inner is other for other in found):
                found.append(inner)
    return reversed(found)


def _topics_in(error: BaseException) -> str | None:
    if f"TxnOffsetCommitResponse: {errors.TopicAuthorizationFailedError()}" in str(error):
        return "the input topic"  # The client gives no name, but we commit offsets of no other.
    if not isinstance(error, errors.TopicAuthorizationFailedError) or not error.args:
        return None
    named = error.args[0]
    topics = sorted(named) if isinstance(named, set | frozenset | list | tuple) else [named]
    if not topics or not all(isinstance(topic, str) and " " not in topic for topic in topics):
        return None
    return f"topic {', '.join(map(repr, topics))}"
