"""What the ACLs allow this client, as Kafka itself reports it. Nothing is tried, so nothing is written."""

from contextlib import closing

from kafka import KafkaAdminClient

from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.tuning import admin_config
from twoecb_service.kafka.values import client_errors


def rights_on_topic(connection: Connection, topic: str) -> set[str] | None:
    """Such as READ and WRITE, or None if the broker does not say."""
    with client_errors(connection), closing(KafkaAdminClient(**admin_config(connection))) as admin:
        (described,) = admin.describe_topics([topic])
    return set(described.get("authorized_operations") or ()) or None


def rights_on_group(connection: Connection, group: str) -> set[str] | None:
    with client_errors(connection), closing(KafkaAdminClient(**admin_config(connection))) as admin:
        described = admin.describe_groups([group])[group]
    return set(described.get("authorized_operations") or ()) or None
