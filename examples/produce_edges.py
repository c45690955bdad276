"""Sends a few edges to the service: python examples/produce_edges.py -b localhost:9092"""

import argparse

import msgpack
from kafka import KafkaProducer

GRAPH = "backbone"
VALUES = [
    {"source": "oslo", "target": "bergen"},
    {"source": "bergen", "target": "oslo"},
    # A key makes a second, parallel link. Without one, this would repeat the first.
    {"source": "oslo", "target": "bergen", "key": "fibre-2"},
    {"source": "bergen", "target": "oslo", "key": "fibre-2"},
    # Many edges in one record are applied together or not at all, and cost less.
    {"edges": [["oslo", "tromsø"], ["tromsø", "oslo"], ["bergen", "tromsø"], ["tromsø", "bergen"]]},
]
# For a service that runs with `--removals`. Under the same record key, it cannot overtake its edge.
REMOVAL = {"op": "remove", "source": "bergen", "target": "tromsø"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-b", "--bootstrap-servers", required=True)
    parser.add_argument("--topic", default="edges")
    parser.add_argument("--remove", action="store_true", help="take one of the edges away afterwards")
    arguments = parser.parse_args()

    producer = KafkaProducer(bootstrap_servers=arguments.bootstrap_servers, enable_idempotence=True, acks="all")
    # The graph's name as the record's key keeps its edges in order, and suits either `--sharding`.
    sends = [
        producer.send(arguments.topic, key=GRAPH.encode(), value=msgpack.packb(value | {"graph": GRAPH}))
        for value in ([*VALUES, REMOVAL] if arguments.remove else VALUES)
    ]
    for send in sends:
        send.get(timeout=60)  # `flush` alone would not tell of a send that failed
    producer.close()
    print(f"sent {len(sends)} records")


if __name__ == "__main__":
    main()
