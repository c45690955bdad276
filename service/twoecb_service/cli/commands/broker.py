"""`twoecb broker`: a local Apache Kafka, until interrupted."""

import logging
import signal
import time
from contextlib import suppress

import click

from twoecb_service.cli.options import examples, option
from twoecb_service.local_broker import free_port, new_broker

log = logging.getLogger(__name__)


@click.command("broker", epilog=examples("twoecb broker", "twoecb broker --port 19092"))
@option("--port", type=click.IntRange(0, 65535), default=9092, help="The port on 127.0.0.1; 0 takes any free one.")
def command(port: int) -> None:
    """Run a local Apache Kafka on loopback until interrupted.

    Prints its address once it is ready. Its data is deleted when it ends. Needs Java 17 and Maven, or Docker.
    """
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), new_broker(port or free_port()) as broker:
        log.info("Kafka is ready at %s. Ctrl-C stops it and deletes its data.", broker.address)
        click.echo(broker.address)
        while True:
            broker.check()
            time.sleep(0.5)
