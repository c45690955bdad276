"""One app under test: its input, its instances with their traps, and the verdict on what it committed."""

import sys
from itertools import zip_longest

from tests.kafka.faults import launcher
from tests.kafka.faults.workload import Workload, expected_events, is_bad, whole_events
from tests.support.kafka_client import Names
from tests.support.kafka_waiting import PATIENCE, wait_until

# The changelog then comes a few commits at a time, so that a restore has a middle however fast the machine is.
SMALL_FETCHES = {"max.partition.fetch.bytes": 4096}
# Every kill costs one session. For tests that do not mind an eviction.
BRIEF_SESSION = {"session.timeout.ms": 2000}
# For tests that count evictions or moves of tasks: no load on the machine should end this session.
LONG_SESSION = {"session.timeout.ms": 30_000, "request.timeout.ms": 40_000}
# librdkafka's default partitioner, which is what sends the input, is crc32.
KEY_SHARDING = ("--sharding", "key", "--partitioner", "crc32")


class WrongOutput(AssertionError):
    """The committed output is not that of an undisturbed run. A wait that runs out is a plain AssertionError."""


class Trap:
    """See `launcher`. The actions are kill, freeze, fail, and hold, which stops one thread until `release`."""

    def __init__(self, folder, instances, step, action):
        self._folder, self._instances, self._step = folder, instances, step
        self.release()
        (folder / "draft").write_text(action)
        (folder / "draft").rename(folder / f"{step}.armed")

    def wait(self):
        """Returns the instance that sprang it."""

        def victims():
            return [each for each in self._instances if (self._folder / f"{self._step}.{each.pid}").exists()]

        return wait_until(victims, f"an instance to pass its step {self._step}")[0]

    def release(self):
        for file in self._folder.glob(f"{self._step}.*"):
            file.unlink()


class Scenario:
    """`flags` and `settings` hold for every instance. One producer sends all input, in librdkafka's default way.

    `only_on` is the node for the input, and `address` the instances' way to the cluster if it is not the test's.
    """

    def __init__(
        self,
        kafka,
        services,
        folder,
        *,
        flags=(),
        settings=None,
        graphs=("north", "south"),
        partitions=1,
        seed=0,
        only_on=None,
        address=None,
        workload=Workload,
    ):
        self.kafka = kafka
        self._address = address or kafka.address
        self.names = Names.unique()
        self.workload = workload(graphs, seed)
        self._services = services
        self._folder = folder
        self._flags = flags
        self._settings = settings or {}
        self._instances = []
        kafka.create_topic(self.names.input, partitions, only_on=only_on)
        self.producer = kafka.producer()

    def start(self, *flags, settings=None, variant=(), ready=True):
        client_id = f"instance-{len(self._instances)}"
        instance = self._services.start(
            self._address,
            self.names,
            *self._flags,
            *flags,
            settings={"client.id": client_id} | self._settings | (settings or {}),
            launcher=[sys.executable, launcher.__file__, str(self._folder), *variant],
            ready=ready,
        )
        self._instances.append(instance)
        return instance

    def client_id(self, instance):
        return f"instance-{self._instances.index(instance)}"

    def arm(self, step, action):
        """A trap for the first instance to pass that step."""
        return Trap(self._folder, self._instances, step, action)

    def send(self, records=None):
        """By default the workload's next records, which cause a few dozen events and some dead letters."""
        records = self.workload.records(40) if records is None else records
        return self.kafka.produce(self.names.input, records, producer=self.producer)

    def catch_up(self, seconds=PATIENCE):
        def is_caught_up():
            had_instances = any(instance.running for instance in self._instances)
            lag = self.kafka.lag(self.names)
            assert had_instances or not lag, "every instance has ended"
            return not lag

        wait_until(is_caught_up, "all input to be committed", seconds)

    def advance(self, times=1):
        """Sends more and waits for its commit."""
        for _ in range(times):
            self.send()
            self.catch_up()

    def write_history(self):
        """Leaves a changelog of several commits, each larger than `SMALL_FETCHES`, and no instance."""
        instance = self.start()
        for _ in range(5):
            self.send(self.workload.bulk(1, 400))
            self.catch_up()
        assert instance.stop() == 0

    def check(self):
        """Sends more, which shows up a wrong state, and then checks all that was committed."""
        self.advance()
        self.check_output()

    def check_output(self):
        sent = self.kafka.read(self.names.input)
        expected = expected_events(sent, bridge_events="--bridge-events" in self._flags)
        assert expected, "the input causes no event, so nothing would be compared"
        found = self.whole_events()
        for graph in sorted(expected.keys() | found.keys()):
            _require_same(f"event of graph {graph}", found.get(graph, []), expected.get(graph, []))
        self.check_dead_letters()

    def whole_events(self):
        """By graph. Checks that no `seq` is skipped or repeated."""
        output = self.kafka.read(self.names.output)
        try:
            return whole_events(output)
        except AssertionError as broken:
            raise WrongOutput(str(broken)) from None

    def check_dead_letters(self):
        sent = self.kafka.read(self.names.input)
        refused = [(record.partition, record.offset, record.value) for record in sent if is_bad(record)]
        _require_same("dead letter", sorted(map(_origin, self.kafka.read(self.names.dead_letters))), refused)

    def check_against_undisturbed_run(self):
        """Runs a second app over the same input, with no fault, and compares the records byte for byte."""
        twin = Names.unique()._replace(input=self.names.input)
        instance = self._services.start(self.kafka.address, twin, *self._flags, settings=LONG_SESSION)
        self.kafka.wait_until_consumed(twin)
        assert instance.stop() == 0
        _require_same("record", self._by_graph(self.names.output), self._by_graph(twin.output))

    def _by_graph(self, topic):
        records = [(record.key, record.headers, record.value) for record in self.kafka.read(topic)]
        return sorted(records, key=lambda record: record[0])

    def uncommitted_events(self):
        """How many records in the output topic were aborted."""
        return len(self.kafka.read(self.names.output, "read_uncommitted")) - len(self.kafka.read(self.names.output))


def _origin(letter):
    return int(letter.headers["twoecb.error.partition"]), int(letter.headers["twoecb.error.offset"]), letter.value


def _require_same(what, found, expected):
    for number, (one, other) in enumerate(zip_longest(found, expected), 1):
        if one != other:
            counts = f"{len(found)} found, {len(expected)} expected"
            raise WrongOutput(f"{what} number {number} ({counts}) is {str(one)[:500]}, not {str(other)[:500]}")


def tasks_of(instance, state="running"):
    samples = instance.samples("twoecb_task_state")
    return {int(sample.labels["task"]) for sample in samples if sample.labels["state"] == state and sample.value}


def times_logged(instance, message):
    return sum(line["message"] == message for line in instance.logged())


def recoveries(instance):
    """How often an error made it drop its state."""
    (sample,) = instance.samples("twoecb_recoveries_total")
    return sample.value


def members_of(app):
    """An evicted instance comes back under another id."""
    return {member.member_id for member in app.kafka.group(app.names.app_id).members}
