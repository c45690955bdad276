"""What a changelog's first partition still holds."""

from confluent_kafka import TopicPartition
from confluent_kafka.admin import OffsetSpec

from tests.support.kafka_waiting import PATIENCE
from twoecb_service.formats.changelog import RECEIPT_KEY


def start_of(kafka, topic):
    (future,) = kafka.admin.list_offsets({TopicPartition(topic, 0): OffsetSpec.earliest()}).values()
    return future.result(PATIENCE).offset


def values_of(kafka, topic):
    """Reads again if a trim came meanwhile."""
    while True:
        start, records = start_of(kafka, topic), kafka.read(topic)
        if start_of(kafka, topic) == start:
            return [record.value for record in records if record.partition == 0 and record.key != RECEIPT_KEY]
