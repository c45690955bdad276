"""`twoecb demo`: a broker, the service, some edges, and the events as they come. It leaves nothing behind."""

import io
import math
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

import click

from twoecb.files import Action, EdgeFile, FileEdge
from twoecb_service.cli.demo.kafka_stage import KafkaStage
from twoecb_service.cli.demo.network import Network, streets
from twoecb_service.cli.demo.stage import Mode, ReplayStage, Stage
from twoecb_service.cli.demo.story import MOST_TOLD_ONE_BY_ONE, heading, say, tell, tell_of_closing
from twoecb_service.cli.file_options import optional_file_options, with_progress
from twoecb_service.cli.options import algorithm_option, examples, option
from twoecb_service.cli.words import visible
from twoecb_service.errors import Refusal
from twoecb_service.kafka.connection import Connection
from twoecb_service.local_broker import ADDRESS_VARIABLE, any_broker

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PAUSE_ON_A_TERMINAL = 0.2
_ORIGINS = {"environment": f"named by {ADDRESS_VARIABLE}", "java": "started with Java", "docker": "started in Docker"}
_NEXT = (
    "twoecb demo FILE          the same with your own edge list",
    "twoecb explain FILE U V   the edge that keeps two vertices apart",
    "twoecb draw FILE          a picture of the blocks, for Graphviz",
    "twoecb run -b HOST:PORT   the service, on your own Kafka",
)


def _refuse_nan(_context: click.Context, _flag: click.Parameter, value: float | None) -> float | None:
    if value is not None and math.isnan(value):  # it compares false with both bounds, so a range lets it through
        raise click.BadParameter("nan is not a number of seconds.")
    return value


@click.command(
    "demo",
    # The demo is for people, also when it is piped.
    context_settings={"default_map": {"log_format": "text"}},
    epilog=examples(
        "twoecb demo", "twoecb demo --keep", "twoecb demo links.csv", "twoecb demo routes.dat --source 3 --target 5"
    ),
)
@option(
    "--pause",
    type=click.FloatRange(0, 60),
    callback=_refuse_nan,
    metavar="SECONDS",
    help=f"The wait after each edge of a small network: {_PAUSE_ON_A_TERMINAL} on a terminal, else 0.",
)
@option("--keep", is_flag=True, help="Keep the service running until Ctrl-C, and print the address of its explorer.")
@algorithm_option
@optional_file_options
def command(edge_file: EdgeFile | None, pause: float | None, keep: bool, algorithm: str) -> None:
    """Start a local Kafka and the service, send a small network or FILE, and show what happens.

    Needs Java 17 and Maven, or Docker, or a broker's address in TWOECB_TEST_BROKER. With none of them it shows the
    same events through replay. Ctrl-C ends it early; either way its processes and topics are removed.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if pause is None:
        pause = _PAUSE_ON_A_TERMINAL if sys.stdout.isatty() else 0
    try:
        with _undisturbed_cleanup() as cleanup:
            network = cleanup.enter_context(closing(_network(edge_file)))
            say("twoecb follows a directed graph as its edges arrive.", bold=True)
            say("A block is a set of vertices that still reach each other if any one edge fails.")
            say("A strong bridge is an edge that lies on a cycle and has no detour.")
            say()
            # The explorer needs every edge to tell of the failure of a vertex.
            removals = algorithm == "fast" and (keep or network.closing is not None)
            stage = _stage(Mode(algorithm, network.edges <= MOST_TOLD_ONE_BY_ONE, removals), cleanup)
            tell(network, stage, pause)
            if removals and network.closing:
                tell_of_closing(network.closing, stage)
            if keep:
                _keep(stage)
    except KeyboardInterrupt:
        say()
        say("Stopped, and cleaned up.")
        return
    heading("Next")
    for line in _NEXT:
        click.echo(f"  {line}")


@contextmanager
def _undisturbed_cleanup() -> Iterator[ExitStack]:
    """Any signal to stop acts like Ctrl-C, but none interrupts the cleaning up."""

    def ignore_stops() -> None:
        for stop in _STOPS:
            signal.signal(stop, signal.SIG_IGN)

    def interrupt(*_: object) -> None:
        ignore_stops()
        raise KeyboardInterrupt

    with ExitStack() as cleanup:
        for stop in _STOPS:
            cleanup.callback(signal.signal, stop, signal.signal(stop, interrupt))
        try:
            yield cleanup
        finally:
            ignore_stops()


def _network(edge_file: EdgeFile | None) -> Network:
    if edge_file is None:
        return streets()
    network = Network(edge_file.name, _added_edges(edge_file))
    if not network.edges:
        network.close()
        raise Refusal("There is nothing to show", "Give a file with edges, or none for the built-in network.")
    return network


def _added_edges(edge_file: EdgeFile) -> Iterator[tuple[str | None, list[FileEdge]]]:
    for batch in with_progress(edge_file, edge_file.updates(removals=True), "reading"):
        if batch.action in (Action.REMOVE, Action.REMOVE_VERTEX):
            remedy = "`twoecb replay --removals FILE` shows its events."
            raise Refusal(f"{edge_file.name} also removes edges, and the demo only adds those of a file", remedy)
        if batch.action is not Action.TICK:
            yield batch.graph, batch.edges


def _keep(stage: Stage) -> None:
    if not isinstance(stage, KafkaStage):
        heading("Without Kafka there is no service to keep")
        say("`twoecb explore FILE` serves the same page from a file.")
        return
    heading("The service keeps running until Ctrl-C")
    click.echo(f"  explore:    {stage.url}/explorer")
    click.echo(f"  send more:  twoecb send FILE -b {stage.broker_address} --input-topic {stage.input_topic}")
    stage.keep_running()


def _stage(mode: Mode, cleanup: ExitStack) -> Stage:
    say("Starting Kafka ...", dim=True)
    try:
        broker = cleanup.enter_context(any_broker())
        Connection(broker.address).check()
    except Refusal as refusal:
        say(visible(str(refusal)), fg="yellow")
        say("So here are the same events through `twoecb replay`, which needs no broker.", fg="yellow")
        return ReplayStage(mode)
    say(f"Kafka is at {broker.address}, {_ORIGINS[broker.origin]}. Starting the service ...", dim=True)
    stage = KafkaStage(broker, mode, cleanup)
    say(f"Edges go to the topic {stage.input_topic},", dim=True)
    say(f"and events come from {stage.output_topic}.", dim=True)
    return stage
