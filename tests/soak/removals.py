"""`DynamicGraph` beside the paper's labelling from scratch, answer for answer, as edges come and go."""

from librt.vecs import vec
from mypy_extensions import i32

from tests.soak.shrinking import Difference, shrink
from tests.soak.streams import draw
from tests.support.dynamic_brute_force import DynamicBruteForce, assert_true_witness
from twoecb import DynamicGraph
from twoecb.paper.labelling import label_graph

_MOST_EDGES = 400


class Relabelling(DynamicBruteForce):
    """Takes the blocks and bridges from the labelling, so that it can follow graphs of hundreds of edges."""

    def _recompute(self):
        tails, heads = (vec[i32]([self.number[edge[end]] for edge in self.edges]) for end in (0, 1))
        fresh = label_graph(len(self.number), tails, heads)
        self.components = len(set(fresh.component))
        classes = {}
        for vertex, label in zip(self.number, fresh.block, strict=True):
            classes.setdefault(label, []).append(vertex)
        return classes.values(), [self.edges[edge] for edge in fresh.strong_bridges]


def _calls(rng, edges):
    """The edges arrive, go away in one of three ways, and come back."""
    calls = [("add_edge", *edge, time) for time, edge in enumerate(edges)]
    absent, most_absent, way = [], rng.choice([1, 3, len(edges) // 4]), rng.choice(["flap", "flap", "window", "vertex"])
    for step, edge in enumerate(edges):
        now = len(edges) + step
        if way == "window":
            calls.append(("expire", step + 1))
            absent.append(edge)
        elif way == "vertex" and step % 4 == 0:
            vertex = rng.choice(edges)[0]
            calls.append(("remove_vertex", vertex))
            absent += [other for other in edges if vertex in other[:2]][:12]
        elif way == "flap":
            absent.append(rng.choice(edges))
            calls.append(("remove_edges_from", [absent[-1]]))
        while len(absent) > most_absent:
            calls.append(("add_edge", *absent.pop(rng.randrange(len(absent))), now))
    return calls


def first_difference(calls):
    graph, expected = DynamicGraph(track_bridges=True), Relabelling()
    for step, (name, *arguments) in enumerate(calls):
        if name == "remove_vertex" and arguments[0] not in expected.number:
            continue
        truth = getattr(expected, name)(*arguments)
        try:
            answer = getattr(graph, name)(*arguments)
            assert answer == truth, f"{answer}, and not {truth}"
            assert graph.summary().components == expected.components
            if len(names := list(expected.blocks)) > 1:
                pair = names[step % len(names)], names[(step + 1) % len(names)]
                assert_true_witness(graph.witness(*pair), set(pair), expected.edges)
            if step == len(calls) - 1:
                graph.verify()
        except Exception as error:  # A crash is a difference too, and worth shrinking.
            return f"call {step} gives {error!r}"
    return None


def trial(rng, graphs):
    """Returns how many calls were checked."""
    calls = _calls(rng, draw(rng, graphs)[:_MOST_EDGES])
    if first_difference(calls):
        calls = shrink(calls, first_difference)
        raise Difference(f"{first_difference(calls)} in {calls}")
    return len(calls)
