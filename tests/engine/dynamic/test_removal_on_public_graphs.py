"""On the eight streams of the benchmark, the state and a copy kept from the answers equal a fresh labelling."""

import pytest

import twoecb
from benchmarks.removal_streams import STREAMS, Window, read_stream
from tests.support.followers import Follower
from tests.support.shared_data import data_file

POINTS = 20


def answers_of_each_step(graph, stream):
    if isinstance(stream, Window):
        for source, target, now in stream.edges:
            yield [*graph.expire(now - stream.seconds), graph.add_edge(source, target, time=now)]
    else:
        for gone, back in stream.steps:
            yield [graph.remove_edge(*gone) if gone else graph.add_edge(*back)]


@pytest.mark.slow
@pytest.mark.parametrize("name", STREAMS)
def test_the_state_equals_a_fresh_labelling_all_along(name):
    stream = read_stream(data_file(name).parent, name, 10_000)
    graph, follower = twoecb.DynamicGraph(track_bridges=True), Follower()
    is_window = isinstance(stream, Window)
    follower.follow([] if is_window else graph.add_edges_from(stream.start))
    interval = len(stream.edges if is_window else stream.steps) // POINTS
    points = 0
    for step, answers in enumerate(answers_of_each_step(graph, stream), 1):
        follower.follow(answers)
        if step % interval == 0:
            graph.verify()
            points += 1
    follower.assert_equal_to(graph)
    assert points >= POINTS
    assert graph.meter.read_removals().block_splits > 0
