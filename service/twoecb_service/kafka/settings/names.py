"""Which client settings exist, what else they are called, and which would break our guarantees."""

import difflib
import re
from collections.abc import Callable, Mapping

from twoecb_service import logs
from twoecb_service.errors import Refusal


def choice(name: str, value: str, allowed: tuple[str, ...]) -> str:
    """The one of `allowed` that the value spells, in any case."""
    for candidate in allowed:
        if candidate.lower() == value.strip().lower():
            return candidate
    raise Refusal(f"The client setting {name} cannot be {value!r} here", f"Use one of: {', '.join(allowed)}.")


def flag(name: str, value: str) -> bool:
    return choice(name, value, ("true", "false")) == "true"


def _number(least: int) -> Callable[[str, str], int]:
    def read(name: str, value: str) -> int:
        if not re.fullmatch(r"-?[0-9]{1,10}", value.strip()) or not least <= int(value) < 2**31:
            raise Refusal(
                f"The client setting {name} cannot be {value!r}", f"Give a whole number from {least} to {2**31 - 1}."
            )
        return int(value)

    return read


def _buffer_size(name: str, value: str) -> int | None:
    # Java says -1, and librdkafka 0, for the system's default.
    return max(_number(-1)(name, value), 0) or None


def _text(name: str, value: str) -> str:
    return value


def _codec(name: str, value: str) -> str | None:
    codec = choice(name, value, ("none", "gzip", "snappy", "lz4", "zstd"))
    return None if codec == "none" else codec


def _dns_lookup(name: str, value: str) -> str:
    return choice(name, value, ("use_all_dns_ips", "resolve_canonical_bootstrap_servers_only"))


def _in_flight(name: str, value: str) -> int:
    if (requests := _number(1)(name, value)) > 5:
        raise _breaks_exactly_once(name, "a broker recognises a repeated batch only among the last five", "5 or less")
    return requests


# Handed to each client that knows the name, with underscores for the dots.
TUNING: dict[str, Callable[[str, str], object]] = {
    "batch.size": _number(0),
    "bootstrap.timeout.ms": _number(1),
    "client.dns.lookup": _dns_lookup,
    "client.id": _text,
    "client.rack": _text,
    "compression.type": _codec,
    "connections.max.idle.ms": _number(1),
    "delivery.timeout.ms": _number(1),
    "fetch.max.bytes": _number(1),
    "fetch.max.wait.ms": _number(0),
    "fetch.min.bytes": _number(0),
    "heartbeat.interval.ms": _number(1),
    "linger.ms": _number(0),
    "max.block.ms": _number(1),
    "max.in.flight.requests.per.connection": _in_flight,
    "max.partition.fetch.bytes": _number(1),
    "max.poll.interval.ms": _number(1),
    "max.poll.records": _number(1),
    "max.request.size": _number(1),
    "metadata.max.age.ms": _number(1),
    "receive.buffer.bytes": _buffer_size,
    "receive.message.max.bytes": _number(1),
    "reconnect.backoff.max.ms": _number(0),
    "reconnect.backoff.ms": _number(0),
    "request.timeout.ms": _number(1),
    "retries": _number(1),
    "retry.backoff.ms": _number(0),
    "send.buffer.bytes": _buffer_size,
    "session.timeout.ms": _number(1),
    "transaction.timeout.ms": _number(1),
}

SECRET = frozenset(
    {"sasl.jaas.config", "sasl.password", "ssl.key.password", "ssl.key.pem"}
    | {"ssl.keystore.password", "ssl.truststore.password"}
)
SECURITY = SECRET | {
    "enable.ssl.certificate.verification",
    "sasl.mechanism",
    "sasl.username",
    "security.protocol",
    "ssl.ca.location",
    "ssl.ca.pem",
    "ssl.certificate.location",
    "ssl.certificate.pem",
    "ssl.check.hostname",
    "ssl.cipher.suites",
    "ssl.crl.location",
    "ssl.enabled.protocols",
    "ssl.endpoint.identification.algorithm",
    "ssl.key.location",
    "ssl.keystore.location",
}

ALIASES = {
    # librdkafka and kcat
    "compression.codec": "compression.type",
    "fetch.message.max.bytes": "max.partition.fetch.bytes",
    "fetch.wait.max.ms": "fetch.max.wait.ms",
    "max.in.flight": "max.in.flight.requests.per.connection",
    "message.max.bytes": "max.request.size",
    "message.send.max.retries": "retries",
    "message.timeout.ms": "delivery.timeout.ms",
    "metadata.broker.list": "bootstrap.servers",
    "queue.buffering.max.ms": "linger.ms",
    "request.required.acks": "acks",
    "sasl.mechanisms": "sasl.mechanism",
    "socket.receive.buffer.bytes": "receive.buffer.bytes",
    "socket.send.buffer.bytes": "send.buffer.bytes",
    "socket.timeout.ms": "request.timeout.ms",
    # Java
    "ssl.keystore.certificate.chain": "ssl.certificate.pem",
    "ssl.keystore.key": "ssl.key.pem",
    "ssl.truststore.certificates": "ssl.ca.pem",
    "ssl.truststore.location": "ssl.ca.location",
    # kafka-python
    "sasl.plain.password": "sasl.password",
    "sasl.plain.username": "sasl.username",
    "ssl.cafile": "ssl.ca.location",
    "ssl.certfile": "ssl.certificate.location",
    "ssl.ciphers": "ssl.cipher.suites",
    "ssl.crlfile": "ssl.crl.location",
    "ssl.keyfile": "ssl.key.location",
    "ssl.password": "ssl.key.password",
}

# The values that agree with what we set ourselves, and what any other would do.
FIXED: dict[str, tuple[tuple[str, ...], str]] = {
    "acks": (("all", "-1"), "a record could be lost with its leader"),
    "allow.auto.create.topics": (("false",), "a deleted topic would come back empty, with the wrong settings"),
    "auto.offset.reset": (("none", "error"), "edges that had expired would be skipped in silence"),
    "check.crcs": (("true",), "a damaged record would be applied"),
    "enable.auto.commit": (("false",), "offsets would be committed apart from the events"),
    "enable.idempotence": (("true",), "a retry could repeat a record"),
    "group.id": ((), "the group is the --app-id, like the changelog and the transactions"),
    "group.instance.id": ((), "a member that has stopped would keep its tasks"),
    "group.protocol": (("classic",), "tasks are placed by our own assignor"),
    "isolation.level": (("read_committed",), "aborted records would be applied"),
    "partition.assignment.strategy": ((), "tasks are placed by our own assignor"),
    "transactional.id": ((), "each task has its own, made from the --app-id, to fence its last owner"),
}

# Files from cloud consoles hold these. They concern other programs, or say what we find out for ourselves.
IGNORED = frozenset(
    {"key.serializer", "key.deserializer", "value.serializer", "value.deserializer"}
    | {"api.version.request", "api.version.fallback.ms", "broker.version.fallback", "socket.keepalive.enable"}
    | {"ssl.keystore.type", "ssl.truststore.type", "ssl.protocol"}
)
IGNORED_PREFIXES = ("schema.registry.", "basic.auth.", "bearer.auth.", "kcat.", "kafkacat.")

_KNOWN = frozenset({"bootstrap.servers", *TUNING, *SECURITY, *FIXED})


def dotted(name: str) -> str:
    return name.strip().lower().replace("_", ".")


def canonical(name: str) -> str:
    return ALIASES.get(dotted(name), dotted(name))


def _breaks_exactly_once(name: str, reason: str, allowed: str) -> Refusal:
    remedy = f"Remove it, or set it to {allowed}." if allowed else "Remove it."
    return Refusal(f"The client setting {name} would break exactly-once: {reason}", remedy)


def _unknown(name: str) -> Refusal:
    if name.startswith(("sasl.oauthbearer.", "sasl.kerberos.", "sasl.login.", "sasl.client.callback.")):
        return Refusal(
            f"The client setting {name} belongs to a way of signing in that twoecb lacks",
            "Use SASL PLAIN, SCRAM or mutual TLS.",
        )
    near = difflib.get_close_matches(name, _KNOWN | ALIASES.keys(), n=1, cutoff=0.8)
    remedy = f"Did you mean {near[0]}?" if near else "Remove it; docs/security.md lists the settings."
    return Refusal(f"Unknown client setting {name}", remedy)


def checked(settings: Mapping[str, str]) -> dict[str, str]:
    """The settings that have an effect, under their canonical names. Refuses the unknown and the harmful."""
    kept = {}
    for spelling, value in settings.items():
        name = canonical(spelling)
        if name in IGNORED or name.startswith(IGNORED_PREFIXES):
            continue
        if name not in _KNOWN:
            raise _unknown(name)
        if name in SECRET:
            logs.keep_secret(value)
        if name in FIXED:
            allowed, reason = FIXED[name]
            if value.strip().lower() not in allowed:
                raise _breaks_exactly_once(name, reason, " or ".join(allowed))
        else:
            kept[name] = value
    return kept


def tuning(settings: Mapping[str, str]) -> dict[str, object]:
    """The tuning among checked settings, as the client's keyword arguments."""
    return {name.replace(".", "_"): TUNING[name](name, value) for name, value in settings.items() if name in TUNING}
